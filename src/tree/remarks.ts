// Comments and instructions. Those inside an element stand in its text, and those around a root are noted here.

import type { RemarkPlace } from "../selector/element.js";
import type { Remark } from "../tape/remark.js";
import type { Branch } from "./branch.js";
import { remarksIn, type Text } from "./text.js";

export interface Surrounding {
  readonly before: readonly Remark[];
  readonly after: readonly Remark[];
}

export const aroundRoots: WeakMap<Branch, Surrounding> = new WeakMap();

export const placesIn = <Element>(text: Text | null, after: Element | null): RemarkPlace<Element>[] =>
  remarksIn(text).map(([, remark]) => ({ remark, after }));

export function remarksInside<Element extends Branch>(parent: Element): RemarkPlace<Element>[] {
  const places = placesIn<Element>(parent._unpacked()._text, null);
  for (let child = parent._first; child; child = child._next)
    for (const place of placesIn(child._tail, child)) places.push(place);
  return places;
}

export function remarksAround<Element extends Branch>(root: Element): RemarkPlace<Element>[] {
  const { before = [], after = [] } = aroundRoots.get(root) ?? {};
  return [...before.map((remark) => ({ remark, after: null })), ...after.map((remark) => ({ remark, after: root }))];
}
