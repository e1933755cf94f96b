// UTF-16 becomes the UTF-8 of a JSON string or a CSV cell.

import {
  APOSTROPHE,
  CR,
  DOT,
  EQUALS,
  FIRST_NON_ASCII,
  HYPHEN,
  LF,
  LOWER_CASE_BIT,
  QUOTE,
  SPACE,
  TAB,
  ZERO,
} from "../ascii";
import { lanesEqual, splat } from "../vectors";
import { decline, hasRoom, output, put } from "./output";

export const COMMA: u32 = 0x2c;
export const AT_SIGN: u32 = 0x40;
const PLUS: u32 = 0x2b;
const HASH: u32 = 0x23;
const BACKSLASH: u32 = 0x5c;
const LOWER_E: u32 = 0x65;
const LOWER_U: u32 = 0x75;
const DELETE: u32 = 0x7f;
const LAST_CONTROL: u32 = 0x9f;
/** From an ASCII sign to its full-width form. */
const FULL_WIDTH: u32 = 0xfee0;

export namespace csv {
  export let delimiter: u32 = COMMA;
  /** Where the line being printed begins, and how many of its cells have a formula escape. */
  export let lineStart: usize = 0;
  export let escapedCells: i32 = 0;
}

// Ways to escape.
const JSON_STRING = 0;
const JSON_IN_CELL = 1;
const QUOTED_CELL = 2;
const BARE_CELL = 3;

/** The letters of JSON's short escapes, from backspace on. */
const SHORT_ESCAPES = memory.data<u8>([0x62, 0x74, 0x6e, 0, 0x66, 0x72]);
const BACKSPACE: u32 = 8;

function hexDigit(digit: u32): u32 {
  return digit < 10 ? ZERO + digit : 0x57 + digit;
}

function putControl(unit: u32): void {
  const letter = unit - BACKSPACE <= CR - BACKSPACE ? <u32>load<u8>(SHORT_ESCAPES + unit - BACKSPACE) : 0;
  put(BACKSLASH);
  put(letter ? letter : LOWER_U);
  if (!letter) for (let shift = 12; shift >= 0; shift -= 4) put(hexDigit((unit >> shift) & 15));
}

/** Writes an ASCII character or a control. Gives false if a bare cell cannot hold it. */
function putSpecial(unit: u32, way: i32): bool {
  const isJson = way <= JSON_IN_CELL;
  if (way === BARE_CELL && (unit === QUOTE || unit === csv.delimiter || unit === LF || unit === CR)) return false;
  // NDJSON escapes the further controls too, since it may be shown on a terminal.
  if ((isJson && unit < SPACE) || (way === JSON_STRING && unit >= DELETE)) putControl(unit);
  else {
    if (isJson && (unit === QUOTE || unit === BACKSLASH)) put(BACKSLASH);
    if (way !== JSON_STRING && unit === QUOTE) put(QUOTE);
    if (unit >= FIRST_NON_ASCII) put(0xc2);
    put(unit);
  }
  return true;
}

/** Writes the characters past the controls that begin at `start`, and gives their end. */
function putWide(start: usize, to: usize): usize {
  let from = start;
  let at = output.at;
  for (; from < to && hasRoom(at); from += 2) {
    const unit = <u32>load<u16>(from);
    if (unit <= LAST_CONTROL) break;
    if (unit < 0x800) {
      store<u16>(at, 0x80c0 | (unit >> 6) | ((unit & 63) << 8));
      at += 2;
    } else if (unit >> 11 !== 0x1b) {
      store<u32>(at, 0x8080e0 | (unit >> 12) | (((unit >> 6) & 63) << 8) | ((unit & 63) << 16));
      at += 3;
    } else if (unit < 0xdc00 && from + 2 < to && load<u16>(from, 2) >> 10 === 0x37) {
      from += 2;
      const point = 0x10000 + ((unit & 1023) << 10) + (<u32>load<u16>(from) & 1023);
      store<u16>(at, 0x80f0 | (point >> 18) | (((point >> 12) & 63) << 8));
      store<u16>(at, 0x8080 | ((point >> 6) & 63) | ((point & 63) << 8), 2);
      at += 4;
    } else decline();
  }
  output.at = at;
  return from;
}

/** Gives false if a bare cell cannot hold the text. It reads up to 32 bytes past `to`. */
function putText(start: usize, to: usize, way: i32): bool {
  const special = way <= JSON_IN_CELL ? BACKSLASH : csv.delimiter;
  let from = start;
  while (from < to && hasRoom(output.at)) {
    // Narrowing leaves all that is not ASCII at zero or below, as signed bytes.
    const block = i8x16.narrow_i16x8_u(v128.load(from), v128.load(from, 16));
    const stops = i8x16.bitmask(
      v128.or(
        v128.or(i8x16.lt_s(block, splat(SPACE)), lanesEqual(block, DELETE)),
        v128.or(lanesEqual(block, QUOTE), lanesEqual(block, special)),
      ),
    );
    const plain = min(<usize>ctz(stops | 0x10000), (to - from) >> 1);
    v128.store(output.at, block);
    output.at += plain;
    from += plain << 1;
    if (plain === 16 || from === to) continue;
    const unit = <u32>load<u16>(from);
    if (unit > LAST_CONTROL) from = putWide(from, to);
    else if (putSpecial(unit, way)) from += 2;
    else return false;
  }
  return true;
}

/** For text that needs no escapes. */
export function putBare(from: usize, to: usize): void {
  putText(from, to, BARE_CELL);
}

export function putJsonString(from: usize, to: usize): void {
  put(QUOTE);
  putText(from, to, JSON_STRING);
  put(QUOTE);
}

/** A string of the JSON list in a quoted cell. */
export function putJsonStringInCell(from: usize, to: usize): void {
  put(QUOTE);
  put(QUOTE);
  putText(from, to, JSON_IN_CELL);
  put(QUOTE);
  put(QUOTE);
}

/** JavaScript's `\s`. */
function isAnySpace(unit: u32): bool {
  if (unit < 0x1680) return unit === SPACE || unit - TAB <= CR - TAB || unit === 0xa0;
  if (unit < 0x2028) return unit === 0x1680 || unit - 0x2000 <= 10;
  return unit <= 0x2029 || unit === 0x202f || unit === 0x205f || unit === 0x3000 || unit === 0xfeff;
}

export function unitAt(at: usize, to: usize): u32 {
  return at < to ? load<u16>(at) : 0;
}

export function afterDigits(from: usize, to: usize): usize {
  let at = from;
  while (unitAt(at, to) - ZERO < 10) at += 2;
  return at;
}

function afterSign(at: usize, to: usize): usize {
  return unitAt(at, to) === PLUS || unitAt(at, to) === HYPHEN ? at + 2 : at;
}

function isPlainNumber(from: usize, to: usize): bool {
  const whole = afterSign(from, to);
  const dot = afterDigits(whole, to);
  const end = unitAt(dot, to) === DOT ? afterDigits(dot + 2, to) : dot;
  if (dot === whole && end <= dot + 2) return false;
  if ((unitAt(end, to) | LOWER_CASE_BIT) !== LOWER_E) return end === to;
  const exponent = afterSign(end + 2, to);
  return exponent < to && afterDigits(exponent, to) === to;
}

function isFormula(from: usize, to: usize): bool {
  if (unitAt(from, to) === TAB || unitAt(from, to) === CR) return true;
  let at = from;
  while (isAnySpace(unitAt(at, to))) at += 2;
  const unit = unitAt(at, to);
  const sign = unit > FULL_WIDTH ? unit - FULL_WIDTH : unit;
  return (sign === EQUALS || sign === PLUS || sign === HYPHEN || sign === AT_SIGN) && !isPlainNumber(from, to);
}

/** Whether a reader would misread the bare cell for how it begins. src/convert/csv.ts gives the reasons. */
function needsQuotes(from: usize, to: usize): bool {
  let at = from;
  while (unitAt(at, to) === SPACE) at += 2;
  if (from === to || unitAt(at, to) === APOSTROPHE) return true;
  if (output.at !== csv.lineStart) return false;
  const first = unitAt(from, to);
  return first === HASH || (first === BACKSLASH && to === from + 4 && unitAt(from + 2, to) === DOT);
}

export function putCell(from: usize, to: usize, escapesFormulas: bool): void {
  const isEscaped = escapesFormulas && isFormula(from, to);
  const start = output.at;
  if (!isEscaped && !needsQuotes(from, to) && putText(from, to, BARE_CELL)) return;
  csv.escapedCells += i32(isEscaped);
  output.at = start;
  put(QUOTE);
  if (isEscaped) put(APOSTROPHE);
  putText(from, to, QUOTED_CELL);
  put(QUOTE);
}
