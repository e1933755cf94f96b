// Reads the blocks of one bzip2 stream. It stops wherever the input does, and goes on when there is more.

import { Status } from "../status";
import { bits, end, INPUT, INPUT_BYTES, position, seek, setEnd, word, wordAt } from "./bits";
import { codeAt, decode, LONGEST, MAX_CODES, readCode } from "./codes";
import { OUTPUT, startText } from "./runs";
import { COUNTS, SORTED, unsort } from "./unsort";

export { take } from "./runs";

/** One code serves this many symbols, and then the next selector names another. */
const GROUP: u32 = 50;
const SELECTORS = memory.data(1 << 15);
/** The block's bytes, the latest used first. */
const RECENT = memory.data(256);

let largestBlock: u32 = 0;
let streamChecksum: u32 = 0;
let isInBlock = false;

// From the block's header.
let blockChecksum: u32 = 0;
let origin: u32 = 0;
let selectors: u32 = 0;
let endOfBlock: u32 = 0;

// How far its symbols are read.
let symbolsRead: u32 = 0;
let bytesSorted: u32 = 0;
let runWeight: u32 = 1;

export function outputAddress(): usize {
  return OUTPUT;
}

export function startStream(level: u32): void {
  largestBlock = level * 100_000;
  streamChecksum = 0;
  isInBlock = false;
  seek(0);
  setEnd(0);
}

/** Drops the input that is used, and returns the address for more. */
export function inputAddress(): usize {
  const kept = (end >> 3) - (position >> 3);
  memory.copy(INPUT, INPUT + (position >> 3), kept);
  seek(position & 7);
  setEnd(kept);
  return INPUT + kept;
}

export function inputRoom(): u32 {
  return INPUT_BYTES - (end >> 3);
}

export function addInput(bytes: u32): void {
  setEnd((end >> 3) + bytes);
}

export function unreadBytes(): u32 {
  return (end - position) >> 3;
}

function moveToFront(index: u32): u32 {
  const value = <u32>load<u8>(RECENT + index);
  let at = RECENT + index;
  for (; at >= RECENT + 4; at -= 4) store<u32>(at - 3, load<u32>(at - 4, 0, 1), 0, 1);
  for (; at > RECENT; at--) store<u8>(at, load<u8>(at - 1));
  store<u8>(RECENT, value);
  return value;
}

/** Returns how many different bytes the block has. */
function readAlphabet(): u32 {
  let count: u32 = 0;
  const rows = bits(16);
  for (let byte: u32 = 0; byte < 256; byte++) {
    if (rows & (0x8000 >> (byte >> 4)) && bits(1)) store<u8>(RECENT + count++, byte);
  }
  return count;
}

function readSelectors(codes: u32): bool {
  // The codes' numbers, four bits each, the latest used lowest.
  let recent: u32 = 0x543210;
  for (let index: u32 = 0; index < selectors; index++) {
    let shift: u32 = 0;
    for (; bits(1); shift += 4) if (shift + 4 === 4 * codes) return false;
    const code = (recent >> shift) & 15;
    recent = (recent & (0xfffffff0 << shift)) | ((recent & ((1 << shift) - 1)) << 4) | code;
    store<u8>(SELECTORS + index, code);
  }
  return true;
}

function readHeader(): Status {
  const high = bits(24);
  const low = bits(24);
  blockChecksum = word();
  if (high === 0x177245 && low === 0x385090)
    return blockChecksum === streamChecksum ? Status.StreamEnd : Status.BadChecksum;
  if (high !== 0x314159 || low !== 0x265359) return Status.BadBlock;
  if (bits(1)) return Status.Randomised;
  origin = bits(24);
  endOfBlock = readAlphabet() + 1;
  const codes = bits(3);
  selectors = bits(15);
  if (endOfBlock === 1 || codes < 2 || codes > MAX_CODES || !readSelectors(codes)) return Status.BadBlock;
  for (let index: u32 = 0; index < codes; index++) if (!readCode(codeAt(index), endOfBlock + 1)) return Status.BadBlock;
  memory.fill(COUNTS, 0, 4 * 256);
  symbolsRead = bytesSorted = 0;
  runWeight = 1;
  return Status.Block;
}

function readSymbols(): Status {
  let at = position;
  let read = symbolsRead;
  let sorted = bytesSorted;
  let weight = runWeight;
  for (; read < selectors * GROUP; read++) {
    const entry = inline.always(decode(codeAt(load<u8>(SELECTORS + read / GROUP)), inline.always(wordAt(at))));
    if (at + (entry ? entry & 31 : LONGEST) > end) {
      seek(at);
      symbolsRead = read;
      bytesSorted = sorted;
      runWeight = weight;
      return Status.NeedsInput;
    }
    if (!entry) break;
    at += entry & 31;
    const symbol = entry >> 5;
    if (symbol === endOfBlock) {
      seek(at);
      return endBlock(sorted);
    }
    // Symbols 0 and 1 are the digits, worth 1 and 2, of how often the latest byte comes again.
    const isDigit = symbol < 2;
    const count = isDigit ? weight << symbol : 1;
    const byte = isDigit ? <u32>load<u8>(RECENT) : inline.always(moveToFront(symbol - 1));
    weight = isDigit ? weight << 1 : 1;
    if (sorted + count > largestBlock) break;
    store<u32>(COUNTS + 4 * byte, load<u32>(COUNTS + 4 * byte) + count);
    for (const stop = sorted + count; sorted < stop; sorted++) store<u32>(SORTED + 4 * sorted, byte);
  }
  return Status.BadBlock;
}

function endBlock(length: u32): Status {
  if (origin >= length) return Status.BadBlock;
  unsort(length, origin);
  if (startText(length) !== blockChecksum) return Status.BadChecksum;
  streamChecksum = rotl<u32>(streamChecksum, 1) ^ blockChecksum;
  isInBlock = false;
  return Status.Block;
}

export function readBlock(): Status {
  if (!isInBlock) {
    const start = position;
    const status = readHeader();
    if (position > end) {
      // A header is short, so it is read anew when there is more of it. One that fills the buffer is no header.
      seek(start);
      return start < 8 && inputRoom() === 0 ? Status.BadBlock : Status.NeedsInput;
    }
    if (status !== Status.Block) return status;
    isInBlock = true;
  }
  return readSymbols();
}
