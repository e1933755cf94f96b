// The siblings that stood before an element when it began. They are indexed by name, so that a record finds its own
// header among a million without walking past the others.

import { localNameOf } from "../util/grammar.js";
import { type Branch, HAS_INDEX, INDEXED, REPLACEABLE } from "./branch.js";

/** A parent's children in order, but for those that `keepLast` will take away. It grows as far as it is asked. */
class ChildIndex<Element extends Branch> {
  readonly all: Element[] = [];
  readonly byName = new Map<string, Element[]>();

  growUpTo(parent: Element, rank: number): this {
    const { all, byName } = this;
    let child = all.length > 0 ? all[all.length - 1]._next : parent._first;
    for (; child && child._rank < rank; child = child._next) {
      if (child._flags & REPLACEABLE) continue;
      child._flags |= INDEXED;
      all.push(child);
      const name = localNameOf(child.name);
      if (!byName.get(name)?.push(child)) byName.set(name, [child]);
    }
    return this;
  }
}

const indexes = new WeakMap<Branch, ChildIndex<Branch>>();

function indexBefore<Element extends Branch>(element: Element): ChildIndex<Element> {
  const parent = element._up as Element;
  const { _rank: rank } = element;
  if (!(parent._flags & HAS_INDEX)) indexes.set(parent, new ChildIndex());
  parent._flags |= HAS_INDEX;
  return (indexes.get(parent) as ChildIndex<Element>).growUpTo(parent, rank);
}

function countBefore(siblings: readonly Branch[], rank: number): number {
  let [low, high] = [0, siblings.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (siblings[middle]._rank < rank) low = middle + 1;
    else high = middle;
  }
  return low;
}

const replaceableBefore = <Element extends Branch>(element: Element): Element[] =>
  element._earlier.map(({ node }) => node).filter((node) => node._up === element._up);

export function earlierSiblings<Element extends Branch>(element: Element): Element[] {
  const { all } = indexBefore(element);
  const lasting = all.slice(0, countBefore(all, element._rank));
  return [...lasting, ...new Set(replaceableBefore(element))].sort((a, b) => a._rank - b._rank);
}

/**
 * Of `last` and its earlier siblings, the nearest after `rank` or before it. Some with another local name are passed
 * over.
 */
export function nearestSibling<Element extends Branch>(
  last: Element,
  rank: number,
  isForward: boolean,
  localName: string | null,
): Element | null {
  const index = indexBefore(last);
  const lasting = localName === null ? index.all : (index.byName.get(localName) ?? []);
  const found =
    lasting[isForward ? countBefore(lasting, rank + 1) : countBefore(lasting, Math.min(rank, last._rank)) - 1];
  const distanceOf = (sibling: Element) => (isForward ? sibling._rank - rank : rank - sibling._rank);
  let nearest = found?._rank < last._rank ? found : null;
  for (const sibling of [last, ...replaceableBefore(last)])
    if (distanceOf(sibling) > 0 && (!nearest || distanceOf(sibling) < distanceOf(nearest))) nearest = sibling;
  return nearest;
}
