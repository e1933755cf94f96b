// Reading text out of a pack. A scope here is the one inside the element.

import type { NameTable } from "../backends/tape/name-table.js";
import * as packs from "../backends/tape/pack.js";
import { COMMENT_OR_PI, MARK_AT, MARK_END, MARK_SIZE } from "../backends/tape/pack-layout.js";
import { isSpace } from "../util/grammar.js";
import { thriftySlice } from "../util/strings.js";
import type { Scope } from "./scope.js";
import { extended, isNoText, MarkedText, normalized, plain, type Text } from "./text.js";

export const scopeInside = (pack: packs.Pack, element: number, nameTable: NameTable, outside: Scope): Scope =>
  nameTable.hasRules || packs.hasXmlAttribute(pack, element)
    ? outside.inside(packs.attributesOf(pack, element, nameTable))
    : outside;

/**
 * The text from `from` to `to`. The tokens from `first` up to `end` are its CDATA sections, comments and processing
 * instructions.
 */
export function gapText(
  pack: packs.Pack,
  nameTable: NameTable,
  from: number,
  to: number,
  first: number,
  end: number,
): Text | null {
  if (first === end) return from === to ? null : packs.textBetween(pack, from, to);
  const text = new MarkedText().add(packs.textBetween(pack, from, to));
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
  pack: packs.Pack,
  element: number,
  nameTable: NameTable,
  visit: (text: Text | null, child: number) => void,
): void {
  const end = packs.after(pack, element);
  let from = packs.textStart(pack, element);
  for (let token = packs.firstInside(pack, element); ; ) {
    const child = packs.nextElement(pack, token, end);
    const to = child < end ? packs.textBefore(pack, child) : packs.textEnd(pack, element);
    visit(gapText(pack, nameTable, from, to, token, child), child < end ? child : 0);
    if (child === end) return;
    from = packs.textEnd(pack, child);
    token = packs.after(pack, child);
  }
}

export function ownTextIn(pack: packs.Pack, element: number, nameTable: NameTable): Text | null {
  let own: Text | null = null;
  eachGap(pack, element, nameTable, (text) => {
    if (text !== null) own = extended(own, text);
  });
  return own;
}

export function isBlankBetween(pack: packs.Pack, from: number, to: number): boolean {
  for (let at = from; at < to; at++) if (!isSpace(pack.charCodeAt(at))) return false;
  return true;
}

/** The length of the element's own text if that is only whitespace between children; else -1. */
function layoutIn(pack: packs.Pack, element: number): number {
  const shift = packs.shiftOf(pack);
  const end = packs.after(pack, element);
  let from = packs.textStart(pack, element);
  let length = 0;
  for (let child = packs.firstInside(pack, element); ; child = packs.after(pack, child)) {
    if (child < end && pack.charCodeAt(child) >= COMMENT_OR_PI) return -1;
    const to = child < end ? packs.textBefore(pack, child) : packs.textEnd(pack, element);
    if (!isBlankBetween(pack, from + shift, to + shift)) return -1;
    length += to - from;
    if (child === end) return length;
    from = packs.textEnd(pack, child);
  }
}

/** The text of an element with no children and no space at either end, as most are. Else null. */
export function bareTextIn(pack: packs.Pack, element: number): string | null {
  const first = packs.firstInside(pack, element);
  const end = packs.after(pack, element);
  if (first !== end && packs.nextElement(pack, first, end) < end) return null;
  const shift = packs.shiftOf(pack);
  const from = pack.charCodeAt(first - 1) + shift;
  const to = packs.textEnd(pack, element) + shift;
  if (from === to || isSpace(pack.charCodeAt(from)) || isSpace(pack.charCodeAt(to - 1))) return null;
  return thriftySlice(pack, from, to);
}

/** As `Node.value`. */
export function valueIn(pack: packs.Pack, element: number, nameTable: NameTable, scope: Scope): string | null {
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
  pack: packs.Pack,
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
export function textContentIn(pack: packs.Pack, element: number, nameTable: NameTable, scope: Scope): string {
  const end = packs.after(pack, element);
  if (packs.nextElement(pack, packs.firstInside(pack, element), end) === end)
    return valueIn(pack, element, nameTable, scope) ?? "";
  return normalized(addTextIn(pack, element, nameTable, scope, new MarkedText()), scope.whitespace);
}
