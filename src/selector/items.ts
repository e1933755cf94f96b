// The items that a path can select: elements, and the attributes, text and comments that are not `Node`s.

import type { CommentOrPIPosition, Element } from "./element.js";

export const DOCUMENT: number = -(2 ** 30);
/** Comments and processing instructions count on from these: before the root, and after an element's end. */
const BEFORE = DOCUMENT + 1;
const AFTER = 2 ** 31;
const ITSELF = -1;
export const TEXT: number = 2 ** 30;

/** The document above `owner`, an attribute of it, or its text. */
export class Part {
  readonly owner: Element;
  /** DOCUMENT, TEXT, or the index in the owner's attribute list. Parts of one owner sort by it. */
  readonly index: number;
  readonly name: string;
  readonly value: string | null;

  constructor(owner: Element, index: number, name = "", value: string | null = null) {
    this.owner = owner;
    this.index = index;
    this.name = name;
    this.value = value;
  }
}

/** A comment or instruction of `owner`, or of the document above it. Its name is the target. */
export class CommentOrPIPart extends Part {
  readonly isOutside: boolean;
  readonly isComment: boolean;
  readonly after: Element | null;

  constructor(
    owner: Element,
    number: number,
    { commentOrPI, after }: CommentOrPIPosition<Element>,
    isOutside: boolean,
  ) {
    const index = (after ? AFTER : isOutside ? BEFORE : TEXT + 1) + number;
    super(owner, index, commentOrPI.target ?? "", commentOrPI.text);
    this.isOutside = isOutside;
    this.isComment = commentOrPI.target === null;
    this.after = after;
  }
}

export type Item = Element | Part;

export const ownerOf = (item: Item): Element => (item instanceof Part ? item.owner : item);
export const isDocument = (item: Item): boolean => item instanceof Part && item.index === DOCUMENT;
const indexOf = (item: Item): number => (item instanceof Part ? item.index : ITSELF);

export function documentOf(item: Item): Part {
  let root = ownerOf(item);
  while (root.parent) root = root.parent;
  return new Part(root, DOCUMENT);
}

export function textOf(item: Item): string {
  return item instanceof Part && item.index !== DOCUMENT ? (item.value ?? "") : ownerOf(item).textContent;
}

function compareElements(left: Element, right: Element): number {
  if (left.parent === right.parent) return left._rank - right._rank;
  if (right.parent === left) return -1;
  if (left.parent === right) return 1;
  const deeper = left.depth - right.depth;
  let [a, b] = [left, right];
  for (let climb = deeper; climb > 0; climb--) a = a.parent as Element;
  for (let climb = deeper; climb < 0; climb++) b = b.parent as Element;
  if (a === b) return deeper;
  while (a.parent !== b.parent) [a, b] = [a.parent as Element, b.parent as Element];
  return a._rank - b._rank;
}

/** The element that gives an item its position in document order. */
const anchorOf = (item: Item): Element => (item instanceof CommentOrPIPart && item.after) || ownerOf(item);

function isInside(inner: Element, outer: Element): boolean {
  for (let at = inner.parent; at; at = at.parent) if (at === outer) return true;
  return false;
}

function compare(left: Item, right: Item): number {
  const a = anchorOf(left);
  const b = anchorOf(right);
  if (a === b) return indexOf(left) - indexOf(right);
  if (indexOf(left) >= AFTER && isInside(b, a)) return 1;
  if (indexOf(right) >= AFTER && isInside(a, b)) return -1;
  return compareElements(a, b);
}

/** Sorts in place, and returns each item once. Runs that are already in order cost one pass. */
export function inDocumentOrder(items: Item[]): Item[] {
  if (items.length < 2) return items;
  items.sort(compare);
  return items.filter(
    (item, at) => at === 0 || anchorOf(item) !== anchorOf(items[at - 1]) || indexOf(item) !== indexOf(items[at - 1]),
  );
}
