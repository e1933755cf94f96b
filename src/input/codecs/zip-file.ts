// A zip's directory and small entries take many short reads, which are faster done synchronously.

import type { Entry, ZipFile } from "yauzl";
import { crc32 } from "../crc32.js";
import type { Resources } from "../raw.js";
import { SMALL_BYTES } from "../raw.js";
import { badSource } from "../source.js";
import { loadYauzl } from "./libraries.js";

const STORED = 0;
/** A local header, and where it has the lengths of the name and of the extra fields that follow it. */
const [HEADER_BYTES, NAME_LENGTH, EXTRA_LENGTH] = [30, 26, 28];

const [DIRECTORY_ENTRY, END_RECORD] = ["PK\x01\x02", "PK\x05\x06"];
const END_RECORD_BYTES = 22;
/** Zip64's two records, which come before it, and its own. */
const END_RECORDS_BYTES = 56 + 20 + END_RECORD_BYTES;

export interface OpenZip {
  readonly zip: ZipFile;
  /** Call after the directory has been read. Throws if the file has entries that the directory does not list. */
  checkListed(): void;
  /** Null unless the entry is small and valid. Reading it as a stream then reports what is wrong. */
  smallContent(entry: Entry): Uint8Array | null;
}

export async function openZip(file: string, resources: Resources): Promise<OpenZip> {
  const yauzl = await loadYauzl();
  const fs = process.getBuiltinModule("node:fs");
  const { inflateRawSync } = process.getBuiltinModule("node:zlib");
  // Jest's jsdom has no such global.
  const { setImmediate } = process.getBuiltinModule("node:timers");
  const descriptor = fs.openSync(file, "r");
  resources.add(() => fs.closeSync(descriptor));

  function readAt(position: number, length: number): Buffer {
    if (resources.isClosed) throw badSource("The file is closed");
    const bytes = Buffer.allocUnsafe(length);
    if (fs.readSync(descriptor, bytes, 0, length, position) < length) throw new Error("unexpected end of file");
    return bytes;
  }

  class Reader extends yauzl.RandomAccessReader {
    override _readStreamForRange(start: number, end: number) {
      return fs.createReadStream(file, { start, end: end - 1 });
    }

    override read(buffer: Buffer, at: number, length: number, position: number, done: (error: Error | null) => void) {
      try {
        buffer.set(readAt(position, length), at);
        setImmediate(done, null);
      } catch (error) {
        setImmediate(done, error as Error);
      }
    }
  }

  function smallContent(entry: Entry): Uint8Array | null {
    const { relativeOffsetOfLocalHeader: start, compressedSize, uncompressedSize } = entry;
    if (Math.max(compressedSize, uncompressedSize) > SMALL_BYTES || !entry.canDecodeFileData()) return null;
    try {
      const header = readAt(start, HEADER_BYTES);
      const skipped = HEADER_BYTES + header.readUInt16LE(NAME_LENGTH) + header.readUInt16LE(EXTRA_LENGTH);
      const packed = readAt(start + skipped, compressedSize);
      const options = { maxOutputLength: SMALL_BYTES, chunkSize: uncompressedSize + 64 };
      const content = entry.compressionMethod === STORED ? packed : inflateRawSync(packed, options);
      return content.length === uncompressedSize && crc32(content) === entry.crc32 ? content : null;
    } catch {
      return null;
    }
  }

  function checkListed(): void {
    const directoryEnd = Number(zip.readEntryCursor);
    const gap = zip.fileSize - zip.comment.length - END_RECORD_BYTES - directoryEnd;
    const between = readAt(directoryEnd, Math.max(0, Math.min(gap, END_RECORDS_BYTES))).toString("latin1");
    if (between.startsWith(DIRECTORY_ENTRY))
      throw badSource("The zip has more entries than its directory counts; unpack it first");
    // The last zip's end record can fit the first one's directory.
    if (between.includes(END_RECORD))
      throw badSource("The file is several zips, one after another; give them as separate files");
  }

  // yauzl would reject names that are unsafe to unpack, such as "/a.xml". Nothing here is written under them.
  const options = { autoClose: false, decodeStrings: false };
  const zip = await yauzl.fromRandomAccessReaderPromise(new Reader(), fs.fstatSync(descriptor).size, options);
  return { zip: zip.on("error", () => {}), checkListed, smallContent };
}
