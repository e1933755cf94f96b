import type { Element } from "./element.js";
import { DOCUMENT, type Item, ownerOf, Part, TEXT } from "./items.js";
import type { Axis } from "./syntax.js";

/** A walk along an axis, nearest item first. It keeps no stack, so no tree is too deep for it. */
export interface Walk {
  first(origin: Item): Item | null;
  next(item: Item, origin: Item): Item | null;
  readonly isReverse?: boolean;
  /** Two walks that meet go on together, so the second can stop there. */
  readonly merges?: boolean;
  /** From origins in document order, it gives items in document order, each once. */
  readonly keepsOrder?: boolean;
}

const none = (): null => null;
const itself = (item: Item): Item => item;
const nextSibling = (item: Item): Item | null => (item instanceof Part ? null : item.nextSibling);
const previousSibling = (item: Item): Item | null => (item instanceof Part ? null : item.previousSibling);

function firstChild(item: Item): Item | null {
  if (item instanceof Part) return item.index === DOCUMENT ? item.owner : null;
  return item.firstChild;
}

function parent(item: Item): Item | null {
  if (item instanceof Part) return item.index === DOCUMENT ? null : item.owner;
  return item.parent ?? new Part(item, DOCUMENT);
}

function nextBelow(item: Item, origin: Item): Item | null {
  const child = firstChild(item);
  if (child || item instanceof Part) return child;
  const top = ownerOf(origin);
  for (let element: Element | null = item; element && element !== top; element = element.parent) {
    if (element.nextSibling) return element.nextSibling;
  }
  return null;
}

function attributeAt(item: Item, index: number): Item | null {
  const list = (item as Element).attributeList;
  return index < list.length ? new Part(item as Element, index, list[index], list[index + 1]) : null;
}

export const WALKS: Record<Axis, Walk> = {
  self: { first: itself, next: none, keepsOrder: true },
  child: { first: firstChild, next: nextSibling },
  descendant: { first: firstChild, next: nextBelow },
  "descendant-or-self": { first: itself, next: nextBelow },
  parent: { first: parent, next: none },
  ancestor: { first: parent, next: parent, isReverse: true, merges: true },
  "ancestor-or-self": { first: itself, next: parent, isReverse: true, merges: true },
  "following-sibling": { first: nextSibling, next: nextSibling, merges: true },
  "preceding-sibling": { first: previousSibling, next: previousSibling, isReverse: true, merges: true },
  attribute: {
    first: (origin) => (origin instanceof Part ? null : attributeAt(origin, 0)),
    next: (item, origin) => attributeAt(origin, (item as Part).index + 2),
    keepsOrder: true,
  },
  text: {
    first: (origin) => (origin instanceof Part ? null : new Part(origin, TEXT, "", origin.value)),
    next: none,
    keepsOrder: true,
  },
};
