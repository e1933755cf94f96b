// Start and end tags. A tag goes on the tape whole or not at all.

import * as layout from "../../tape/layout";
import * as status from "../status";
import { AMPERSAND, APOSTROPHE, EQUALS, GREATER_THAN, LESS_THAN, QUOTE, SLASH } from "./ascii";
import { copyOther, copyRun, peek, skipSpace, unlessCut } from "./characters";
import { lessThanInValue } from "./less-than";
import { document, input, options, stack, tape, text } from "./memory";
import { claim, names, scanTagName } from "./names";
import { reference } from "./references";
import { linkEnd, setTag, setWord } from "./tokens";

function addTag(size: i32, kind: i32): usize {
  const token = tape.add(size);
  setTag(token, kind, text.length(), input.at - input.start, input.line, input.at - input.lineStart);
  return token;
}

/**
 * Reads the tag at `<`. An incomplete tag is left for the next scan. After an error, the position stays at the error.
 */
export function tag(): i32 {
  const start = input.at;
  const line = input.line;
  const lineStart = input.lineStart;
  const words = tape.length;
  const units = text.length();
  const code = peek(1) === SLASH ? endTag() : startTag();
  if (code === status.OK) return status.OK;

  tape.length = words;
  text.truncate(units);
  if (code === status.MORE || isErrorOfWholeTag(code)) {
    input.at = start;
    input.line = line;
    input.lineStart = lineStart;
  }
  return code;
}

function isErrorOfWholeTag(code: i32): bool {
  return (
    code === status.MISMATCHED_END_TAG ||
    code === status.SECOND_ROOT ||
    code === status.TOO_DEEP ||
    code === status.VALUE_TOO_LONG
  );
}

// [40] STag ::= '<' Name (S Attribute)* S? '>'
// [44] EmptyElemTag ::= '<' Name (S Attribute)* S? '/>'
function startTag(): i32 {
  const start = tape.length;
  addTag(layout.START_SIZE, layout.START);
  input.at++;
  let code = scanTagName();
  if (code !== status.OK) return code;
  const name = names.last;
  if (stack.depth >= options.depth) return status.TOO_DEEP;
  if (!stack.depth && document.roots && !options.multiple) return status.SECOND_ROOT;

  let count = 0;
  names.tag++;
  while (peek() !== GREATER_THAN && peek() !== SLASH) {
    const afterLast = input.at;
    skipSpace();
    if (peek() === GREATER_THAN || peek() === SLASH) break;
    if (input.at === afterLast) return unlessCut(count ? status.NO_SPACE_BEFORE_ATTRIBUTE : status.UNCLOSED_TAG);
    if (++count > options.attributes) return unlessCut(status.TOO_MANY_ATTRIBUTES);
    code = attribute();
    if (code !== status.OK) return code;
  }
  const isEmpty = peek() === SLASH;
  if (isEmpty) input.at++;
  if (peek() !== GREATER_THAN) return unlessCut(status.UNCLOSED_TAG);
  input.at++;

  const token = tape.address(start);
  setWord(token, 0, layout.START | (name << layout.NAME_SHIFT));
  setWord(token, layout.SPAN, 0);
  setWord(token, layout.ATTRIBUTE_COUNT, count);
  if (!stack.depth) {
    document.roots++;
    document.isRootAdmitted = false;
  }
  stack.push(name, start);
  if (isEmpty) closeElement();
  return status.OK;
}

// [41] Attribute ::= Name Eq AttValue
function attribute(): i32 {
  const start = input.at;
  const lineStart = input.lineStart;
  let code = scanTagName();
  if (code !== status.OK) return code;
  const name = names.last;
  if (!claim(name, names.tag)) {
    input.at = start;
    input.lineStart = lineStart;
    return status.DUPLICATE_ATTRIBUTE;
  }
  skipSpace();
  if (peek() !== EQUALS) return unlessCut(status.NO_EQUALS);
  input.at++;
  skipSpace();

  const valueStart = input.at;
  const units = text.length();
  code = attributeValue();
  // Entities can make a value longer than it is written.
  if (max(input.at - valueStart, <usize>(text.length() - units) + 2) > options.valueBytes + 2)
    return status.VALUE_TOO_LONG;
  if (code !== status.OK) return code;
  const token = tape.add(layout.ATTRIBUTE_SIZE);
  setWord(token, 0, name);
  setWord(token, layout.VALUE_END, text.length());
  return status.OK;
}

// [10] AttValue ::= '"' ([^<&"] | Reference)* '"' | "'" ([^<&'] | Reference)* "'"
function attributeValue(): i32 {
  const quote = peek();
  if (quote !== QUOTE && quote !== APOSTROPHE) return unlessCut(status.NO_QUOTE);
  input.at++;
  while (true) {
    const byte = copyRun(quote, LESS_THAN, AMPERSAND, true);
    if (byte === quote) break;
    const code =
      byte === AMPERSAND ? reference(true) : byte === LESS_THAN ? lessThanInValue(quote) : copyOther(byte, true);
    if (code !== status.OK) return code;
  }
  input.at++;
  return status.OK;
}

// [42] ETag ::= '</' Name S? '>'
function endTag(): i32 {
  if (stack.depth === stack.floor) return status.STRAY_END_TAG;
  input.at += 2;
  const code = scanTagName();
  if (code !== status.OK) return code;
  if (names.last !== stack.nameAt(stack.depth - 1)) return status.MISMATCHED_END_TAG;
  skipSpace();
  if (peek() !== GREATER_THAN) return unlessCut(status.UNCLOSED_TAG);
  input.at++;
  closeElement();
  return status.OK;
}

function closeElement(): void {
  linkEnd(--stack.depth, tape.length);
  addTag(layout.END_SIZE, layout.END);
}
