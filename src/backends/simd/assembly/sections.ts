// Comments, CDATA sections and processing instructions. Any of them may outlast many scans.

import { CDATA, CDATA_END, CDATA_SIZE, TEXT_AT } from "../../tape/layout";
import {
  BAD_NAME,
  COLON_IN_TARGET,
  HYPHENS_IN_COMMENT,
  MORE,
  OK,
  PROLOG,
  RESERVED_TARGET,
  TEXT_OUTSIDE_ROOT,
  UNKNOWN_MARKUP,
} from "../status";
import { COLON, GREATER_THAN, HYPHEN, LOWER_CASE_BIT, LOWER_D, QUESTION, RIGHT_BRACKET } from "./ascii";
import { copyByte, copyOther, copyRun, isSpace, lookingAt, NO, peek, wideLineEndAt } from "./characters";
import { commentOrPI, trace } from "./host";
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
  if (status === MORE) return MORE;
  return !stack.depth && (peek(2) | LOWER_CASE_BIT) === LOWER_D ? PROLOG : UNKNOWN_MARKUP;
}

// [16] PI ::= '<?' PITarget (S (Char* - (Char* '?>' Char*)))? '?>'
export function instruction(): i32 {
  const start = input.at;
  const lineStart = input.lineStart;
  input.at += 2;
  let status = skipName();
  if (status === OK && !isSpace(peek()) && !wideLineEndAt(input.at)) status = lookingAt("?>");
  if (status === NO) return BAD_NAME;
  if (status === OK && options.strictNamespaces && hasColon(start, input.at)) status = COLON_IN_TARGET;
  const isXml = input.at - start === 5 && ((load<u32>(start + 2) & 0xffffff) | 0x202020) === 0x6c6d78;
  input.at = start;
  input.lineStart = lineStart;
  if (status !== OK) return status;
  if (!isXml) return open(QUESTION, 2);
  return !stack.depth && lookingAt("<?xml") === OK ? PROLOG : RESERVED_TARGET;
}

function hasColon(from: usize, to: usize): bool {
  for (let at = from; at < to; at++) if (load<u8>(at) === COLON) return true;
  return false;
}

function open(closer: u32, openerLength: usize): i32 {
  input.at += openerLength;
  section.closer = closer;
  if (!document.roots) document.hasMisc = true;
  if (options.traces && stack.depth) trace(closer);
  return continueSection();
}

export function continueSection(): i32 {
  const closer = section.closer;
  const from = text.length();
  const status = copyToCloser(closer);
  if (closer !== RIGHT_BRACKET) {
    const isKept = closer === HYPHEN ? options.comments : options.instructions;
    const index = isKept ? commentOrPI(from, closer === HYPHEN, status === OK) : -1;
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
