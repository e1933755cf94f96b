// A field as JSON: a line of NDJSON, or a list in a cell of CSV.

import { NULL } from "../../../rows/codes";
import { BOOLEAN, DAY, DOUBLE, LIST, PRESENCE, STRUCT, TEXT, TIME, UNKNOWN } from "../../kinds";
import { Field } from "../fields";
import { noteLongNumber } from "../host";
import { read } from "../unaligned";
import { Output } from "./output";
import { BACKSLASH, C1_LEAD, DELETE, isDigit, nextInJson, nextOf, QUOTE } from "./search";

/** A double holds any decimal of this many digits. */
const SAFE_DIGITS: usize = 15;
/** The letters of the escapes of U+0008 to U+000D. U+000B has none. */
const LETTERS = memory.data<u8>([0x62, 0x74, 0x6e, 0, 0x66, 0x72]);

/** Whether U+007F to U+009F are escaped too, so that the JSON cannot act on a terminal. */
let escapesAllControls = true;

export function escapeOnlyWhatJsonMust(): void {
  escapesAllControls = false;
}

function putEscape(out: Output, code: u32): void {
  const letter = code === QUOTE || code === BACKSLASH ? code : code - 8 < 6 ? <u32>load<u8>(LETTERS + code - 8) : 0;
  if (letter) {
    out.push<u16>(<u16>(BACKSLASH | (letter << 8)));
    return;
  }
  const low = code & 15;
  out.push<u32>(0x3030755c); // \u00
  out.push<u8>(<u8>(0x30 + (code >> 4)));
  out.push<u8>(<u8>(low + (low < 10 ? 0x30 : 0x57)));
}

/** Puts a byte that a search has stopped at, escaped if need be. Gives where to go on. */
function putMarked(out: Output, at: usize): usize {
  const byte = <u32>load<u8>(at);
  if (byte === C1_LEAD && escapesAllControls && load<u8>(at + 1) < 0xa0) {
    putEscape(out, load<u8>(at + 1));
    return at + 2;
  }
  if (byte < DELETE || (byte === DELETE && escapesAllControls)) putEscape(out, byte);
  else out.push<u8>(<u8>byte);
  return at + 1;
}

function putString(out: Output, start: usize, end: usize): void {
  out.reserve(end - start + 2);
  out.push<u8>(<u8>QUOTE);
  for (let at = start; at < end; ) {
    const mark = inline.always(nextInJson(at, end));
    out.append(at, mark - at);
    at = mark < end ? putMarked(out, mark) : end;
  }
  out.push<u8>(<u8>QUOTE);
}

function checkNumber(out: Output, start: usize, end: usize): void {
  if (end - start > SAFE_DIGITS && out.wantsLongNumbers)
    out.wantsLongNumbers = !noteLongNumber(out.table, start, end - start);
}

function isInNumber(byte: u32): bool {
  return isDigit(byte) || byte === 0x2e || byte === 0x2b || byte === 0x2d || (byte | 0x20) === 0x65; // . + - e
}

function checkNumbersIn(out: Output, start: usize, end: usize): void {
  for (let at = start; at < end; ) {
    const from = at;
    const byte = <u32>load<u8>(at++);
    if (byte === QUOTE) {
      while (at < end && load<u8>(at) !== QUOTE) at += load<u8>(at) === BACKSLASH ? 2 : 1;
      at++;
    } else if (isDigit(byte) || byte === 0x2d) {
      while (at < end && isInNumber(load<u8>(at))) at++;
      checkNumber(out, from, at);
    }
  }
}

/** Copies what is JSON already. */
function putUnknown(out: Output, start: usize, end: usize): void {
  if (out.wantsLongNumbers) checkNumbersIn(out, start, end);
  for (let at = start; at < end; ) {
    const mark = nextOf(at, end, DELETE, C1_LEAD, DELETE, C1_LEAD);
    out.append(at, mark - at);
    at = mark < end ? putMarked(out, mark) : end;
  }
}

function putLeaf(out: Output, kind: i32, start: usize, end: usize): void {
  // JSON has no number for INF or NaN.
  const isString = kind === TEXT || kind === DAY || kind === TIME || (kind === DOUBLE && !isDigit(load<u8>(end - 1)));
  if (isString) putString(out, start, end);
  else if (kind === UNKNOWN) putUnknown(out, start, end);
  else if (kind === PRESENCE) out.push<u16>(0x7d7b);
  else {
    if (kind !== BOOLEAN) checkNumber(out, start, end);
    out.append(start, end - start);
  }
}

/** Like all that put a field, it gives the end of the field's bytes. */
export function putMembers(out: Output, struct: Field, start: usize): usize {
  let at = start;
  out.push<u8>(0x7b);
  for (let member = struct.first; member; member = (member as Field).next) {
    out.append(member.label, member.labelLength);
    at = putJson(out, member, at);
  }
  out.push<u8>(0x7d);
  return at;
}

function putItems(out: Output, item: Field, start: usize, count: i32): usize {
  let at = start;
  out.push<u8>(0x5b);
  for (let index = 0; index < count; index++) {
    if (index) out.push<u8>(0x2c);
    at = putJson(out, item, at);
  }
  out.push<u8>(0x5d);
  return at;
}

export function putJson(out: Output, field: Field, start: usize): usize {
  const head = read<i32>(start);
  const at = start + 4;
  if (head === NULL) {
    out.push<u32>(0x6c6c756e); // null
    return at;
  }
  if (field.kind === STRUCT) return putMembers(out, field, at);
  if (field.kind === LIST) return putItems(out, changetype<Field>(field.first), at, head);
  putLeaf(out, field.kind, at, at + head);
  return at + head;
}
