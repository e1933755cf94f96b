// Comments, CDATA sections and processing instructions. Any of them may outlast many scans.

import { CDATA, CDATA_END, CDATA_SIZE, TEXT_AT } from "../../../tape/layout";
import {
  BAD_NAME,
  HYPHENS_IN_COMMENT,
  MORE,
  OK,
  PROLOG,
  RESERVED_TARGET,
  TEXT_OUTSIDE_ROOT,
  UNKNOWN_MARKUP,
} from "../status";
import { GREATER_THAN, HYPHEN, QUESTION, RIGHT_BRACKET } from "./ascii";
import { copyByte, copyOther, copyRun, isSpace, lookingAt, NO, peek } from "./characters";
import { remark } from "./host";
import { document, input, options, stack, tape, text } from "./memory";
import { skipName } from "./names";
import { setWord } from "./tokens";

/** `![CDATA[` as a little-endian word. */
const CDATA_START: u64 = 0x5b41544144435b21;

export namespace section {
  /** The first byte of what will end the open section, or 0 when none is open. */
  export let closer: u32 = 0;
}

/** Reads the markup at `<!`. */
export function bangMarkup(): i32 {
  let status = load<u64>(input.at + 1) === CDATA_START ? OK : lookingAt("<![CDATA[");
  if (status === OK) return stack.depth ? open(RIGHT_BRACKET, 9) : TEXT_OUTSIDE_ROOT;
  if (status === NO) status = lookingAt("<!--");
  if (status === OK) return open(HYPHEN, 4);
  if (status === NO && !stack.depth) status = lookingAt("<!DOCTYPE");
  return status === OK ? PROLOG : status === NO ? UNKNOWN_MARKUP : MORE;
}

// [16] PI ::= '<?' PITarget (S (Char* - (Char* '?>' Char*)))? '?>'
export function instruction(): i32 {
  const start = input.at;
  const lineStart = input.lineStart;
  input.at += 2;
  let status = skipName();
  if (status === OK && !isSpace(peek())) status = lookingAt("?>");
  if (status === NO) return BAD_NAME;
  const isXml = input.at - start === 5 && ((load<u32>(start + 2) & 0xffffff) | 0x202020) === 0x6c6d78;
  input.at = start;
  input.lineStart = lineStart;
  if (status !== OK) return status;
  if (!isXml) return open(QUESTION, 2);
  return !stack.depth && lookingAt("<?xml") === OK ? PROLOG : RESERVED_TARGET;
}

function open(closer: u32, openerLength: usize): i32 {
  input.at += openerLength;
  section.closer = closer;
  if (!document.roots) document.hasMisc = true;
  return continueSection();
}

export function continueSection(): i32 {
  const closer = section.closer;
  const from = text.length();
  const status = copyToCloser(closer);
  if (closer !== RIGHT_BRACKET) {
    const isKept = closer === HYPHEN ? options.comments : options.instructions;
    const index = isKept ? remark(from, closer === HYPHEN, status === OK) : -1;
    if (index >= 0) addSection(from, ~index);
    text.truncate(from);
  } else if (text.length() > from) addSection(from, text.length());
  if (status === OK) section.closer = 0;
  return status;
}

function addSection(from: i32, end: i32): void {
  const token = tape.add(CDATA_SIZE);
  setWord(token, 0, CDATA);
  setWord(token, TEXT_AT, from);
  setWord(token, CDATA_END, end);
}

// [15] Comment ::= '<!--' ((Char - '-') | ('-' (Char - '-')))* '-->'
// [20] CData ::= (Char* - (Char* ']]>' Char*))
function copyToCloser(closer: u32): i32 {
  const ending = closer === HYPHEN ? "-->" : closer === QUESTION ? "?>" : "]]>";
  while (true) {
    const byte = inline.always(copyRun(closer, closer, closer, false));
    const status = byte === closer ? lookingAt(ending) : copyOther(byte, false);
    if (status === NO) {
      if (closer === HYPHEN && peek(1) === HYPHEN && peek(2) !== GREATER_THAN) return HYPHENS_IN_COMMENT;
      copyByte();
    } else if (status !== OK) return status;
    else if (byte === closer) break;
  }
  input.at += ending.length;
  return OK;
}
