// Finds where an xz stream ends, and whether the decoder can read it, without unpacking it.

import { lackedSetting } from "../compression.js";
import { type Lookahead, littleEndian } from "./lookahead.js";
import { zlib } from "./zlib-stream.js";

/** Of the stream's header, and of its footer. */
const EDGE_BYTES = 12;
/** By a check's number: none, CRC32 and CRC64. */
const CHECK_BYTES: Record<number, number | undefined> = { 0: 0, 1: 4, 4: 8 };
const SHA_256 = 10;
const [DELTA, LZMA2] = [0x03, 0x21];
/** How LZMA2 writes 64 MiB, which `xz -9` uses. */
const LARGEST_DICTIONARY = 28;

const lacked = (setting: string) => lackedSetting("xz", setting, "xz -dc FILE");
const paddingAfter = (length: number): number => (4 - (length % 4)) % 4;

/** Checked first, so that a malformed header is not reported as an unsupported setting. */
function checkHeader(header: Uint8Array): void {
  if (zlib().crc32(header.subarray(0, -4)) !== littleEndian(header.subarray(-4)))
    throw new Error("a header's checksum is wrong");
}

function checkFilters(header: Uint8Array): void {
  let at = 2;
  // Two sizes may come first. A number's last byte has no high bit.
  for (const hasSize of [0x40, 0x80]) if (header[1] & hasSize) while (header[at++] & 0x80);
  if (header[at] !== LZMA2) throw lacked(header[at] === DELTA ? "the delta filter" : "a BCJ or other filter");
  if (header[at + 2] > LARGEST_DICTIONARY) throw lacked("a dictionary of over 64 MiB");
}

async function* block(input: Lookahead, checkBytes: number): AsyncGenerator<Uint8Array> {
  const header = await input.take(4 * (input.bytes[0] + 1));
  checkHeader(header);
  checkFilters(header);
  yield header;
  let length = 0;
  while ((await input.peek(1))[0] !== 0) {
    const [kind, storedHigh, storedLow, packedHigh, packedLow] = await input.peek(5);
    if (kind > 2 && kind < 0x80) throw new Error("a chunk is of no known kind");
    const chunkBytes =
      kind < 0x80 ? 4 + storedHigh * 256 + storedLow : (kind < 0xc0 ? 6 : 7) + packedHigh * 256 + packedLow;
    yield* input.pass(chunkBytes);
    length += chunkBytes;
  }
  yield* input.pass(1 + paddingAfter(length + 1) + checkBytes);
}

/** A zero, the number of blocks, two numbers for each, padding and a checksum. */
async function* index(input: Lookahead, blocks: number): AsyncGenerator<Uint8Array> {
  let length = 0;
  for (let numbers = 2 + 2 * blocks; numbers > 0; ) {
    await input.peek(1);
    let count = 0;
    while (count < input.bytes.length && numbers > 0) if (input.bytes[count++] < 0x80) numbers--;
    yield* input.pass(count);
    length += count;
  }
  yield* input.pass(paddingAfter(length) + 4);
}

export async function* xzStream(input: Lookahead): AsyncGenerator<Uint8Array> {
  const header = await input.take(EDGE_BYTES);
  checkHeader(header.subarray(6));
  const check = header[7];
  const checkBytes = CHECK_BYTES[check];
  if (checkBytes === undefined) throw lacked(check === SHA_256 ? "SHA-256 checks" : "an unknown kind of check");
  yield header;
  let blocks = 0;
  for (; (await input.peek(1))[0] !== 0; blocks++) yield* block(input, checkBytes);
  yield* index(input, blocks);
  yield* input.pass(EDGE_BYTES);
  // Zeros may stand between streams, four at a time.
  while ((await input.has(4)) && littleEndian(input.bytes.subarray(0, 4)) === 0) input.skip(4);
}
