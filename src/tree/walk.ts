// Walks over a subtree. None recurses, so no tree is too deep.

import type { Branch } from "./branch.js";

/** Calls `enter` and `leave` around each node's children, and unpacks none. They must not move any. */
export function walkNodes<Element extends Branch>(
  top: Element,
  enter: (element: Element) => void,
  leave: (element: Element) => void,
): void {
  let element = top;
  while (true) {
    enter(element);
    if (element.first) {
      element = element.first;
      continue;
    }
    for (; element !== top && !element.next; element = element.up as Element) leave(element);
    leave(element);
    if (element === top) return;
    element = element.next as Element;
  }
}

/** The same for every element. */
export function walk<Element extends Branch>(
  top: Element,
  enter: (element: Element) => void,
  leave: (element: Element) => void,
): void {
  walkNodes(top, (element) => enter(element.unpacked()), leave);
}

export function childrenOf<Element extends Branch>(parent: Element): Element[] {
  const children: Element[] = [];
  for (let child = parent.unpacked().first; child; child = child.next) children.push(child);
  return children;
}

/** The children, then each child's descendants. */
export function descendantsOf<Element extends Branch>(top: Element): Element[] {
  const descendants: Element[] = [];
  const addChildren = (parent: Element) => {
    for (let child = parent.first; child; child = child.next) descendants.push(child);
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
