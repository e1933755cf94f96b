// Runs of characters: checked, counted into lines, and copied to the text as UTF-16.

import { BAD_BYTES, BAD_CHARACTER, MORE, OK } from "../status";
import { CR, FIRST_NON_ASCII, LF, SPACE, TAB } from "./ascii";
import { repaired } from "./host";
import { document, input, options, text } from "./memory";
import { copyMultibyte } from "./multibyte";
import { lineFeedsIn, stopsIn, widen } from "./vectors";

export const REPLACEMENT_CHARACTER: u32 = 0xfffd;
const NEXT_LINE: u32 = 0x85;
const LINE_SEPARATOR: u32 = 0x2028;

export function peek(ahead: usize = 0): u32 {
  return load<u8>(input.at + ahead);
}

/** Returns `error`, or MORE if the only problem is that the input ends here. */
export function unlessCut(error: i32): i32 {
  return input.at >= input.end || mayBeCutLineEnd(input.at) ? MORE : error;
}

function mayBeCutLineEnd(at: usize): bool {
  return document.isXml11 && load<u8>(at) >= FIRST_NON_ASCII && !decode(at) && !brokenLength(at);
}

/** The length of the line end at `at`, if it is one of the two that XML 1.1 adds; else 0. */
export function wideLineEndAt(at: usize): usize {
  if (!document.isXml11 || input.isEntity) return 0;
  const decoded = decode(at);
  return decoded >> 3 === NEXT_LINE || decoded >> 3 === LINE_SEPARATOR ? <usize>(decoded & 7) : 0;
}

function skipWideLineEnd(): bool {
  const length = wideLineEndAt(input.at);
  if (!length) return false;
  if (peek(-1) !== CR || decode(input.at) >> 3 !== NEXT_LINE) input.line++;
  input.at += length;
  input.lineStart = input.at;
  return true;
}

export const NO = -1;

/** OK when `literal` is next, MORE when the input ends part-way through it, else NO. */
export function lookingAt(literal: string): i32 {
  for (let index = 0; index < literal.length; index++) {
    if (peek(index) !== load<u16>(changetype<usize>(literal) + (index << 1))) {
      return input.at + index >= input.end ? MORE : NO;
    }
  }
  return OK;
}

// [2] Char ::= #x9 | #xA | #xD | [#x20-#xD7FF] | [#xE000-#xFFFD] | [#x10000-#x10FFFF]
export function isChar(code: u32): bool {
  if (code < SPACE) return code === TAB || code === LF || code === CR;
  return code < 0xd800 || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code <= 0x10ffff);
}

export function isSpace(byte: u32): bool {
  return byte === SPACE || byte === LF || byte === TAB || byte === CR;
}

// [3] S ::= (#x20 | #x9 | #xD | #xA)+
export function skipSpace(): void {
  do {
    for (let byte = peek(); isSpace(byte); byte = peek()) {
      if (byte === CR || (byte === LF && peek(-1) !== CR)) input.line++;
      input.at++;
      if (byte === CR || byte === LF) input.lineStart = input.at;
    }
  } while (document.isXml11 && skipWideLineEnd());
}

export function pushCodePoint(code: u32): void {
  if (code > 0xffff) {
    text.push(0xd7c0 + (code >> 10));
    text.push(0xdc00 | (code & 0x3ff));
  } else text.push(code);
}

export function copyByte(): void {
  text.push(peek());
  input.at++;
}

/** Copies the characters that need no care, and returns the byte after them. */
export function copyRun(first: u32, second: u32, third: u32, inAttribute: bool): u32 {
  while (true) {
    const byte = inline.always(copyAscii(first, second, third, inAttribute));
    // The block copy does not know the line ends of XML 1.1.
    if (byte < FIRST_NON_ASCII || document.isXml11) return byte;
    const start = input.at;
    copyMultibyte(first, second, third);
    if (input.at === start) return byte;
  }
}

function copyAscii(first: u32, second: u32, third: u32, inAttribute: bool): u32 {
  let from = input.at;
  let to = text.at;
  while (true) {
    const block = v128.load(from);
    widen(block, to);
    const stops = inline.always(stopsIn(block, first, second, third, inAttribute));
    const lineFeeds = inAttribute ? 0 : inline.always(lineFeedsIn(block, stops));
    if (lineFeeds) {
      input.line += popcnt(lineFeeds);
      input.lineStart = from + 32 - clz(lineFeeds);
    }
    if (stops) {
      const count = <usize>ctz(stops);
      input.at = from + count;
      text.at = to + (count << 1);
      return load<u8>(from + count);
    }
    from += 16;
    to += 32;
  }
}

/** The code point at `at` shifted left by 3, plus its length in bytes; 0 for bytes that are not UTF-8. */
export function decode(at: usize): u32 {
  const bytes = load<u32>(at);
  if ((bytes & 0xc0e0) === 0x80c0) {
    const code = ((bytes & 0x1f) << 6) | ((bytes >> 8) & 0x3f);
    return code < 0x80 ? 0 : (code << 3) | 2;
  }
  if ((bytes & 0xc0c0f0) === 0x8080e0) {
    const code = ((bytes & 0x0f) << 12) | ((bytes >> 2) & 0xfc0) | ((bytes >> 16) & 0x3f);
    return code < 0x800 || (code & 0xf800) === 0xd800 ? 0 : (code << 3) | 3;
  }
  if ((bytes & 0xc0c0c0f8) === 0x808080f0) {
    const code = ((bytes & 7) << 18) | ((bytes << 4) & 0x3f000) | ((bytes >> 10) & 0xfc0) | ((bytes >> 24) & 0x3f);
    return code < 0x10000 || code > 0x10ffff ? 0 : (code << 3) | 4;
  }
  return 0;
}

/** How many bytes at `at` belong to one broken sequence; 0 when more input may complete it. */
export function brokenLength(at: usize): usize {
  const lead = <u32>load<u8>(at);
  const expected: usize = lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  let length: usize = 1;
  while (length < expected && (load<u8>(at + length) & 0xc0) === 0x80) length++;
  return length < expected && at + length >= input.end ? 0 : length;
}

/** Passes over one character of `length` bytes. */
export function skipCharacter(length: usize): void {
  input.at += length;
  input.lineStart += length - 1;
}

/** Drops a character that XML forbids, if `recover` allows. */
export function forbiddenCharacter(length: usize): i32 {
  if (!options.recover) return BAD_CHARACTER;
  repaired(BAD_CHARACTER);
  skipCharacter(length);
  return OK;
}

function brokenSequence(): i32 {
  const length = brokenLength(input.at);
  if (!length) return MORE;
  if (!options.recover) return BAD_BYTES;
  repaired(BAD_BYTES);
  text.push(REPLACEMENT_CHARACTER);
  skipCharacter(length);
  return OK;
}

function copyNonAscii(): i32 {
  const decoded = decode(input.at);
  if (!decoded) return brokenSequence();
  const code = decoded >> 3;
  if (!isChar(code)) return forbiddenCharacter(decoded & 7);
  pushCodePoint(code);
  skipCharacter(decoded & 7);
  return OK;
}

/** In an entity of XML 1.1, a control character was written as a reference. */
function control(): i32 {
  if (!document.isXml11 || !input.isEntity) return forbiddenCharacter(1);
  copyByte();
  return OK;
}

/** Copies what `copyRun` stopped at, when that is no delimiter. */
export function copyOther(byte: u32, inAttribute: bool): i32 {
  if (byte >= FIRST_NON_ASCII) {
    if (!skipWideLineEnd()) return copyNonAscii();
    text.push(inAttribute ? SPACE : LF);
    return OK;
  }
  if (!isSpace(byte)) return input.at >= input.end ? MORE : control();

  // 2.11 End-of-Line Handling, and 3.3.3 Attribute-Value Normalization
  let unit = byte;
  if (byte === CR && !input.isEntity) {
    if (input.at + 1 >= input.end || mayBeCutLineEnd(input.at + 1)) return MORE;
    if (peek(1) === LF) input.at++;
    else if (document.isXml11 && decode(input.at + 1) >> 3 === NEXT_LINE) input.at += 2;
    unit = LF;
  }
  input.at++;
  if (unit === LF) {
    input.line++;
    input.lineStart = input.at;
  }
  text.push(inAttribute ? SPACE : unit);
  return OK;
}
