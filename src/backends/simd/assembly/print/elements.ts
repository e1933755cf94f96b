// Reading elements off the tape. A token is its address here.

import {
  ATTRIBUTE_COUNT,
  ATTRIBUTE_SIZE,
  CDATA,
  CDATA_SIZE,
  END,
  END_SIZE,
  NAME_SHIFT,
  SPAN,
  START_SIZE,
  TEXT_AT,
  VALUE_END,
} from "../../../../tape/layout";
import {
  HAS_RULES,
  IS_DROPPED,
  IS_RENAMED,
  IS_XML_SPACE,
  MOST_NAMES,
  NAME_AS_ATTRIBUTE,
  NAME_AS_ELEMENT,
  NAME_SIZE,
  NAME_TRAITS,
} from "../../print-codes";
import { text } from "../memory";
import { decline } from "./output";

/** The printer recurses, so it declines what is nested further. */
export const DEEPEST = 200;
export const ATTRIBUTE_BYTES: usize = ATTRIBUTE_SIZE << 2;

export const NAMES: usize = memory.data((MOST_NAMES * NAME_SIZE) << 1, 16);

export namespace known {
  /** All traits that some name has. Most documents have none, and then none need be looked for. */
  export let traits: i32 = 0;
}

export function word(address: usize, index: i32): i32 {
  return load<i32>(address + ((<usize>index) << 2));
}

export function aboutName(name: i32, index: i32): i32 {
  return load<u16>(NAMES + ((<usize>(name * NAME_SIZE + index)) << 1));
}

export function nameOf(element: usize): i32 {
  return word(element, 0) >> NAME_SHIFT;
}

export function symbolOf(element: usize): i32 {
  return aboutName(nameOf(element), NAME_AS_ELEMENT);
}

export function textAt(index: i32): usize {
  return text.base + ((<usize>index) << 1);
}

export function textOf(token: usize): usize {
  return textAt(word(token, TEXT_AT));
}

export function firstAttributeOf(element: usize): usize {
  return element + (START_SIZE << 2);
}

export function contentOf(element: usize): usize {
  return firstAttributeOf(element) + <usize>word(element, ATTRIBUTE_COUNT) * ATTRIBUTE_BYTES;
}

export function endOf(element: usize): usize {
  return element + ((<usize>word(element, SPAN)) << 2);
}

/** Where an attribute's value begins. For the token after the last attribute, where the content's text does. */
export function valueStart(element: usize, attribute: usize): usize {
  return attribute === firstAttributeOf(element) ? textOf(element) : valueEnd(attribute - ATTRIBUTE_BYTES);
}

export function valueEnd(attribute: usize): usize {
  return textAt(word(attribute, VALUE_END));
}

/** The first element from this token on, or 0 when the parent ends first. */
function elementFrom(token: usize): usize {
  let at = token;
  while (word(at, 0) === CDATA) at += CDATA_SIZE << 2;
  return word(at, 0) === END ? 0 : at;
}

export function firstChildOf(element: usize): usize {
  return inline.always(elementFrom(contentOf(element)));
}

export function nextSiblingOf(element: usize): usize {
  return inline.always(elementFrom(endOf(element) + (END_SIZE << 2)));
}

/** The attribute with this symbol, or 0. */
export function attributeOf(element: usize, symbol: i32): usize {
  if (known.traits & (HAS_RULES | IS_RENAMED)) checkAttributes(element);
  for (let at = firstAttributeOf(element), end = contentOf(element); at < end; at += ATTRIBUTE_BYTES) {
    const name = word(at, 0);
    if (aboutName(name, NAME_AS_ATTRIBUTE) === symbol) return aboutName(name, NAME_TRAITS) & IS_DROPPED ? 0 : at;
  }
  return 0;
}

/** The first attribute whose name has one of these traits, or 0. */
export function attributeWith(element: usize, traits: i32): usize {
  for (let at = firstAttributeOf(element), end = contentOf(element); at < end; at += ATTRIBUTE_BYTES)
    if (aboutName(word(at, 0), NAME_TRAITS) & traits) return at;
  return 0;
}

export function hasRules(element: usize): bool {
  return (aboutName(nameOf(element), NAME_TRAITS) & HAS_RULES) !== 0;
}

/** Declines the record unless the element's attributes are as the tape has them. */
export function checkAttributes(element: usize): void {
  if (hasRules(element) || attributeWith(element, IS_RENAMED)) decline();
}

export function hasValue(element: usize, attribute: usize, value: usize, bytes: usize): bool {
  const from = valueStart(element, attribute);
  if (valueEnd(attribute) - from !== bytes) return false;
  for (let done: usize = 0; done < bytes; done += 2)
    if (load<u16>(from + done) !== load<u16>(value + done)) return false;
  return true;
}

function says(element: usize, attribute: usize, value: string): bool {
  return hasValue(element, attribute, changetype<usize>(value), (<usize>value.length) << 1);
}

function spaceOf(element: usize, isPreservedOutside: bool): bool {
  if (hasRules(element)) decline();
  const space = attributeWith(element, IS_XML_SPACE);
  if (!space) return isPreservedOutside;
  return says(element, space, "preserve") || (isPreservedOutside && !says(element, space, "default"));
}

/** Whether the element's text is under `xml:space="preserve"`. */
export function preserves(element: usize, isPreservedOutside: bool): bool {
  return known.traits & (IS_XML_SPACE | HAS_RULES) ? spaceOf(element, isPreservedOutside) : isPreservedOutside;
}
