// [67] Reference ::= EntityRef | CharRef

import * as status from "../status";
import * as ascii from "./ascii";
import { copyByte, isChar, peek, pushCodePoint, REPLACEMENT_CHARACTER } from "./characters";
import { expand, repaired, trace } from "./host";
import { document, input, options, text } from "./memory";
import { continuationBytesOf, lengthOf, names, scanName } from "./names";

// The five predefined references, as little-endian words.
const LT: u64 = 0x3b746c26;
const GT: u64 = 0x3b746726;
const AMP: u64 = 0x3b706d6126;
const QUOT: u64 = 0x3b746f757126;
const APOS: u64 = 0x3b736f706126;

const CUT = -1;
const NOT_A_REFERENCE = -2;
const PAST_UNICODE = 0x110000;

/** Just after the reference that `codeAt` read last. */
let referenceEnd: usize = 0;

export function reference(inAttribute: bool): i32 {
  const word = load<u64>(input.at);
  if ((word & 0xffffffff) === LT) return predefined(ascii.LESS_THAN, 4);
  if ((word & 0xffffffff) === GT) return predefined(ascii.GREATER_THAN, 4);
  if ((word & 0xffffffffff) === AMP) return predefined(ascii.AMPERSAND, 5);
  if ((word & 0xffffffffffff) === QUOT) return predefined(ascii.QUOTE, 6);
  if ((word & 0xffffffffffff) === APOS) return predefined(ascii.APOSTROPHE, 6);
  return peek(1) === ascii.HASH ? characterReference(inAttribute) : entityReference(inAttribute);
}

function predefined(unit: u32, length: usize): i32 {
  text.push(unit);
  input.at += length;
  return status.OK;
}

/** Keeps the `&` as text, if `recover` allows. */
function literalAmpersand(error: i32): i32 {
  if (!options.recover) return error;
  repaired(error);
  copyByte();
  return status.OK;
}

// [68] EntityRef ::= '&' Name ';'
function entityReference(inAttribute: bool): i32 {
  const start = input.at++;
  const lineStart = input.lineStart;
  let code = scanName();
  const isWhole = code === status.OK && peek() === ascii.SEMICOLON;
  input.at = start;
  input.lineStart = lineStart;
  if (code === status.MORE || code === status.NAME_TOO_LONG) return code;
  if (!isWhole) return literalAmpersand(status.BARE_AMPERSAND);

  code = expand(names.last, inAttribute);
  if (code === status.UNDEFINED_ENTITY) return literalAmpersand(code);
  if (code === status.OK || code === status.PAUSED) {
    input.at += lengthOf(names.last) + 2;
    input.lineStart += continuationBytesOf(names.last);
  }
  return code;
}

// [66] CharRef ::= '&#' [0-9]+ ';' | '&#x' [0-9a-fA-F]+ ';'
function codeAt(start: usize): i32 {
  if (load<u8>(start) !== ascii.AMPERSAND) return missing(start);
  if (load<u8>(start + 1) !== ascii.HASH) return missing(start + 1);
  const radix: u32 = load<u8>(start + 2) === ascii.LOWER_X ? 16 : 10;
  const digits = start + (radix === 16 ? 3 : 2);
  let at = digits;
  let code: u32 = 0;
  for (let digit = digitAt(at); digit < radix; digit = digitAt(++at)) code = min(code * radix + digit, PAST_UNICODE);
  if (at === digits || load<u8>(at) !== ascii.SEMICOLON) return missing(at);
  referenceEnd = at + 1;
  return code;
}

function missing(at: usize): i32 {
  return at >= input.end ? CUT : NOT_A_REFERENCE;
}

/** The value of a hexadecimal digit, or 16 for any other byte. */
function digitAt(at: usize): u32 {
  const byte = <u32>load<u8>(at);
  if (byte - ascii.ZERO < 10) return byte - ascii.ZERO;
  const letter = (byte | ascii.LOWER_CASE_BIT) - ascii.LOWER_A;
  return letter < 6 ? letter + 10 : 16;
}

function characterReference(inAttribute: bool): i32 {
  const code = codeAt(input.at);
  if (code === CUT) return status.MORE;
  if (code === NOT_A_REFERENCE) return literalAmpersand(status.BARE_AMPERSAND);
  if (code >> 11 === 0xd800 >> 11) return surrogateReference(code);
  if (isChar(code) || (document.isXml11 && code > 0 && code < <i32>ascii.SPACE)) pushCodePoint(code);
  else if (options.recover) repaired(status.BAD_CHARACTER_REFERENCE);
  else return status.BAD_CHARACTER_REFERENCE;
  if (options.traces && !inAttribute && code <= <i32>ascii.SPACE) trace(0);
  input.at = referenceEnd;
  return status.OK;
}

/** Joins the two halves of a pair, as writers that think in UTF-16 leave them, if `recover` allows. */
function surrogateReference(high: i32): i32 {
  if (!options.recover) return status.SURROGATE_REFERENCE;
  const highEnd = referenceEnd;
  const low = high < 0xdc00 ? codeAt(highEnd) : NOT_A_REFERENCE;
  if (low === CUT) return status.MORE;
  repaired(status.SURROGATE_REFERENCE);
  const isPair = low >> 10 === 0xdc00 >> 10;
  pushCodePoint(isPair ? 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00) : REPLACEMENT_CHARACTER);
  input.at = isPair ? referenceEnd : highEnd;
  return status.OK;
}
