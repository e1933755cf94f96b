// Walks over a subtree. None recurses, so no tree is too deep.

import type { Branch } from "./branch.js";

type Visit<Element> = (element: Element) => void;

/** Calls `enter` and `leave` around each node's children, without unpacking. The callbacks must not move nodes. */
export function walkNodes<Element extends Branch>(top: Element, enter: Visit<Element>, leave: Visit<Element>): void {
  let element = top;
  while (true) {
    enter(element);
    if (element._first) {
      element = element._first;
      continue;
    }
    for (; element !== top && !element._next; element = element._up as Element) leave(element);
    leave(element);
    if (element === top) return;
    element = element._next as Element;
  }
}

/** Like `walkNodes`, but unpacks as it goes, and so visits every element. */
export function walk<Element extends Branch>(top: Element, enter: Visit<Element>, leave: Visit<Element>): void {
  walkNodes(top, (element) => enter(element._unpacked()), leave);
}

export function childrenOf<Element extends Branch>(parent: Element): Element[] {
  const children: Element[] = [];
  for (let child = parent._unpacked()._first; child; child = child._next) children.push(child);
  return children;
}

/** The children, then each child's descendants. */
export function descendantsOf<Element extends Branch>(top: Element): Element[] {
  const descendants: Element[] = [];
  const addChildren = (parent: Element) => {
    for (let child = parent._first; child; child = child._next) descendants.push(child);
  };
  walk(top, addChildren, () => {});
  return descendants;
}

/** `top` and all below it, each before its children or after them. */
export function subtreeOf<Element extends Branch>(top: Element, order: "pre" | "post"): Element[] {
  const elements: Element[] = [];
  const add = (element: Element) => void elements.push(element);
  const pass = () => {};
  walk(top, order === "pre" ? add : pass, order === "pre" ? pass : add);
  return elements;
}
