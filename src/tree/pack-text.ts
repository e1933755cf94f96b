// Reading text out of a pack. A scope here is the one inside the element.

import type { NameTable } from "../backends/tape/name-table.js";
import {
  after,
  attributesOf,
  firstInside,
  hasXmlAttribute,
  nextElement,
  type Pack,
  shiftOf,
  textBefore,
  textBetween,
  textEnd,
  textStart,
} from "../backends/tape/pack.js";
import { COMMENT_OR_PI, MARK_AT, MARK_END, MARK_SIZE } from "../backends/tape/pack-layout.js";
import { isSpace } from "../util/grammar.js";
import { thriftySlice } from "../util/strings.js";
import type { Scope } from "./scope.js";
import { extended, isNoText, MarkedText, normalized, plain, type Text } from "./text.js";

export const scopeInside = (pack: Pack, element: number, nameTable: NameTable, outside: Scope): Scope =>
  nameTable.hasRules || hasXmlAttribute(pack, element)
    ? outside.inside(attributesOf(pack, element, nameTable))
    : outside;

/**
 * The text from `from` to `to`. The tokens from `first` up to `end` are its CDATA sections, comments and processing
 * instructions.
 */
export function gapText(
  pack: Pack,
  nameTable: NameTable,
  from: number,
  to: number,
  first: number,
  end: number,
): Text | null {
  if (first === end) return from === to ? null : textBetween(pack, from, to);
  const text = new MarkedText().add(textBetween(pack, from, to));
  for (let token = first; token < end; token += MARK_SIZE) {
    const start = pack.charCodeAt(token + MARK_AT) - from;
    const last = pack.charCodeAt(token + MARK_END);
    if (pack.charCodeAt(token) === COMMENT_OR_PI) text.place(start, nameTable.commentsAndPIs[last]);
    else text.mark(start, last - from);
  }
  return text;
}

/** Calls `visit` for each text in the element, with the child that follows it, or 0 after the last. */
export function eachGap(
  pack: Pack,
  element: number,
  nameTable: NameTable,
  visit: (text: Text | null, child: number) => void,
): void {
  const end = after(pack, element);
  let from = textStart(pack, element);
  for (let token = firstInside(pack, element); ; ) {
    const child = nextElement(pack, token, end);
    const to = child < end ? textBefore(pack, child) : textEnd(pack, element);
    visit(gapText(pack, nameTable, from, to, token, child), child < end ? child : 0);
    if (child === end) return;
    from = textEnd(pack, child);
    token = after(pack, child);
  }
}

export function ownTextIn(pack: Pack, element: number, nameTable: NameTable): Text | null {
  let own: Text | null = null;
  eachGap(pack, element, nameTable, (text) => {
    if (text !== null) own = extended(own, text);
  });
  return own;
}

export function isBlankBetween(pack: Pack, from: number, to: number): boolean {
  for (let at = from; at < to; at++) if (!isSpace(pack.charCodeAt(at))) return false;
  return true;
}

/** The length of the element's own text if that is only whitespace between children; else -1. */
function layoutIn(pack: Pack, element: number): number {
  const shift = shiftOf(pack);
  const end = after(pack, element);
  let from = textStart(pack, element);
  let length = 0;
  for (let child = firstInside(pack, element); ; child = after(pack, child)) {
    if (child < end && pack.charCodeAt(child) >= COMMENT_OR_PI) return -1;
    const to = child < end ? textBefore(pack, child) : textEnd(pack, element);
    if (!isBlankBetween(pack, from + shift, to + shift)) return -1;
    length += to - from;
    if (child === end) return length;
    from = textEnd(pack, child);
  }
}

/** The text of an element with no children and no space at either end, as most are. Else null. */
export function bareTextIn(pack: Pack, element: number): string | null {
  const first = firstInside(pack, element);
  const end = after(pack, element);
  if (first !== end && nextElement(pack, first, end) < end) return null;
  const shift = shiftOf(pack);
  const from = pack.charCodeAt(first - 1) + shift;
  const to = textEnd(pack, element) + shift;
  if (from === to || isSpace(pack.charCodeAt(from)) || isSpace(pack.charCodeAt(to - 1))) return null;
  return thriftySlice(pack, from, to);
}

/** As `Node.value`. */
export function valueIn(pack: Pack, element: number, nameTable: NameTable, scope: Scope): string | null {
  const mode = scope.isPreserved ? "preserve" : scope.whitespace;
  const bare = mode === "collapse" ? null : bareTextIn(pack, element);
  if (bare !== null) return bare;
  const layout = mode === "preserve" ? -1 : layoutIn(pack, element);
  if (layout >= 0) return layout > 0 ? "" : null;
  const text = ownTextIn(pack, element, nameTable);
  return isNoText(text) ? null : mode === "preserve" ? plain(text) : normalized(text, mode);
}

/** Adds all text below the element. */
export function addTextIn(
  pack: Pack,
  element: number,
  nameTable: NameTable,
  scope: Scope,
  all: MarkedText,
): MarkedText {
  eachGap(pack, element, nameTable, (text, child) => {
    if (text !== null) all.add(text, scope.isPreserved);
    if (child) addTextIn(pack, child, nameTable, scopeInside(pack, child, nameTable, scope), all);
  });
  return all;
}

/** As `Node.textContent`. */
export function textContentIn(pack: Pack, element: number, nameTable: NameTable, scope: Scope): string {
  const end = after(pack, element);
  if (nextElement(pack, firstInside(pack, element), end) === end) return valueIn(pack, element, nameTable, scope) ?? "";
  return normalized(addTextIn(pack, element, nameTable, scope, new MarkedText()), scope.whitespace);
}
