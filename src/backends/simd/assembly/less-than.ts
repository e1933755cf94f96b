// A `<` that begins no markup, which `recover` keeps as text.

import { BARE_LESS_THAN, BARE_LESS_THAN_IN_VALUE, LESS_THAN_IN_VALUE, MORE, OK } from "../status";
import { BANG, EQUALS, FIRST_NON_ASCII, GREATER_THAN, HYPHEN, LEFT_BRACKET, QUESTION, SLASH } from "./ascii";
import { brokenLength, copyByte, decode, isSpace, peek } from "./characters";
import { repaired } from "./host";
import { input, options } from "./memory";
import { delimitedLength, isNameStart } from "./names";

/** How far the end of an attribute's value is looked for. */
const LOOK_AHEAD: usize = 4096;

const NO = 0;
const YES = 1;
const UNKNOWN = 2;

/** Whether the `<` that is next can begin no tag, section or instruction, not even a broken one. */
function isBare(): i32 {
  const second = peek(1);
  const at = input.at + (second === SLASH || second === QUESTION || second === BANG ? 2 : 1);
  if (at >= input.end) return UNKNOWN;
  const byte = <u32>load<u8>(at);
  if (second === BANG && (byte === HYPHEN || byte === LEFT_BRACKET)) return NO;
  if (second === SLASH && (byte === GREATER_THAN || isSpace(byte))) return NO;
  if (byte < FIRST_NON_ASCII) return isNameStart(byte) ? NO : YES;
  const decoded = decode(at);
  if (!decoded) return brokenLength(at) ? NO : UNKNOWN;
  return isNameStart(decoded >> 3) ? NO : YES;
}

function pastSpace(from: usize): usize {
  let at = from;
  while (isSpace(load<u8>(at))) at++;
  return at;
}

/**
 * Whether the next `quote` ends this value. If the value has lost its closing quote, the next quote is seldom followed
 * by the rest of a tag.
 */
function endsAsValue(quote: u32): i32 {
  let at = input.at;
  for (; load<u8>(at) !== quote; at++) {
    if (at - input.at > LOOK_AHEAD) return NO;
    if (at >= input.end) return UNKNOWN;
  }
  if (load<u8>(at - 1) === EQUALS) return NO;
  let next = pastSpace(at + 1);
  let expected = GREATER_THAN;
  if (load<u8>(next) === SLASH) next++;
  else if (next > at + 1 && load<u8>(next) !== GREATER_THAN) {
    next = pastSpace(next + delimitedLength(next));
    expected = EQUALS;
  }
  if (next - input.at > LOOK_AHEAD) return NO;
  return next >= input.end ? UNKNOWN : load<u8>(next) === expected ? YES : NO;
}

function keep(error: i32): i32 {
  if (!options.recover) return error;
  repaired(error);
  copyByte();
  return OK;
}

/** Re-examines markup in content that was rejected with `error`. The markup begins at `start`, on this line. */
export function lessThanInText(error: i32, start: usize): i32 {
  const errorAt = input.at;
  input.at = start;
  const answer = isBare();
  if (answer === UNKNOWN && !input.isLast) return MORE;
  if (answer === YES && options.recover) return keep(BARE_LESS_THAN);
  input.at = errorAt;
  return answer === YES ? BARE_LESS_THAN : error;
}

export function lessThanInValue(quote: u32): i32 {
  let answer = isBare();
  if (answer === NO) answer = endsAsValue(quote);
  if (answer === YES) return keep(BARE_LESS_THAN_IN_VALUE);
  return answer === UNKNOWN && !input.isLast ? MORE : LESS_THAN_IN_VALUE;
}
