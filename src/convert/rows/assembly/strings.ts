// UTF-16 becomes UTF-8, as it is or with the escapes of JSON or XML.

import { decline, output } from "./memory";

// Ways to escape.
export const PLAIN = 0;
export const JSON_STRING = 1;
export const XML_TEXT = 2;
export const XML_VALUE = 3;
export const XML_CDATA = 4;

const TAB: u32 = 0x09;
const LF: u32 = 0x0a;
const CR: u32 = 0x0d;
const SPACE: u32 = 0x20;
export const QUOTE: u32 = 0x22;
const AMPERSAND: u32 = 0x26;
const ZERO: u32 = 0x30;
const LESS_THAN: u32 = 0x3c;
const GREATER_THAN: u32 = 0x3e;
const BACKSLASH: u32 = 0x5c;
const DELETE: u32 = 0x7f;
const LAST_CONTROL: u32 = 0x9f;
const LINE_SEPARATOR: u32 = 0x2028;

/** The letters of JSON's short escapes, from backspace on. */
const SHORT_ESCAPES = memory.data<u8>([0x62, 0x74, 0x6e, 0, 0x66, 0x72]);
const BACKSPACE: u32 = 8;

export function put(byte: u32): void {
  output.push<u8>(<u8>byte);
}

export function putAscii(text: string): void {
  for (let index = 0; index < text.length; index++) put(load<u16>(changetype<usize>(text) + (index << 1)));
}

export function putDigits(number: u64): void {
  if (number >= 10) putDigits(number / 10);
  put(ZERO + <u32>(number % 10));
}

/** The further controls are escaped too, since NDJSON may be shown on a terminal. */
function escapeForJson(unit: u32): void {
  const isSign = unit === QUOTE || unit === BACKSLASH;
  const letter = isSign
    ? unit
    : unit - BACKSPACE <= CR - BACKSPACE
      ? <u32>load<u8>(SHORT_ESCAPES + unit - BACKSPACE)
      : 0;
  put(BACKSLASH);
  if (letter) {
    put(letter);
    return;
  }
  putAscii("u00");
  for (let shift = 4; shift >= 0; shift -= 4) {
    const digit = (unit >> shift) & 15;
    put(digit < 10 ? ZERO + digit : 0x57 + digit);
  }
}

/** As tree/markup.ts does. */
function escapeForXml(unit: u32, way: i32): void {
  const isLayout = unit === LF || unit === TAB;
  if (way === XML_VALUE ? unit === GREATER_THAN : isLayout || unit === QUOTE) put(unit);
  else if (way === XML_CDATA) {
    if (unit >= SPACE && unit < DELETE) put(unit);
    else decline();
  } else if (unit === AMPERSAND) putAscii("&amp;");
  else if (unit === LESS_THAN) putAscii("&lt;");
  else if (unit === GREATER_THAN) putAscii("&gt;");
  else if (unit === QUOTE) putAscii("&quot;");
  else if (unit < SPACE && !isLayout && unit !== CR) decline();
  else {
    putAscii("&#");
    putDigits(unit);
    putAscii(";");
  }
}

/** Writes the characters past ASCII that begin at `start`, up to one that must be escaped, and gives their end. */
function putWide(start: usize, to: usize, way: i32): usize {
  const least = way === PLAIN ? DELETE : LAST_CONTROL;
  let from = start;
  let at = output.at;
  for (; from < to; from += 2) {
    const unit = <u32>load<u16>(from);
    if (unit <= least || (unit === LINE_SEPARATOR && way >= XML_TEXT)) break;
    if (unit < 0x800) {
      store<u16>(at, 0x80c0 | (unit >> 6) | ((unit & 63) << 8));
      at += 2;
    } else if (unit >> 11 !== 0x1b) {
      store<u32>(at, 0x8080e0 | (unit >> 12) | (((unit >> 6) & 63) << 8) | ((unit & 63) << 16));
      at += 3;
      if (unit >= 0xfffe) decline();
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

function lanesEqual(block: v128, byte: u32): v128 {
  return i8x16.eq(block, i8x16.splat(<i8>byte));
}

/** The lanes that need a closer look. Narrowing has left all that is not ASCII at zero or below, as signed bytes. */
function stopsIn(block: v128, way: i32): i32 {
  if (way === PLAIN) return i8x16.bitmask(i8x16.le_s(block, i8x16.splat(0)));
  const controls = v128.or(i8x16.lt_s(block, i8x16.splat(<i8>SPACE)), lanesEqual(block, DELETE));
  const signs =
    way === JSON_STRING
      ? lanesEqual(block, BACKSLASH)
      : v128.or(lanesEqual(block, AMPERSAND), lanesEqual(v128.or(block, i8x16.splat(2)), GREATER_THAN));
  return i8x16.bitmask(v128.or(controls, v128.or(signs, lanesEqual(block, QUOTE))));
}

/** Reads up to 32 bytes past `to`. */
function transcode(start: usize, to: usize, way: i32): void {
  let at = output.reserve((to - start) << 1);
  for (let from = start; from < to; ) {
    const block = i8x16.narrow_i16x8_u(v128.load(from), v128.load(from, 16));
    const plain = min(<usize>ctz(inline.always(stopsIn(block, way)) | 0x10000), (to - from) >> 1);
    v128.store(at, block);
    at += plain;
    from += plain << 1;
    if (plain === 16 || from === to) continue;
    output.at = at;
    const end = putWide(from, to, way);
    if (end === from && way === PLAIN) put(load<u16>(from));
    else if (end === from && way === JSON_STRING) escapeForJson(load<u16>(from));
    else if (end === from) escapeForXml(load<u16>(from), way);
    from = end === from ? from + 2 : end;
    at = output.reserve((to - from) << 1);
  }
  output.at = at;
}

export function putPlain(from: usize, to: usize): void {
  inline.always(transcode(from, to, PLAIN));
}

export function putJsonString(from: usize, to: usize): void {
  put(QUOTE);
  inline.always(transcode(from, to, JSON_STRING));
  put(QUOTE);
}

export function putXml(from: usize, to: usize, way: i32): void {
  transcode(from, to, way);
}
