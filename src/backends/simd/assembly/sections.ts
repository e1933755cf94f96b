// Comments, CDATA sections and processing instructions. Any of them may outlast many scans.

import { CDATA, CDATA_END, CDATA_SIZE, TEXT_AT } from "../../tape/layout";
import * as status from "../status";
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
  let code = load<u64>(input.at + 1) === CDATA_START ? status.OK : lookingAt("<![CDATA[");
  if (code === status.OK) return stack.depth ? open(RIGHT_BRACKET, 9) : status.TEXT_OUTSIDE_ROOT;
  if (code === NO) code = lookingAt("<!--");
  if (code === status.OK) return open(HYPHEN, 4);
  if (code === status.MORE) return status.MORE;
  return !stack.depth && (peek(2) | LOWER_CASE_BIT) === LOWER_D ? status.PROLOG : status.UNKNOWN_MARKUP;
}

// [16] PI ::= '<?' PITarget (S (Char* - (Char* '?>' Char*)))? '?>'
export function instruction(): i32 {
  const start = input.at;
  const lineStart = input.lineStart;
  input.at += 2;
  let code = skipName();
  if (code === status.OK && !isSpace(peek()) && !wideLineEndAt(input.at)) code = lookingAt("?>");
  if (code === NO) return status.BAD_NAME;
  if (code === status.OK && options.strictNamespaces && hasColon(start, input.at)) code = status.COLON_IN_TARGET;
  const isXml = input.at - start === 5 && ((load<u32>(start + 2) & 0xffffff) | 0x202020) === 0x6c6d78;
  input.at = start;
  input.lineStart = lineStart;
  if (code !== status.OK) return code;
  if (!isXml) return open(QUESTION, 2);
  return !stack.depth && lookingAt("<?xml") === status.OK ? status.PROLOG : status.RESERVED_TARGET;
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
  const code = copyToCloser(closer);
  if (closer !== RIGHT_BRACKET) {
    const isKept = closer === HYPHEN ? options.comments : options.instructions;
    const index = isKept ? commentOrPI(from, closer === HYPHEN, code === status.OK) : -1;
    if (index >= 0) addSection(from, ~index);
    text.truncate(from);
  } else if (text.length() > from) addSection(from, text.length());
  if (code === status.OK) section.closer = 0;
  return code;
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
    const code = byte === closer ? lookingAt(ending) : copyOther(byte, false);
    if (code === NO) {
      if (closer === HYPHEN && peek(1) === HYPHEN && peek(2) !== GREATER_THAN) return status.HYPHENS_IN_COMMENT;
      copyByte();
    } else if (code !== status.OK) return code;
    else if (byte === closer) break;
  }
  input.at += ending.length;
  return status.OK;
}
