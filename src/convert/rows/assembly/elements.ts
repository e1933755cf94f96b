// Reading elements off the tape. A token is its address here.

import * as layout from "../../../backends/tape/layout";
import { IS_XML_SPACE } from "../walk-codes";
import { walk, word } from "./memory";
import { hasTrait, names } from "./names";

/** The walk recurses, so it declines what is nested further. */
export const MAX_DEPTH = 200;
export const ATTRIBUTE_BYTES: usize = layout.ATTRIBUTE_SIZE << 2;
export const CDATA_BYTES: usize = layout.CDATA_SIZE << 2;
export const END_BYTES: usize = layout.END_SIZE << 2;

export function nameOf(element: usize): i32 {
  return word(element, 0) >> layout.NAME_SHIFT;
}

export function textAt(index: i32): usize {
  return walk.text + ((<usize>index) << 1);
}

export function textOf(token: usize): usize {
  return textAt(word(token, layout.TEXT_AT));
}

export function firstAttributeOf(element: usize): usize {
  return element + (layout.START_SIZE << 2);
}

export function contentOf(element: usize): usize {
  return firstAttributeOf(element) + <usize>word(element, layout.ATTRIBUTE_COUNT) * ATTRIBUTE_BYTES;
}

export function endOf(element: usize): usize {
  return element + ((<usize>word(element, layout.SPAN)) << 2);
}

/** Where an attribute's value begins. For the token after the last attribute, where the content's text does. */
export function valueStart(element: usize, attribute: usize): usize {
  return attribute === firstAttributeOf(element) ? textOf(element) : valueEnd(attribute - ATTRIBUTE_BYTES);
}

export function valueEnd(attribute: usize): usize {
  return textAt(word(attribute, layout.VALUE_END));
}

/** The first element from this token on, or 0 when the parent ends first. */
function elementFrom(token: usize): usize {
  let at = token;
  while (word(at, 0) === layout.CDATA) at += CDATA_BYTES;
  return word(at, 0) === layout.END ? 0 : at;
}

export function firstChildOf(element: usize): usize {
  return inline.always(elementFrom(contentOf(element)));
}

export function nextSiblingOf(element: usize): usize {
  return inline.always(elementFrom(endOf(element) + END_BYTES));
}

export function areEqual(from: usize, to: usize, otherFrom: usize, otherTo: usize): bool {
  if (to - from !== otherTo - otherFrom) return false;
  for (let done: usize = 0; from + done < to; done += 2)
    if (load<u16>(from + done) !== load<u16>(otherFrom + done)) return false;
  return true;
}

export function spells(from: usize, to: usize, text: string): bool {
  const start = changetype<usize>(text);
  return areEqual(from, to, start, start + ((<usize>text.length) << 1));
}

function spaceOf(element: usize, isPreservedOutside: bool): bool {
  for (let at = firstAttributeOf(element), end = contentOf(element); at < end; at += ATTRIBUTE_BYTES) {
    if (!hasTrait(word(at, 0), IS_XML_SPACE)) continue;
    const from = valueStart(element, at);
    return spells(from, valueEnd(at), "preserve") || (isPreservedOutside && !spells(from, valueEnd(at), "default"));
  }
  return isPreservedOutside;
}

/** Whether the element's text is under `xml:space="preserve"`. */
export function preserves(element: usize, isPreservedOutside: bool): bool {
  return names.traits & IS_XML_SPACE ? spaceOf(element, isPreservedOutside) : isPreservedOutside;
}
