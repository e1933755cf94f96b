// Start and end tags. A tag goes on the tape whole or not at all.

import {
  ATTRIBUTE_COUNT,
  ATTRIBUTE_SIZE,
  COLUMN,
  END,
  END_SIZE,
  LINE,
  NAME_SHIFT,
  OFFSET,
  SPAN,
  START,
  START_SIZE,
  TEXT_AT,
  VALUE_END,
} from "../../../tape/layout";
import {
  DUPLICATE_ATTRIBUTE,
  LESS_THAN_IN_VALUE,
  MISMATCHED_END_TAG,
  MORE,
  NO_EQUALS,
  NO_QUOTE,
  NO_SPACE_BEFORE_ATTRIBUTE,
  OK,
  SECOND_ROOT,
  STRAY_END_TAG,
  TOO_DEEP,
  TOO_MANY_ATTRIBUTES,
  UNCLOSED_TAG,
  VALUE_TOO_LONG,
} from "../status";
import { AMPERSAND, APOSTROPHE, EQUALS, GREATER_THAN, LESS_THAN, QUOTE, SLASH, SPACE } from "./ascii";
import { copyAscii, copyOther, peek, skipSpace, unlessCut } from "./characters";
import { document, input, options, stack, tape, text } from "./memory";
import { claim, lengthOf, names, scanName, skipKnownName, spells } from "./names";
import { reference } from "./references";

/** Tells one tag's attributes from another's, to find duplicates. */
let tagSerial: u64 = 0;

export function setWord(token: usize, field: i32, value: i32): void {
  store<i32>(token + ((<usize>field) << 2), value);
}

function addTag(size: i32, kind: i32): usize {
  const token = inline.always(tape.add(size));
  setWord(token, 0, kind);
  setWord(token, TEXT_AT, text.length());
  setWord(token, OFFSET, <i32>(input.at - input.start));
  setWord(token, LINE, input.line);
  setWord(token, COLUMN, <i32>(input.at - input.lineStart));
  return token;
}

function optionalSpace(): void {
  if (peek() <= SPACE) skipSpace();
}

/** Reads the tag at `<`. One that is cut is left for the next scan; a fault keeps its place. */
export function tag(): i32 {
  const start = input.at;
  const line = input.line;
  const lineStart = input.lineStart;
  const words = tape.length;
  const units = text.length();
  const status = peek(1) === SLASH ? endTag() : startTag();
  if (status === OK) return OK;

  tape.length = words;
  text.truncate(units);
  if (status === MORE || isFaultOfWholeTag(status)) {
    input.at = start;
    input.line = line;
    input.lineStart = lineStart;
  }
  return status;
}

function isFaultOfWholeTag(status: i32): bool {
  return status === MISMATCHED_END_TAG || status === SECOND_ROOT || status === TOO_DEEP || status === VALUE_TOO_LONG;
}

// [40] STag ::= '<' Name (S Attribute)* S? '>'
// [44] EmptyElemTag ::= '<' Name (S Attribute)* S? '/>'
function startTag(): i32 {
  const start = tape.length;
  inline.always(addTag(START_SIZE, START));
  input.at++;
  let status = inline.always(scanName());
  if (status !== OK) return status;
  const name = names.last;
  if (stack.depth >= options.depth) return TOO_DEEP;
  if (!stack.depth && document.roots && !options.multiple) return SECOND_ROOT;

  let count = 0;
  tagSerial++;
  while (peek() !== GREATER_THAN && peek() !== SLASH) {
    const afterLast = input.at;
    if (peek() === SPACE) input.at++;
    inline.always(optionalSpace());
    if (peek() === GREATER_THAN || peek() === SLASH) break;
    if (input.at === afterLast) return unlessCut(count ? NO_SPACE_BEFORE_ATTRIBUTE : UNCLOSED_TAG);
    if (++count > options.attributes) return unlessCut(TOO_MANY_ATTRIBUTES);
    status = attribute();
    if (status !== OK) return status;
  }
  const isEmpty = peek() === SLASH;
  if (isEmpty) input.at++;
  if (peek() !== GREATER_THAN) return unlessCut(UNCLOSED_TAG);
  input.at++;

  const token = tape.address(start);
  setWord(token, 0, START | (name << NAME_SHIFT));
  setWord(token, SPAN, 0);
  setWord(token, ATTRIBUTE_COUNT, count);
  if (!stack.depth) document.roots++;
  inline.always(stack.push(name, start));
  if (isEmpty) closeElement();
  return OK;
}

// [41] Attribute ::= Name Eq AttValue
function attribute(): i32 {
  const start = input.at;
  const lineStart = input.lineStart;
  let status = inline.always(scanName());
  if (status !== OK) return status;
  const name = names.last;
  if (!inline.always(claim(name, tagSerial))) {
    input.at = start;
    input.lineStart = lineStart;
    return DUPLICATE_ATTRIBUTE;
  }
  inline.always(optionalSpace());
  if (peek() !== EQUALS) return unlessCut(NO_EQUALS);
  input.at++;
  inline.always(optionalSpace());

  const valueStart = input.at;
  const units = text.length();
  status = attributeValue();
  // Entities can make a value longer than it is written.
  if (max(input.at - valueStart, <usize>(text.length() - units) + 2) > options.valueBytes + 2) return VALUE_TOO_LONG;
  if (status !== OK) return status;
  const token = inline.always(tape.add(ATTRIBUTE_SIZE));
  setWord(token, 0, name);
  setWord(token, VALUE_END, text.length());
  return OK;
}

// [10] AttValue ::= '"' ([^<&"] | Reference)* '"' | "'" ([^<&'] | Reference)* "'"
function attributeValue(): i32 {
  const quote = peek();
  if (quote !== QUOTE && quote !== APOSTROPHE) return unlessCut(NO_QUOTE);
  input.at++;
  while (true) {
    const byte = inline.always(copyAscii(quote, LESS_THAN, AMPERSAND, true));
    if (byte === quote) break;
    if (byte === LESS_THAN) return LESS_THAN_IN_VALUE;
    const status = byte === AMPERSAND ? reference(true) : copyOther(byte, true);
    if (status !== OK) return status;
  }
  input.at++;
  return OK;
}

// [42] ETag ::= '</' Name S? '>'
function endTag(): i32 {
  if (stack.depth === stack.floor) return STRAY_END_TAG;
  const expected = stack.nameAt(stack.depth - 1);
  const length = lengthOf(expected);
  input.at += 2;
  if (input.at + length < input.end && peek(length) === GREATER_THAN && inline.always(spells(input.at, expected))) {
    inline.always(skipKnownName(expected, length));
  } else {
    const status = scanName();
    if (status !== OK) return status;
    if (names.last !== expected) return MISMATCHED_END_TAG;
    skipSpace();
    if (peek() !== GREATER_THAN) return unlessCut(UNCLOSED_TAG);
  }
  input.at++;
  inline.always(closeElement());
  return OK;
}

function closeElement(): void {
  const level = --stack.depth;
  if (level < stack.inherited) stack.inherited = level;
  else {
    const start = stack.startAt(level);
    setWord(tape.address(start), SPAN, tape.length - start);
  }
  inline.always(addTag(END_SIZE, END));
}
