// Plain paths. Where only strings are wanted, a pack is read as it is, and no node is made.

import type { PlainPath } from "../selector/element.js";
import { CDATA, CDATA_SIZE, END, END_SIZE, NAME_SHIFT, SPAN } from "../tape/layout.js";
import type { Tape } from "../tape/tape.js";
import type { Branch } from "./branch.js";
import { preserves } from "./scope.js";
import { hasPackedChildren } from "./tape-text.js";
import { hasChildren, isPreserved, ownValueOf, packedValueOf } from "./values.js";

/** Null until there is a match: most paths have one, and an array that is pushed to makes room for seventeen. */
type Found<Element> = (Element | string | null)[] | null;

function adding<Element>(found: Found<Element>, match: Element | string | null): Found<Element> {
  if (!found) return [match];
  found.push(match);
  return found;
}

/** `before`, and then what the path gives from its step `step` on. */
export function follow<Element extends Branch>(
  element: Element,
  path: PlainPath,
  step: number,
  before: Found<Element>,
  wantsOne: boolean,
): Found<Element> {
  const { names, gives } = path;
  if (step === names.length) {
    if (gives === "elements") return adding(before, element);
    if (gives === "text") return adding(before, ownValueOf(element));
    if (gives === "leaf text") return adding(before, hasChildren(element) ? null : (ownValueOf(element) ?? ""));
    const value = element.attr(path.attribute);
    return value === null ? before : adding(before, value);
  }
  if (element.pack && gives !== "elements") {
    return followPacked(
      element,
      element.at,
      path,
      step,
      before,
      wantsOne,
      gives !== "attribute" && isPreserved(element),
    );
  }
  const name = names[step];
  let found = before;
  for (let child = element.unpacked().first; child && !(wantsOne && found); child = child.next) {
    if (name === null || child.name === name) found = follow(child, path, step + 1, found, wantsOne);
  }
  return found;
}

function followPacked<Element extends Branch>(
  owner: Element,
  parent: number,
  path: PlainPath,
  step: number,
  before: Found<Element>,
  wantsOne: boolean,
  isKept: boolean,
): Found<Element> {
  const pack = owner.pack as Tape;
  const { words } = pack;
  const { elementNames } = pack.legend;
  const { whitespace } = owner.scope;
  const name = path.names[step];
  const isLast = step === path.names.length - 1;
  const wantsText = path.gives !== "attribute";
  let found = before;
  // The hottest loop of all, so it reads the words itself.
  for (
    let child = pack.contentAt(parent);
    words[child] !== END;
    child += words[child] === CDATA ? CDATA_SIZE : words[child + SPAN] + END_SIZE
  ) {
    if (words[child] === CDATA || (name !== null && elementNames[words[child] >> NAME_SHIFT] !== name)) continue;
    if (!isLast) {
      const isKeptInside = wantsText && preserves(pack.attributeAt(child, "xml:space"), isKept);
      found = followPacked(owner, child, path, step + 1, found, wantsOne, isKeptInside);
    } else if (wantsText) {
      const bare = whitespace === "collapse" ? null : pack.bareTextAt(child);
      if (bare !== null) found = adding(found, bare);
      else if (path.gives === "text") found = adding(found, packedValueOf(pack, child, whitespace, isKept));
      else
        found = adding(
          found,
          hasPackedChildren(pack, child) ? null : (packedValueOf(pack, child, whitespace, isKept) ?? ""),
        );
    } else {
      const value = pack.attributeAt(child, path.attribute);
      if (value !== null) found = adding(found, value);
    }
    if (wantsOne && found) break;
  }
  return found;
}
