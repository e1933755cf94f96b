// Plain paths. Where only strings are wanted, a pack is read as it is, and no node is made.

import type { PlainPath } from "../selector/element.js";
import { END_SIZE } from "../tape/layout.js";
import type { Tape } from "../tape/tape.js";
import type { Branch } from "./branch.js";
import { preserves } from "./scope.js";
import { isStart, nextTag } from "./tape-text.js";
import type { Whitespace } from "./text.js";
import { isPreserved, ownValueOf, packedValueOf } from "./values.js";

type Found<Element> = (Element | string | null)[];

/** Adds to `found` what the path gives from its step `step` on, until there are `most`. */
export function follow<Element extends Branch>(
  element: Element,
  path: PlainPath,
  step: number,
  found: Found<Element>,
  most: number,
): void {
  const { names, gives } = path;
  if (step === names.length) {
    const result =
      gives === "elements" ? element : gives === "text" ? ownValueOf(element) : element.attr(path.attribute);
    if (result !== null || gives === "text") found.push(result);
  } else if (element.pack && gives !== "elements") {
    followPacked(
      element.pack,
      element.at,
      path,
      step,
      found,
      most,
      element.scope.whitespace,
      gives === "text" && isPreserved(element),
    );
  } else {
    const name = names[step];
    for (let child = element.unpacked().first; child && found.length < most; child = child.next) {
      if (name === null || child.name === name) follow(child, path, step + 1, found, most);
    }
  }
}

function followPacked(
  pack: Tape,
  parent: number,
  path: PlainPath,
  step: number,
  found: Found<unknown>,
  most: number,
  whitespace: Whitespace,
  isKept: boolean,
): void {
  const name = path.names[step];
  const isLast = step === path.names.length - 1;
  const wantsText = path.gives === "text";
  for (
    let child = nextTag(pack, pack.contentAt(parent));
    isStart(pack, child);
    child = nextTag(pack, pack.endOf(child) + END_SIZE)
  ) {
    if (name !== null && pack.nameAt(child) !== name) continue;
    if (!isLast)
      followPacked(
        pack,
        child,
        path,
        step + 1,
        found,
        most,
        whitespace,
        wantsText && preserves(pack.attributeAt(child, "xml:space"), isKept),
      );
    else if (wantsText) found.push(packedValueOf(pack, child, whitespace, isKept));
    else {
      const value = pack.attributeAt(child, path.attribute);
      if (value !== null) found.push(value);
    }
    if (found.length >= most) return;
  }
}
