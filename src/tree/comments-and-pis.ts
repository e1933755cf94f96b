// Comments and processing instructions. Those inside an element are stored in its text, and those around a root here.

import type { CommentOrPI } from "../backends/tape/comment-or-pi.js";
import type { CommentOrPIPosition } from "../selector/element.js";
import type { Branch } from "./branch.js";
import { commentsAndPIsIn, type Text } from "./text.js";

export interface Surrounding {
  readonly before: readonly CommentOrPI[];
  readonly after: readonly CommentOrPI[];
}

export const aroundRoots: WeakMap<Branch, Surrounding> = new WeakMap();

export const positionsIn = <Element>(text: Text | null, after: Element | null): CommentOrPIPosition<Element>[] =>
  commentsAndPIsIn(text).map(([, commentOrPI]) => ({ commentOrPI, after }));

export function commentsAndPIsInside<Element extends Branch>(parent: Element): CommentOrPIPosition<Element>[] {
  const positions = positionsIn<Element>(parent._unpacked()._text, null);
  for (let child = parent._first; child; child = child._next)
    for (const position of positionsIn(child._tail, child)) positions.push(position);
  return positions;
}

export function commentsAndPIsAround<Element extends Branch>(root: Element): CommentOrPIPosition<Element>[] {
  const { before = [], after = [] } = aroundRoots.get(root) ?? {};
  return [
    ...before.map((commentOrPI) => ({ commentOrPI, after: null })),
    ...after.map((commentOrPI) => ({ commentOrPI, after: root })),
  ];
}
