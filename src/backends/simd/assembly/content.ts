// The scanner's main loop, and what lies between tags.

import {
  BAD_NAME,
  CDATA_END_IN_TEXT,
  DOUBTFUL_ROOT,
  MORE,
  OK,
  PROLOG,
  TEXT_OUTSIDE_ROOT,
  UNKNOWN_MARKUP,
} from "../status";
import { AMPERSAND, BANG, LESS_THAN, QUESTION, RIGHT_BRACKET, SPACE } from "./ascii";
import {
  copyByte,
  copyOther,
  copyRun,
  forbiddenCharacter,
  lookingAt,
  NO,
  peek,
  skipSpace,
  unlessCut,
} from "./characters";
import { lessThanInText } from "./less-than";
import { document, input, options, stack } from "./memory";
import { plainContent } from "./plain";
import { reference } from "./references";
import { bangMarkup, continueSection, instruction, section } from "./sections";
import { tag } from "./tags";

// [43] content ::= CharData? ((element | Reference | CDSect | PI | Comment) CharData?)*
export function content(): i32 {
  let status = section.closer ? continueSection() : OK;
  while (status === OK) {
    plainContent();
    if (peek() === LESS_THAN) status = markup();
    else status = stack.depth ? charData() : outsideRoot();
  }
  return status;
}

function markup(): i32 {
  const start = input.at;
  const second = peek(1);
  const status = second === BANG ? bangMarkup() : second === QUESTION ? instruction() : stack.depth ? tag() : rootTag();
  const isRejectedAtOnce = (status === BAD_NAME || status === UNKNOWN_MARKUP) && input.at - start <= 2;
  return isRejectedAtOnce && stack.depth ? lessThanInText(status, start) : status;
}

function rootTag(): i32 {
  if (input.at + 1 >= input.end) return MORE;
  return options.recover && !document.isRootAdmitted ? DOUBTFUL_ROOT : tag();
}

// [14] CharData ::= [^<&]* - ([^<&]* ']]>' [^<&]*)
function charData(): i32 {
  while (true) {
    const byte = inline.always(copyRun(LESS_THAN, AMPERSAND, RIGHT_BRACKET, false));
    if (byte === LESS_THAN) return OK;
    const status = byte === AMPERSAND ? reference(false) : byte === RIGHT_BRACKET ? bracket() : copyOther(byte, false);
    if (status !== OK) return status;
  }
}

function bracket(): i32 {
  const status = lookingAt("]]>");
  if (status === OK) return CDATA_END_IN_TEXT;
  if (status === MORE && !input.isEntity) return MORE;
  copyByte();
  return OK;
}

// [27] Misc ::= Comment | PI | S
function outsideRoot(): i32 {
  while (true) {
    skipSpace();
    if (peek() === LESS_THAN) return OK;
    const byteOrderMark = lookingAt("\u00ef\u00bb\u00bf");
    if (byteOrderMark !== NO) return byteOrderMark === OK ? PROLOG : MORE;
    const status = peek() < SPACE ? forbiddenCharacter(1) : unlessCut(TEXT_OUTSIDE_ROOT);
    if (status !== OK) return status;
  }
}
