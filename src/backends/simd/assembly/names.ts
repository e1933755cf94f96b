// Numbers the names. A name is checked against the grammar when it is first seen, and only looked up after that.

import { BAD_BYTES_IN_NAME, BAD_NAME, MORE, NAME_TOO_LONG, OK } from "../status";
import * as ascii from "./ascii";
import { brokenLength, decode, peek, skipCharacter, unlessCut } from "./characters";
import { grown, input, options, PADDING } from "./memory";
import { splat } from "./vectors";

// An entry's fields, in bytes from its start.
const SPELLING = 0;
const LENGTH = 4;
const CONTINUATION_BYTES = 8;
const LAST_TAG = 16;
const ENTRY_SIZE = 24;

const SLOTS_PER_ENTRY = 4;

let entries: usize = 0;
let entryCapacity: i32 = 0;
let slots: usize = 0;
let slotMask: u32 = 0;
let slotShift: u64 = 0;
let spellings: usize = 0;
let spellingCapacity: usize = 0;
let seed: u64 = 0;

export namespace names {
  export let count: i32 = 0;
  export let bytes: usize = 0;
  /** The name that `scanName` read last. */
  export let last: i32 = 0;
  /** Tells one tag's attributes from another's, to find duplicates. */
  export let tag: u64 = 0;
}

function entryOf(name: i32): usize {
  return entries + <usize>name * ENTRY_SIZE;
}

export function spellingOf(name: i32): usize {
  return spellings + load<u32>(entryOf(name), SPELLING);
}

export function lengthOf(name: i32): usize {
  return load<u32>(entryOf(name), LENGTH);
}

/** Empties the table. A random seed keeps a document from choosing names that collide. */
export function clearNames(newSeed: u32): void {
  seed = <u64>newSeed * 0x9e3779b97f4a7c15;
  names.count = 0;
  names.bytes = 0;
  if (entryCapacity) rehash();
  else growTable();
}

function mix(hash: u64, word: u64): u64 {
  const product = (hash ^ word) * 0x9e3779b97f4a7c15;
  return product ^ (product >> 32);
}

function homeSlot(start: usize, length: usize): u32 {
  let hash = seed;
  let rest = length;
  for (; rest > 8; rest -= 8) hash = mix(hash, load<u64>(start + length - rest));
  const tail = load<u64>(start + length - rest) << (64 - ((<u64>rest) << 3));
  // The top bits of a product depend on all bits of its factor.
  return <u32>(((hash ^ tail) * 0x9e3779b97f4a7c15) >> slotShift);
}

function insert(name: i32): void {
  let slot = homeSlot(spellingOf(name), lengthOf(name));
  while (load<i32>(slots + (slot << 2))) slot = (slot + 1) & slotMask;
  store<i32>(slots + (slot << 2), name + 1);
}

function rehash(): void {
  memory.fill(slots, 0, (slotMask + 1) << 2);
  for (let name = 0; name < names.count; name++) insert(name);
}

function growTable(): void {
  entryCapacity = max(entryCapacity << 1, 256);
  entries = grown(entries, <usize>entryCapacity * ENTRY_SIZE);
  slotMask = entryCapacity * SLOTS_PER_ENTRY - 1;
  slotShift = 32 + clz(slotMask);
  slots = grown(slots, (slotMask + 1) << 2);
  rehash();
}

/** Whether the bytes at `start` begin with this name. */
export function spells(start: usize, name: i32): bool {
  const spelling = spellingOf(name);
  const length = lengthOf(name);
  let done: usize = 0;
  while (true) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(start + done), v128.load(spelling + done)));
    if (differing) return done + ctz(differing) >= length;
    done += 16;
    if (done >= length) return true;
  }
}

export function find(start: usize, length: usize): i32 {
  let slot = inline.always(homeSlot(start, length));
  while (true) {
    const name = load<i32>(slots + (slot << 2)) - 1;
    if (name < 0 || (lengthOf(name) === length && inline.always(spells(start, name)))) return name;
    slot = (slot + 1) & slotMask;
  }
}

function add(start: usize, length: usize): i32 {
  if (names.count === entryCapacity) growTable();
  if (names.bytes + length + PADDING > spellingCapacity) {
    spellingCapacity = max((names.bytes + length + PADDING) << 1, 4096);
    spellings = grown(spellings, spellingCapacity);
  }
  let continuationBytes = 0;
  for (let at = start; at < start + length; at++) continuationBytes += i32((load<u8>(at) & 0xc0) === 0x80);

  const name = names.count++;
  const entry = entryOf(name);
  store<u32>(entry, names.bytes, SPELLING);
  store<u32>(entry, length, LENGTH);
  store<u32>(entry, continuationBytes, CONTINUATION_BYTES);
  store<u64>(entry, 0, LAST_TAG);
  memory.copy(spellings + names.bytes, start, length);
  store<u8>(spellings + names.bytes + length, ascii.SPACE);
  names.bytes += length + 1;
  insert(name);
  return name;
}

/** The number of a name that is known to be well-formed. */
export function intern(start: usize, length: usize): i32 {
  const name = find(start, length);
  return name < 0 ? add(start, length) : name;
}

/** Marks the name as used by an attribute of this tag; false when it already was. */
export function claim(name: i32, tag: u64): bool {
  const entry = entryOf(name);
  const isFree = load<u64>(entry, LAST_TAG) !== tag;
  store<u64>(entry, tag, LAST_TAG);
  return isFree;
}

function within(code: u32, first: u32, last: u32): bool {
  return code - first <= last - first;
}

// [4] NameStartChar
export function isNameStart(code: u32): bool {
  if (code < ascii.FIRST_NON_ASCII)
    return (code | ascii.LOWER_CASE_BIT) - ascii.LOWER_A < 26 || code === ascii.UNDERSCORE || code === ascii.COLON;
  return (
    (within(code, 0xc0, 0x2ff) && code !== 0xd7 && code !== 0xf7) ||
    (within(code, 0x370, 0x1fff) && code !== 0x37e) ||
    within(code, 0x200c, 0x200d) ||
    within(code, 0x2070, 0x218f) ||
    within(code, 0x2c00, 0x2fef) ||
    within(code, 0x3001, 0xd7ff) ||
    within(code, 0xf900, 0xfdcf) ||
    within(code, 0xfdf0, 0xfffd) ||
    within(code, 0x10000, 0xeffff)
  );
}

// [4a] NameChar
function isNameChar(code: u32): bool {
  return (
    isNameStart(code) ||
    code - ascii.ZERO < 10 ||
    code === ascii.HYPHEN ||
    code === ascii.DOT ||
    code === 0xb7 ||
    within(code, 0x300, 0x36f) ||
    within(code, 0x203f, 0x2040)
  );
}

// [5] Name ::= NameStartChar (NameChar)*
export function skipName(): i32 {
  const start = input.at;
  while (input.at - start <= options.nameBytes) {
    const byte = peek();
    const decoded = byte < ascii.FIRST_NON_ASCII ? (byte << 3) | 1 : decode(input.at);
    if (!decoded) return brokenLength(input.at) ? BAD_BYTES_IN_NAME : MORE;
    if (input.at === start) {
      if (!isNameStart(decoded >> 3)) return unlessCut(BAD_NAME);
    } else if (!isNameChar(decoded >> 3)) return unlessCut(OK);
    skipCharacter(decoded & 7);
  }
  return NAME_TOO_LONG;
}

/** The length up to the first byte that can follow a name in a tag: a space, a control or one of `/<=>?`. */
export function delimitedLength(start: usize): usize {
  let length: usize = 0;
  while (true) {
    const block = v128.load(start + length);
    const spaces = i8x16.le_u(block, splat(ascii.SPACE));
    const signs = i8x16.eq(v128.and(block, splat(0xfc)), splat(ascii.LESS_THAN));
    const stops = i8x16.bitmask(v128.or(v128.or(spaces, signs), i8x16.eq(block, splat(ascii.SLASH))));
    if (stops) return length + ctz(stops);
    length += 16;
  }
}

export function continuationBytesOf(name: i32): usize {
  return load<u32>(entryOf(name), CONTINUATION_BYTES);
}

/** Reads any name into `names.last`. */
export function scanName(): i32 {
  const start = input.at;
  const status = skipName();
  if (status === OK) names.last = intern(start, input.at - start);
  return status;
}

/** The same in a tag, where a name that has been seen before need not be checked again. */
export function scanTagName(): i32 {
  const length = delimitedLength(input.at);
  const name = find(input.at, length);
  if (name < 0 || length > options.nameBytes || input.at + length >= input.end) return scanName();
  names.last = name;
  input.at += length;
  input.lineStart += continuationBytesOf(name);
  return OK;
}
