// A record as the JSON of its `toObject()`.

import { NAME_AS_ELEMENT } from "../walk-codes";
import {
  ATTRIBUTE_BYTES,
  contentOf,
  endOf,
  firstAttributeOf,
  firstChildOf,
  MAX_DEPTH,
  nameOf,
  nextSiblingOf,
  preserves,
  textOf,
  valueEnd,
  valueStart,
} from "./elements";
import { decline, output, setWord, word } from "./memory";
import { aboutName, putName } from "./names";
import { put, putAscii, putJsonString, QUOTE } from "./strings";
import { isValueBlank, readText, value } from "./values";

const COMMA: u32 = 0x2c;
const COLON: u32 = 0x3a;
const AT_SIGN: u32 = 0x40;
const LEFT_BRACKET: u32 = 0x5b;
const RIGHT_BRACKET: u32 = 0x5d;
const LEFT_BRACE: u32 = 0x7b;
const RIGHT_BRACE: u32 = 0x7d;

// The children of the open elements, each linked to the next of its name.
const ELEMENT = 0;
const NEXT = 1;
const IS_FIRST = 2;
const CHILD_BYTES: i32 = 12;
const MAX_CHILDREN: i32 = 8192;
const MAX_SYMBOLS: i32 = 65_536;
const CHILDREN: usize = memory.data(MAX_CHILDREN * CHILD_BYTES, 4);
/** For each symbol, the child that had it last. It is never cleared, so each use checks what it finds. */
const LATEST: usize = memory.data(MAX_SYMBOLS << 1, 2);

export namespace objects {
  /** Whether an element may have both words and children. */
  export let allowsMixedContent: bool = false;
}

function symbolOf(element: usize): i32 {
  return aboutName(nameOf(element), NAME_AS_ELEMENT);
}

function childAt(index: i32): usize {
  return CHILDREN + <usize>(index * CHILD_BYTES);
}

/** Lists the element's children from `first` on, and gives the index after them. */
function listChildren(element: usize, first: i32): i32 {
  let index = first;
  for (let child = inline.always(firstChildOf(element)); child; child = inline.always(nextSiblingOf(child))) {
    if (index === MAX_CHILDREN || symbolOf(child) >= MAX_SYMBOLS) {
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
  put(isFirst ? LEFT_BRACE : COMMA);
  put(QUOTE);
  if (isAttribute) put(AT_SIGN);
  putName(name, isAttribute);
  put(QUOTE);
  put(COLON);
}

function putAttributes(element: usize): void {
  const start = output.length;
  for (let at = firstAttributeOf(element), end = contentOf(element); at < end; at += ATTRIBUTE_BYTES) {
    putKey(word(at, 0), true, output.length === start);
    putJsonString(valueStart(element, at), valueEnd(at));
  }
}

/** The child, or the list of all that have its name. */
function putAllOfName(first: usize, isPreserved: bool, free: i32, depth: i32): void {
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
  if (depth > MAX_DEPTH) {
    decline();
    return;
  }
  const start = output.length;
  putAttributes(element);
  const end = listChildren(element, free);
  for (let child = childAt(free); child < childAt(end); child += CHILD_BYTES) {
    if (!word(child, IS_FIRST)) continue;
    putKey(nameOf(word(child, ELEMENT)), false, output.length === start);
    putAllOfName(child, isPreserved, end, depth + 1);
  }

  readText(element, isPreserved, false);
  if (output.length === start) {
    if (valueStart(element, contentOf(element)) === textOf(endOf(element))) putAscii("null");
    else putJsonString(value.from, value.to);
    return;
  }
  if (value.from < value.to) {
    if (end > free && !objects.allowsMixedContent && !isValueBlank()) decline();
    putAscii(',"#text":');
    putJsonString(value.from, value.to);
  }
  put(RIGHT_BRACE);
}
