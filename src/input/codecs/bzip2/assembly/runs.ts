// The last step from a block to its text: runs of one byte are written out.

import { UNSORTED } from "./unsort";

const OUTPUT_BYTES: u32 = 256 * 1024;
/** After this many equal bytes comes a count of further ones. */
const RUN: u32 = 4;

export const OUTPUT = memory.data(OUTPUT_BYTES + 256);
const CRC_TABLE = memory.data(4 * 256);

for (let byte: u32 = 0; byte < 256; byte++) {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc >> 31 ? 0x04c11db7 : 0);
  store<u32>(CRC_TABLE + 4 * byte, crc);
}

let size: u32 = 0;
let taken: u32 = 0;
let lastByte: u32 = 0;
let equalBytes: u32 = 0;

function withByte(crc: u32, byte: u32): u32 {
  return (crc << 8) ^ load<u32>(CRC_TABLE + 4 * ((crc >> 24) ^ byte));
}

/** Readies the block for `take`. Returns its text's checksum, so that it is known before any byte is given out. */
export function startText(length: u32): u32 {
  let crc: u32 = 0xffffffff;
  let last: u32 = 0;
  let equal: u32 = 0;
  for (let index: u32 = 0; index < length; index++) {
    const byte = <u32>load<u8>(UNSORTED + index);
    if (equal === RUN) {
      for (let count = byte; count > 0; count--) crc = withByte(crc, last);
      equal = 0;
    } else {
      crc = withByte(crc, byte);
      equal = select<u32>(equal + 1, 1, byte === last);
      last = byte;
    }
  }
  size = length;
  taken = equalBytes = 0;
  return ~crc;
}

/** Writes the next of the block's text to OUTPUT, and returns how much: 0 at its end. */
export function take(): u32 {
  let written: u32 = 0;
  let index = taken;
  let last = lastByte;
  let equal = equalBytes;
  for (const length = size; index < length && written < OUTPUT_BYTES; index++) {
    const byte = <u32>load<u8>(UNSORTED + index);
    if (equal === RUN) {
      for (const stop = written + byte; written < stop; written++) store<u8>(OUTPUT + written, last);
      equal = 0;
    } else {
      store<u8>(OUTPUT + written++, byte);
      equal = select<u32>(equal + 1, 1, byte === last);
      last = byte;
    }
  }
  taken = index;
  lastByte = last;
  equalBytes = equal;
  return written;
}
