// gzip's header and trailer (RFC 1952) are read here. When other bytes follow a member, Node's gunzip fails, and
// drops the last of its output.

import type { XmlError } from "../../util/errors.js";
import { type Limits, overLimit } from "../../util/limits.js";
import { badArchive, cutArchive, startsAs } from "../compression.js";
import type { Chunks } from "../peek.js";
import type { CodecContext } from "./context.js";
import { Lookahead, littleEndian } from "./lookahead.js";
import { members } from "./members.js";
import { Tail } from "./tail.js";
import { CHUNK_BYTES, zlib, zlibReader } from "./zlib-stream.js";

const FIXED_HEADER_BYTES = 10;
const LONGEST_HEADER = 256 * 1024;
const TRAILER_BYTES = 8;
const DEFLATE = 8;
const [HAS_CHECKSUM, HAS_EXTRA, HAS_NAME, HAS_COMMENT, RESERVED] = [2, 4, 8, 16, 0xe0];

/** Null if the bytes end inside the header. */
function headerLength(bytes: Uint8Array): number | null {
  if (bytes.length < FIXED_HEADER_BYTES) return null;
  const flags = bytes[3];
  if (bytes[2] !== DEFLATE || flags & RESERVED) throw new Error("its header is wrong");
  let at = FIXED_HEADER_BYTES;
  if (flags & HAS_EXTRA) at += 2 + littleEndian(bytes.subarray(at, at + 2));
  for (const text of [HAS_NAME, HAS_COMMENT]) if (flags & text) at = bytes.indexOf(0, at) + 1 || bytes.length + 1;
  const length = flags & HAS_CHECKSUM ? at + 2 : at;
  if (length > bytes.length) {
    if (bytes.length > LONGEST_HEADER) throw new Error("its header has no end");
    return null;
  }
  if (length > at && littleEndian(bytes.subarray(at, length)) !== (zlib().crc32(bytes.subarray(0, at)) & 0xffff))
    throw new Error("its header's checksum is wrong");
  return length;
}

function checkTrailer(trailer: Uint8Array, checksum: number, length: number): void {
  if (trailer.length < TRAILER_BYTES) throw cutArchive("gzip");
  if (littleEndian(trailer.subarray(0, 4)) !== checksum) throw new Error("its checksum is wrong");
  if (littleEndian(trailer.subarray(4, 8)) !== length % 2 ** 32) throw new Error("its length is wrong");
}

/** The output of the deflate stream with which `bytes` begin, and how many of them it takes up. */
function inflateSync(bytes: Uint8Array, options: import("node:zlib").ZlibOptions): [Uint8Array, number] {
  const { buffer, engine } = zlib().inflateRawSync(bytes, { ...options, info: true }) as unknown as {
    buffer: Uint8Array;
    engine: { bytesWritten: number };
  };
  return [buffer, engine.bytesWritten];
}

/**
 * Decodes a small member at once, since a stream for each is slow when every record is a member. Null if the member is
 * large, incomplete or malformed.
 */
function smallMember(input: Lookahead): Uint8Array[] | null {
  try {
    const [output, used] = inflateSync(input.bytes, { maxOutputLength: CHUNK_BYTES });
    input.skip(used);
    return [output];
  } catch {
    return null;
  }
}

export function gunzip(chunks: Chunks, context: CodecContext): Chunks {
  const inflate = zlibReader("createInflateRaw", context.resources);
  let length = 0;
  return members(new Lookahead("gzip", chunks), context, async function* (input) {
    let header = headerLength(input.bytes);
    for (; header === null; header = headerLength(input.bytes)) await input.peek(input.bytes.length + 1);
    input.skip(header);
    const small = length <= CHUNK_BYTES ? smallMember(input) : null;
    let checksum = 0;
    length = 0;
    for await (const output of small ?? inflate(input)) {
      // Given no bytes, zlib may forget the checksum so far.
      if (output.length === 0) continue;
      checksum = zlib().crc32(output, checksum);
      length += output.length;
      yield output;
    }
    checkTrailer(await input.take(TRAILER_BYTES), checksum, length);
  });
}

/** Decodes one member synchronously, which zlib cannot stream. Returns the output's length, and the bytes after it. */
function* memberSync(bytes: Uint8Array, mostBytes: number): Generator<Uint8Array, [number, Uint8Array]> {
  const header = headerLength(bytes);
  if (header === null) throw cutArchive("gzip");
  const [output, used] = inflateSync(bytes.subarray(header), {
    // A cut member gives what it has, and is then found to lack its trailer.
    finishFlush: zlib().constants.Z_SYNC_FLUSH,
    ...(mostBytes < 2 ** 32 && { maxOutputLength: Math.floor(mostBytes) + 1 }),
  });
  yield output;
  const rest = bytes.subarray(header + used);
  checkTrailer(rest, zlib().crc32(output), output.length);
  return [output.length, rest.subarray(TRAILER_BYTES)];
}

export function* gunzipSync(
  bytes: Uint8Array,
  limits: Limits,
  onWarning?: (warning: XmlError) => void,
): Generator<Uint8Array> {
  let warning: XmlError | null;
  try {
    let rest = bytes;
    for (let room = limits.inputBytes; startsAs("gzip", rest); ) {
      const [length, after] = yield* memberSync(rest, room);
      rest = after;
      room -= length;
      if (room < 0) throw overLimit(limits, "inputBytes");
    }
    const tail = new Tail("gzip");
    tail.add(rest);
    warning = tail.end();
  } catch (error) {
    const isOverLimit = (error as { code?: string }).code === "ERR_BUFFER_TOO_LARGE" && limits.inputBytes < 2 ** 32;
    throw isOverLimit ? overLimit(limits, "inputBytes") : badArchive("gzip", error);
  }
  if (warning) onWarning?.(warning);
}
