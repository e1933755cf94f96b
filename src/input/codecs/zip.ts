// A zip's directory is at its end, so it is read from a file: its own, or a temporary copy.

import type { Entry as ZipEntry } from "yauzl";
import { quoted, XmlError } from "../../util/errors.js";
import { badArchive } from "../compression.js";
import { crc32 } from "../crc32.js";
import { badChoice, type Entry, entryMatcher, isNamed, NAMES_SHOWN, warnOfLink } from "../entry.js";
import { isMacAttributes } from "../file-names.js";
import { nodeChunks } from "../flowing.js";
import type { Chunks } from "../peek.js";
import { Resources } from "../raw.js";
import { badSource } from "../source.js";
import type { CodecContext } from "./context.js";
import { inflate64 } from "./deflate64.js";
import { loadYauzl } from "./libraries.js";
import { type OpenZip, openZip } from "./zip-file.js";

const DEFLATE64 = 9;
const UNIX = 3;
const SYMBOLIC_LINK = 0xa;

async function spool(input: Chunks, { resources, limits }: CodecContext): Promise<string> {
  const fs = process.getBuiltinModule("node:fs/promises");
  const { join } = process.getBuiltinModule("node:path");
  const folder = await fs.mkdtemp(join(process.getBuiltinModule("node:os").tmpdir(), "xml-node-stream-"));
  resources.add(() => fs.rm(folder, { recursive: true, force: true, maxRetries: 3 }));
  async function* limited(): AsyncGenerator<Uint8Array> {
    let bytes = 0;
    for await (const chunk of input) {
      bytes += chunk.length;
      // A small zip is larger than what it holds.
      if (bytes > limits.inputBytes + 65_536)
        throw new XmlError("ERR_XML_LIMIT", "The zip is longer than limits.inputBytes");
      yield chunk;
    }
  }
  await fs.writeFile(join(folder, "input.zip"), limited());
  return join(folder, "input.zip");
}

const isLink = ({ versionMadeBy, externalFileAttributes }: ZipEntry): boolean =>
  versionMadeBy >> 8 === UNIX && externalFileAttributes >>> 28 === SYMBOLIC_LINK;

async function fileOf(input: Chunks, context: CodecContext): Promise<string> {
  const { path } = context;
  return path instanceof URL
    ? process.getBuiltinModule("node:url").fileURLToPath(path)
    : (path ?? spool(input, context));
}

type Listed = readonly [name: string, entry: ZipEntry, zip: OpenZip];

/** Iterates over the directory without holding it in memory. */
async function* filesIn(file: string, context: CodecContext, counts: boolean): AsyncGenerator<Listed> {
  const yauzl = await loadYauzl();
  const opened = await openZip(file, context.resources);
  const { zip } = opened;
  if (counts) context.countEntries(zip.entryCount);
  for await (const entry of zip.eachEntry()) {
    const name = yauzl.getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, false);
    if (!name.endsWith("/") && (name === context.entry || !isMacAttributes(name))) yield [name, entry, opened];
  }
  opened.checkListed();
}

/** Which entries are wanted, and how many there are. `names` collects the first few names, for error messages. */
async function choose(
  file: string,
  context: CodecContext,
  names: string[],
): Promise<[(name: string) => boolean, number]> {
  const wanted = context.entry;
  const choices = [
    (name: string) => name === wanted,
    (name: string) => wanted !== null && isNamed(name, wanted),
    await entryMatcher(context),
  ];
  const counts = choices.map(() => 0);
  for await (const [name] of filesIn(file, context, true)) {
    if (names.length <= NAMES_SHOWN) names.push(name);
    for (const [index, matches] of choices.entries()) if (matches(name)) counts[index]++;
  }
  if (wanted === null && names.length === 1) return [() => true, 1];
  const best = counts.findIndex((count) => count > 0);
  return best < 0 ? [() => false, 0] : [choices[best], counts[best]];
}

async function* contentOf(
  [name, entry, { zip }]: Listed,
  context: CodecContext,
  onBytes: (bytes: number) => void,
): Chunks {
  const isDeflate64 = entry.compressionMethod === DEFLATE64 && !entry.isEncrypted();
  if (!isDeflate64 && !entry.canDecodeFileData())
    throw badSource(
      `The zip's entry ${quoted(name)} is encrypted, or packed by a method other than deflate; pipe it in with \`7z x -so\``,
    );
  const resources = new Resources();
  const close = context.resources.add(() => resources.close());
  try {
    const stream = await zip.openReadStreamPromise(entry, isDeflate64 ? { decodeFileData: false } : {});
    resources.add(() => stream.on("error", () => {}).destroy());
    let checksum = 0;
    let bytes = 0;
    const chunks = nodeChunks(stream, resources) as Chunks;
    for await (const chunk of isDeflate64 ? inflate64(chunks, context) : chunks) {
      checksum = crc32(chunk, checksum);
      bytes += chunk.length;
      onBytes(bytes);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new Error("its checksum is wrong");
  } catch (error) {
    throw badArchive("zip", error);
  } finally {
    await close();
  }
}

async function* chosen(input: Chunks, context: CodecContext, names: string[], isOne: boolean): AsyncGenerator<Entry> {
  const file = await fileOf(input, context);
  const [isWanted, count] = await choose(file, context, names).catch((error) =>
    Promise.reject(badArchive("zip", error)),
  );
  if (isOne && count > 1) throw badChoice("zip", count, context.entry, names);
  for await (const listed of filesIn(file, context, false)) {
    const [name, entry, { zip, smallContent }] = listed;
    if (!isWanted(name)) continue;
    const { relativeOffsetOfLocalHeader: start, compressedSize, uncompressedSize } = entry;
    const onBytes = (bytes: number) => {
      const share = bytes / uncompressedSize;
      if (context.path) context.onShareRead(isOne ? share : (start + share * compressedSize) / zip.fileSize);
    };
    if (isLink(entry)) {
      warnOfLink(name, context);
      continue;
    }
    const small = smallContent(entry);
    if (small?.length) onBytes(small.length);
    yield { name, sign: `${uncompressedSize} ${entry.crc32}`, content: small ?? contentOf(listed, context, onBytes) };
  }
  if (context.path) context.onShareRead(1);
}

/** The entries that the `entry` option selects. `names` collects the first few names, for error messages. */
export const zipEntries = (input: Chunks, context: CodecContext, names: string[]): AsyncGenerator<Entry> =>
  chosen(input, context, names, false);

/** The one entry that is wanted. */
export async function* unzip(input: Chunks, context: CodecContext): AsyncGenerator<Uint8Array> {
  const names: string[] = [];
  let isFound = false;
  for await (const { content } of chosen(input, context, names, true)) {
    isFound = true;
    yield* ArrayBuffer.isView(content) ? [content] : content;
  }
  if (!isFound) throw badChoice("zip", 0, context.entry, names);
}
