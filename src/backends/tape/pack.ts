// Reading packs, as in pack-layout.ts. An element is known by the index of its token.

import { moved, type Position } from "../../util/position.js";
import { thriftySlice } from "../../util/strings.js";
import { type AttributeList, NO_ATTRIBUTES, valueIn } from "./attributes.js";
import type { NameTable } from "./name-table.js";
import * as packLayout from "./pack-layout.js";

export type Pack = string;

export const NO_UNITS: Uint16Array = new Uint16Array(0);

/**
 * The last pack that Wasm made. Its units are still in Wasm's memory, where they are quicker to read than in a string.
 */
export const newestPack: { pack: Pack; units: Uint16Array } = { pack: "", units: NO_UNITS };

/** The token of the element that a pack was made of. */
export const TOP_ELEMENT: number = packLayout.HEAD_SIZE;

export const isElement = (pack: Pack, token: number): boolean => pack.charCodeAt(token) < packLayout.COMMENT_OR_PI;

export const firstInside = (pack: Pack, element: number): number =>
  element + packLayout.TAG_SIZE + (pack.charCodeAt(element + packLayout.ATTRIBUTES) & ~packLayout.HAS_XML_ATTRIBUTE);

/** The token after this one and all that it holds. */
export const after = (pack: Pack, token: number): number => token + pack.charCodeAt(token + packLayout.SIZE);

/** The first element from `token` on, or `end`. */
export function nextElement(pack: Pack, token: number, end: number): number {
  let next = token;
  while (next < end && !isElement(pack, next)) next = after(pack, next);
  return next;
}

export function holdsElements(pack: Pack, element: number): boolean {
  const end = after(pack, element);
  return nextElement(pack, firstInside(pack, element), end) < end;
}

/** What is added to a position in the text, as a token has it, to get its index in the pack. */
export const shiftOf = (pack: Pack): number =>
  pack.charCodeAt(packLayout.HEAD_TEXT_AT) - pack.charCodeAt(packLayout.HEAD_TEXT_BEFORE);

/** Where the text before the element ends. */
export const textBefore = (pack: Pack, element: number): number => pack.charCodeAt(element + packLayout.TAG_TEXT_AT);
export const textStart = (pack: Pack, element: number): number => pack.charCodeAt(firstInside(pack, element) - 1);
export const textEnd = (pack: Pack, element: number): number => pack.charCodeAt(element + packLayout.TEXT_END);

/** Text that keeps no pack of more than twice its size alive. */
export function textBetween(pack: Pack, from: number, to: number): string {
  const shift = shiftOf(pack);
  return thriftySlice(pack, from + shift, to + shift);
}

export const isEmpty = (pack: Pack, element: number): boolean =>
  firstInside(pack, element) === after(pack, element) && textStart(pack, element) === textEnd(pack, element);

export const hasXmlAttribute = (pack: Pack, element: number): boolean =>
  (pack.charCodeAt(element + packLayout.ATTRIBUTES) & packLayout.HAS_XML_ATTRIBUTE) !== 0;

const valueAt = (pack: Pack, attribute: number): string =>
  textBetween(pack, pack.charCodeAt(attribute - 1), pack.charCodeAt(attribute + 1));

export function attributesOf(pack: Pack, element: number, { names, filter }: NameTable): AttributeList {
  const first = element + packLayout.TAG_SIZE;
  const length = firstInside(pack, element) - first;
  let attributes = NO_ATTRIBUTES;
  if (length > 0) {
    const list = new Array<string>(length);
    for (let index = 0; index < length; index += 2) {
      list[index] = names[pack.charCodeAt(first + index)];
      list[index + 1] = valueAt(pack, first + index);
    }
    attributes = list;
  }
  return filter ? filter(names[pack.charCodeAt(element)], attributes) : attributes;
}

/** One attribute's value, without making the others where that can be. */
export function attributeOf(pack: Pack, element: number, nameTable: NameTable, name: string): string | null {
  const { names } = nameTable;
  const end = firstInside(pack, element);
  if (nameTable.filter && isFiltered(pack, element, nameTable))
    return valueIn(attributesOf(pack, element, nameTable), name);
  for (let at = element + packLayout.TAG_SIZE; at < end; at += 2)
    if (names[pack.charCodeAt(at)] === name) return valueAt(pack, at);
  return null;
}

function isFiltered(pack: Pack, element: number, { names, hasRules }: NameTable): boolean {
  if (hasRules || hasXmlAttribute(pack, element)) return true;
  const end = firstInside(pack, element);
  for (let at = element + packLayout.TAG_SIZE; at < end; at += 2)
    if (names[pack.charCodeAt(at)].includes(":")) return true;
  return false;
}

export function positionOf(pack: Pack, element: number, { origin, isEntity }: NameTable): Position | null {
  if (!origin || isEntity) return origin;
  const head = (field: number) => (pack.charCodeAt(field) << packLayout.LOW_BITS) | pack.charCodeAt(field + 1);
  const lines = pack.charCodeAt(element + packLayout.TAG_LINE);
  return moved(
    origin,
    head(packLayout.HEAD_OFFSET) + pack.charCodeAt(element + packLayout.TAG_OFFSET),
    head(packLayout.HEAD_LINE) + lines,
    (lines ? 0 : head(packLayout.HEAD_COLUMN)) + pack.charCodeAt(element + packLayout.TAG_COLUMN),
  );
}

/** A pack of this element alone. */
export function packOf(pack: Pack, element: number): Pack {
  if (element === TOP_ELEMENT) return pack;
  const shift = shiftOf(pack);
  const tokens = pack.slice(element, after(pack, element));
  const from = textBefore(pack, element);
  const head =
    String.fromCharCode(packLayout.HEAD_SIZE + tokens.length, from) +
    pack.slice(packLayout.HEAD_OFFSET, packLayout.HEAD_SIZE);
  return [head, tokens, pack.slice(from + shift, textEnd(pack, element) + shift)].join("");
}
