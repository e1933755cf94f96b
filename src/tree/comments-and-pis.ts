// Comments and instructions. Those inside an element stand in its text, and those around a root are noted here.

import type { CommentOrPI } from "../backends/tape/comment-or-pi.js";
import type { CommentOrPIPosition } from "../selector/element.js";
import type { Branch } from "./branch.js";
import { commentsAndPIsIn, type Text } from "./text.js";

export interface Surrounding {
  readonly before: readonly CommentOrPI[];
  readonly after: readonly CommentOrPI[];
}

export const aroundRoots: WeakMap<Branch, Surrounding> = new WeakMap();

export const placesIn = <Element>(text: Text | null, after: Element | null): CommentOrPIPosition<Element>[] =>
  commentsAndPIsIn(text).map(([, commentOrPI]) => ({ commentOrPI, after }));

export function commentsAndPIsInside<Element extends Branch>(parent: Element): CommentOrPIPosition<Element>[] {
  const places = placesIn<Element>(parent._unpacked()._text, null);
  for (let child = parent._first; child; child = child._next)
    for (const place of placesIn(child._tail, child)) places.push(place);
  return places;
}

export function commentsAndPIsAround<Element extends Branch>(root: Element): CommentOrPIPosition<Element>[] {
  const { before = [], after = [] } = aroundRoots.get(root) ?? {};
  return [
    ...before.map((commentOrPI) => ({ commentOrPI, after: null })),
    ...after.map((commentOrPI) => ({ commentOrPI, after: root })),
  ];
}
