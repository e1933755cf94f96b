// An element's text, as the whitespace mode shows it.

import { holdsElements } from "../backends/tape/pack.js";
import { hasOuterSpace, isSpace } from "../util/grammar.js";
import type { Branch } from "./branch.js";
import { addTextIn, ownTextIn, textContentIn, valueIn } from "./pack-text.js";
import { preserves } from "./scope.js";
import { copyOf, extended, isNoText, MarkedText, normalized, plain, type Text, type Whitespace } from "./text.js";
import { walkNodes } from "./walk.js";

export const isPreserved = (element: Branch): boolean =>
  preserves(element._attr("xml:space"), element._scope.isPreserved);

/** Most values have nothing to trim, and then `xml:space` need not be looked up. */
export function isAlreadyNormal(text: Text | null, mode: Whitespace): text is string {
  return (
    mode === "trim" &&
    typeof text === "string" &&
    text !== "" &&
    !isSpace(text.charCodeAt(0)) &&
    !isSpace(text.charCodeAt(text.length - 1))
  );
}

function ownText(element: Branch): Text | null {
  if (element.pack) return ownTextIn(element.pack, element._at, element._nameTable);
  if (!element._first) return element._text;
  let own = copyOf(element._text);
  for (let child: Branch | null = element._first; child; child = child._next)
    if (child._tail !== null) own = extended(own, copyOf(child._tail) as Text);
  return own;
}

/** The element's own text, as `value` shows it. */
export function valueFrom(text: Text | null, element: Branch): string | null {
  const { whitespace } = element._scope;
  if (isNoText(text)) return null;
  if (isAlreadyNormal(text, whitespace)) return text;
  return isPreserved(element) ? plain(text) : normalized(text, whitespace);
}

export function ownValueOf(element: Branch): string | null {
  const { pack } = element;
  return pack
    ? valueIn(pack, element._at, element._nameTable, element._scopeInside)
    : valueFrom(ownText(element), element);
}

export function hasChildren({ pack, _at: at, _first: first }: Branch): boolean {
  return pack ? holdsElements(pack, at) : first !== null;
}

/** Whether its text is only the indentation of its children. */
export function hasOnlyLayout(element: Branch): boolean {
  if (!hasChildren(element) || isPreserved(element)) return false;
  const text = ownText(element);
  return text === null || normalized(text, "trim") === "";
}

/** Whether it is a leaf whose text begins or ends with whitespace in CDATA or under `xml:space="preserve"`. */
export function hasProtectedSpace(element: Branch): boolean {
  const text = hasChildren(element) ? null : ownText(element);
  return text !== null && hasOuterSpace(isPreserved(element) ? plain(text) : normalized(text, "trim"));
}

/** Adds all text below the element. */
export function addTextBelow(top: Branch, all: MarkedText): MarkedText {
  const add = (text: Text | null, owner: Branch) => text !== null && all.add(text, isPreserved(owner));
  walkNodes(
    top,
    (element) =>
      element.pack
        ? addTextIn(element.pack, element._at, element._nameTable, element._scopeInside, all)
        : add(element._text, element),
    (element) => element !== top && add(element._tail, element._up as Branch),
  );
  return all;
}

export function textContentOf(top: Branch): string {
  if (top.pack) return textContentIn(top.pack, top._at, top._nameTable, top._scopeInside);
  if (!top._first) return ownValueOf(top) ?? "";
  return normalized(addTextBelow(top, new MarkedText()), top._scope.whitespace);
}

/** The element's own text, or all the text below it, with all its whitespace. */
export const verbatimTextOf = (element: Branch, isAll: boolean): string =>
  plain(isAll ? addTextBelow(element, new MarkedText()) : (ownText(element) ?? ""));

export function contentOf<Element extends Branch>(parent: Element): (string | Element)[] {
  const content: (string | Element)[] = [];
  const add = (text: Text | null) => text !== null && plain(text) !== "" && content.push(plain(text));
  add(parent._unpacked()._text);
  for (let child = parent._first; child; child = child._next) {
    content.push(child);
    add(child._tail);
  }
  return content;
}
