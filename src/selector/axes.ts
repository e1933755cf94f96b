import type { Element } from "./element.js";
import { CommentOrPIPart, DOCUMENT, type Item, isDocument, ownerOf, Part, TEXT } from "./items.js";
import type { Axis } from "./syntax.js";

/** The local name that the step asks for, if it has one. A walk may pass over elements of another. */
type Wanted = string | null;

/** A walk along an axis, nearest item first. It keeps no stack, so no tree is too deep for it. */
export interface Walk {
  first(origin: Item, wanted: Wanted): Item | null;
  next(item: Item, origin: Item, wanted: Wanted): Item | null;
  readonly isReverse?: boolean;
  /** Whether two walks that meet continue alike, so that the second can stop there. */
  readonly merges?: boolean;
  /** From origins in document order, it gives items in document order, each once. */
  readonly keepsOrder?: boolean;
}

const none = (): null => null;
const itself = (item: Item): Item => item;

function endChild(item: Item, isFirst: boolean, wanted: Wanted): Element | null {
  if (item instanceof Part) return item.index === DOCUMENT ? item.owner : null;
  return item._endChild(isFirst, wanted);
}

function parent(item: Item): Item | null {
  if (item instanceof CommentOrPIPart && item.isOutside) return new Part(item.owner, DOCUMENT);
  if (item instanceof Part) return item.index === DOCUMENT ? null : item.owner;
  return item.parent ?? new Part(item, DOCUMENT);
}

function sibling(item: Item, isNext: boolean, wanted: Wanted): Element | null {
  if (!(item instanceof Part)) return item._sibling(isNext, wanted);
  if (!(item instanceof CommentOrPIPart)) return null;
  if (!isNext) return item.after;
  return item.after ? item.after._sibling(true, wanted) : endChild(parent(item) as Item, true, wanted);
}

/** The first element after this one's end, and inside `top`. */
function nextAfter(start: Element, top: Element | null): Element | null {
  for (let element: Element | null = start; element && element !== top; element = element.parent) {
    const next = element._sibling(true, null);
    if (next) return next;
  }
  return null;
}

function nextBelow(item: Item, origin: Item): Item | null {
  const child = endChild(item, true, null);
  return child || item instanceof Part ? child : nextAfter(item, ownerOf(origin));
}

function firstFollowing(origin: Item): Item | null {
  if (isDocument(origin)) return null;
  if (origin instanceof CommentOrPIPart) return sibling(origin, true, null) ?? nextAfter(origin.owner, null);
  const isAttribute = origin instanceof Part && origin.index !== TEXT;
  return (isAttribute && origin.owner._endChild(true, null)) || nextAfter(ownerOf(origin), null);
}

function lastBelow(top: Element): Element {
  let element = top;
  for (let last = element._endChild(false, null); last; last = element._endChild(false, null)) element = last;
  return element;
}

/** The element that begins last before this one, other than an ancestor of the origin. */
function nextPreceding(item: Item, origin: Item): Item | null {
  for (let element = ownerOf(item); ; ) {
    const previous = element._sibling(false, null);
    if (previous) return lastBelow(previous);
    if (!element.parent) return null;
    element = element.parent;
    let above: Element | null = ownerOf(origin);
    while (above && above !== element) above = above.parent;
    if (!above) return element;
  }
}

function attributeAt(item: Item, index: number): Item | null {
  const list = (item as Element)._attributeList;
  return index < list.length ? new Part(item as Element, index, list[index], list[index + 1]) : null;
}

const alongSiblings = (isNext: boolean): Walk => ({
  first: (origin, wanted) => sibling(origin, isNext, wanted),
  next: (item, _, wanted) => sibling(item, isNext, wanted),
  isReverse: !isNext,
  merges: true,
});

const alongChildren = (isForward: boolean): Walk => ({
  first: (origin, wanted) => endChild(origin, isForward, wanted),
  next: (item, _, wanted) => sibling(item, isForward, wanted),
});

/** For `[last()]`, which then need not pass all the others. */
export const CHILDREN_BACKWARDS: Walk = alongChildren(false);

export const WALKS: Record<Exclude<Axis, "comment" | "instruction">, Walk> = {
  self: { first: itself, next: none, keepsOrder: true },
  child: alongChildren(true),
  descendant: { first: (origin) => endChild(origin, true, null), next: nextBelow },
  "descendant-or-self": { first: itself, next: nextBelow },
  parent: { first: parent, next: none },
  ancestor: { first: parent, next: parent, isReverse: true, merges: true },
  "ancestor-or-self": { first: itself, next: parent, isReverse: true, merges: true },
  "following-sibling": alongSiblings(true),
  "preceding-sibling": alongSiblings(false),
  following: {
    first: firstFollowing,
    next: (item) => endChild(item, true, null) ?? nextAfter(item as Element, null),
    merges: true,
  },
  preceding: {
    first: (origin) =>
      origin instanceof CommentOrPIPart && origin.after ? lastBelow(origin.after) : nextPreceding(origin, origin),
    next: nextPreceding,
    isReverse: true,
  },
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

/** The comments and processing instructions that are children of an element, or of the document. */
export function commentsAndPIsOf(origin: Item): CommentOrPIPart[] {
  const isOutside = isDocument(origin);
  if (origin instanceof Part && !isOutside) return [];
  const owner = ownerOf(origin);
  return owner
    ._commentsAndPIs(isOutside)
    .map((position, number) => new CommentOrPIPart(owner, number, position, isOutside));
}
