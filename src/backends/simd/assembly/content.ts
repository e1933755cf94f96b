// The scanner's main loop, and what lies between tags.

import * as status from "../status";
import { AMPERSAND, BANG, LESS_THAN, QUESTION, RIGHT_BRACKET, SPACE } from "./ascii";
import * as characters from "./characters";
import { lessThanInText } from "./less-than";
import { document, input, options, stack } from "./memory";
import { plainContent } from "./plain";
import { reference } from "./references";
import { bangMarkup, continueSection, instruction, section } from "./sections";
import { tag } from "./tags";

// [43] content ::= CharData? ((element | Reference | CDSect | PI | Comment) CharData?)*
export function content(): i32 {
  let code = section.closer ? continueSection() : status.OK;
  while (code === status.OK) {
    plainContent();
    if (characters.peek() === LESS_THAN) code = markup();
    else code = stack.depth ? charData() : outsideRoot();
  }
  return code;
}

function markup(): i32 {
  const start = input.at;
  const second = characters.peek(1);
  const code = second === BANG ? bangMarkup() : second === QUESTION ? instruction() : stack.depth ? tag() : rootTag();
  const isRejectedAtOnce = (code === status.BAD_NAME || code === status.UNKNOWN_MARKUP) && input.at - start <= 2;
  return isRejectedAtOnce && stack.depth ? lessThanInText(code, start) : code;
}

function rootTag(): i32 {
  if (input.at + 1 >= input.end) return status.MORE;
  return options.recover && !document.isRootAdmitted ? status.DOUBTFUL_ROOT : tag();
}

// [14] CharData ::= [^<&]* - ([^<&]* ']]>' [^<&]*)
function charData(): i32 {
  while (true) {
    const byte = inline.always(characters.copyRun(LESS_THAN, AMPERSAND, RIGHT_BRACKET, false));
    if (byte === LESS_THAN) return status.OK;
    const code =
      byte === AMPERSAND ? reference(false) : byte === RIGHT_BRACKET ? bracket() : characters.copyOther(byte, false);
    if (code !== status.OK) return code;
  }
}

function bracket(): i32 {
  const code = characters.lookingAt("]]>");
  if (code === status.OK) return status.CDATA_END_IN_TEXT;
  if (code === status.MORE && !input.isEntity) return status.MORE;
  characters.copyByte();
  return status.OK;
}

// [27] Misc ::= Comment | PI | S
function outsideRoot(): i32 {
  while (true) {
    characters.skipSpace();
    if (characters.peek() === LESS_THAN) return status.OK;
    const byteOrderMark = characters.lookingAt("\u00ef\u00bb\u00bf");
    if (byteOrderMark !== characters.NO) return byteOrderMark === status.OK ? status.PROLOG : status.MORE;
    const code =
      characters.peek() < SPACE ? characters.forbiddenCharacter(1) : characters.unlessCut(status.TEXT_OUTSIDE_ROOT);
    if (code !== status.OK) return code;
  }
}
