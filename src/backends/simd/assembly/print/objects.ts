// A record as the JSON of its `toObject()`.

import { HAS_RULES, IS_DROPPED, IS_RENAMED, MOST_SYMBOLS, NAME_HIDDEN_BYTES, NAME_TRAITS } from "../../print-codes";
import { COLON, LEFT_BRACKET, QUOTE, RIGHT_BRACKET } from "../ascii";
import { lengthOf, spellingOf } from "../names";
import { setWord } from "../tokens";
import {
  ATTRIBUTE_BYTES,
  aboutName,
  checkAttributes,
  contentOf,
  DEEPEST,
  endOf,
  firstAttributeOf,
  firstChildOf,
  known,
  nameOf,
  nextSiblingOf,
  preserves,
  symbolOf,
  textOf,
  valueEnd,
  valueStart,
  word,
} from "./elements";
import { decline, output, put, putBytes, putNull } from "./output";
import { AT_SIGN, COMMA, putJsonString } from "./strings";
import { isValueBlank, readText, value } from "./values";

const LEFT_BRACE: u32 = 0x7b;
export const RIGHT_BRACE: u32 = 0x7d;
/** `"#text":` */
const TEXT_KEY = memory.data<u8>([0x22, 0x23, 0x74, 0x65, 0x78, 0x74, 0x22, 0x3a]);

// The children of the open elements, each linked to the next of its name.
const ELEMENT = 0;
const NEXT = 1;
const IS_FIRST = 2;
const CHILD_BYTES: i32 = 12;
const MOST_CHILDREN: i32 = 8192;
const CHILDREN: usize = memory.data(MOST_CHILDREN * CHILD_BYTES, 4);
/** For each symbol, the child that had it last. It is never cleared, so each use checks what it finds. */
const LATEST: usize = memory.data(MOST_SYMBOLS << 1, 2);

export namespace objects {
  /** Whether an element may have both words and children. */
  export let allowsProse: bool = false;
}

function childAt(index: i32): usize {
  return CHILDREN + <usize>(index * CHILD_BYTES);
}

/** Lists the element's children from `first` on, and gives the index after them. */
function listChildren(element: usize, first: i32): i32 {
  let index = first;
  for (let child = inline.always(firstChildOf(element)); child; child = inline.always(nextSiblingOf(child))) {
    if (index === MOST_CHILDREN) {
      decline();
      return first;
    }
    const symbol = symbolOf(child);
    const latest = <i32>load<u16>(LATEST + (symbol << 1));
    const follows = latest >= first && latest < index && symbolOf(word(childAt(latest), ELEMENT)) === symbol;
    if (follows) setWord(childAt(latest), NEXT, index);
    setWord(childAt(index), ELEMENT, <i32>child);
    setWord(childAt(index), NEXT, 0);
    setWord(childAt(index), IS_FIRST, i32(!follows));
    store<u16>(LATEST + (symbol << 1), index++);
  }
  return index;
}

function putKey(name: i32, isAttribute: bool, isFirst: bool): void {
  const hidden = <usize>(isAttribute ? 0 : aboutName(name, NAME_HIDDEN_BYTES));
  put(isFirst ? LEFT_BRACE : COMMA);
  put(QUOTE);
  if (isAttribute) put(AT_SIGN);
  putBytes(spellingOf(name) + hidden, lengthOf(name) - hidden);
  put(QUOTE);
  put(COLON);
}

function putAttributes(element: usize): void {
  const start = output.at;
  if (known.traits & (HAS_RULES | IS_RENAMED)) checkAttributes(element);
  for (let at = firstAttributeOf(element), end = contentOf(element); at < end; at += ATTRIBUTE_BYTES) {
    if (aboutName(word(at, 0), NAME_TRAITS) & IS_DROPPED) continue;
    putKey(word(at, 0), true, output.at === start);
    putJsonString(valueStart(element, at), valueEnd(at));
  }
}

/** The child, or the list of all that have its name. */
function putNamesakes(first: usize, isPreserved: bool, free: i32, depth: i32): void {
  const isList = word(first, NEXT) !== 0;
  for (let child = first; ; child = childAt(word(child, NEXT))) {
    const element = <usize>word(child, ELEMENT);
    if (isList) put(child === first ? LEFT_BRACKET : COMMA);
    putObject(element, preserves(element, isPreserved), free, depth);
    if (word(child, NEXT) === 0) break;
  }
  if (isList) put(RIGHT_BRACKET);
}

/** `free` is the first place in the list of children that no ancestor uses. */
export function putObject(element: usize, isPreserved: bool, free: i32, depth: i32): void {
  if (depth > DEEPEST) {
    decline();
    return;
  }
  const start = output.at;
  putAttributes(element);
  const end = listChildren(element, free);
  for (let child = childAt(free); child < childAt(end); child += CHILD_BYTES) {
    if (!word(child, IS_FIRST)) continue;
    putKey(nameOf(word(child, ELEMENT)), false, output.at === start);
    putNamesakes(child, isPreserved, end, depth + 1);
  }

  readText(element, isPreserved, false);
  if (output.at === start) {
    if (valueStart(element, contentOf(element)) === textOf(endOf(element))) putNull();
    else putJsonString(value.from, value.to);
    return;
  }
  if (value.from < value.to) {
    if (end > free && !objects.allowsProse && !isValueBlank()) decline();
    put(COMMA);
    putBytes(TEXT_KEY, 8);
    putJsonString(value.from, value.to);
  }
  put(RIGHT_BRACE);
}
