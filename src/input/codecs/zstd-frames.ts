// Finds where a zstd frame (RFC 8878) ends, and whether the decoder can read it, without unpacking it.

import { lackedSetting } from "../compression.js";
import { type Lookahead, littleEndian } from "./lookahead.js";

const LARGEST_WINDOW = 2 ** 27;
const [HAS_CHECKSUM, IS_ONE_SEGMENT] = [0x04, 0x20];
const REPEATED_BYTE = 1;

export const WITH_DICTIONARY = "zstd -dc -D DICTIONARY FILE";

const windowSize = (byte: number): number => 2 ** (10 + (byte >> 3)) * (1 + (byte & 7) / 8);

export async function* zstdFrame(input: Lookahead): AsyncGenerator<Uint8Array> {
  const [first, , , , flags] = await input.peek(5);
  const isSkippable = first !== 0x28;
  if (isSkippable) return yield* input.pass(8 + littleEndian((await input.peek(8)).subarray(4)));

  const isOneSegment = (flags & IS_ONE_SEGMENT) !== 0;
  const dictionaryAt = isOneSegment ? 5 : 6;
  const sizeAt = dictionaryAt + [0, 1, 2, 4][flags & 3];
  const header = await input.take(sizeAt + [isOneSegment ? 1 : 0, 2, 4, 8][flags >> 6]);
  if (littleEndian(header.subarray(dictionaryAt, sizeAt)) !== 0)
    throw lackedSetting("zstd", "a dictionary", WITH_DICTIONARY);
  if ((isOneSegment ? littleEndian(header.subarray(sizeAt)) : windowSize(header[5])) > LARGEST_WINDOW)
    throw lackedSetting("zstd", "a window of over 128 MiB", "zstd -dc --long=31 FILE");
  yield header;

  for (let isLast = false; !isLast; ) {
    const block = littleEndian(await input.peek(3));
    isLast = (block & 1) === 1;
    yield* input.pass(3 + (((block >> 1) & 3) === REPEATED_BYTE ? 1 : block >> 3));
  }
  if (flags & HAS_CHECKSUM) yield* input.pass(4);
}
