// Copying trees, and comparing them.

import { packOf, TOP_ELEMENT } from "../backends/tape/pack.js";
import { declaredPrefix, prefixOf } from "../util/grammar.js";
import type { Branch } from "./branch.js";
import { namespaceOf } from "./lineage.js";
import { copyOf, plain, type Text } from "./text.js";
import { hasOnlyLayout, isPreserved } from "./values.js";

function copyAlone<Element extends Branch>(original: Element): Element {
  const copy = original._spawn(original.name);
  if (original.pack)
    copy._packInto(packOf(original.pack, original._at), TOP_ELEMENT, original._nameTable, original._scope);
  else copy._locate(original.position);
  copy._list = original._list;
  copy._scope = original._scope;
  copy._hasMoved = original._hasMoved;
  copy._text = copyOf(original._text);
  return copy;
}

export function copyTree<Element extends Branch>(top: Element): Element {
  const topCopy = copyAlone(top);
  const pending = [[top, topCopy]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    for (let child = pair[0]._first; child; child = child._next) {
      const copy = copyAlone(child);
      copy._tail = copyOf(child._tail);
      pair[1]._link(copy);
      if (child._first) pending.push([child, copy]);
    }
  }
  return topCopy;
}

const sameText = (a: Text | null, b: Text | null): boolean => plain(a ?? "") === plain(b ?? "");

const ordinaryNames = ({ _attributeList: attributeList }: Branch): string[] =>
  attributeList.filter((name, index) => index % 2 === 0 && declaredPrefix(name) === null && name !== "xml:space");

function sameTag(a: Branch, b: Branch): boolean {
  const sameNamespace = (prefix: string | null) => prefix === null || namespaceOf(a, prefix) === namespaceOf(b, prefix);
  const names = ordinaryNames(a);
  return (
    a.name === b.name &&
    isPreserved(a) === isPreserved(b) &&
    sameNamespace(prefixOf(a.name) ?? "") &&
    names.length === ordinaryNames(b).length &&
    names.every((name) => a._attr(name) === b._attr(name) && sameNamespace(prefixOf(name)))
  );
}

export function areEqual(left: Branch, right: Branch): boolean {
  const pending = [[left, right]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [a, b] = pair;
    if (!sameTag(a._unpacked(), b._unpacked())) return false;
    const mindsLayout = a._scope.whitespace === "preserve" && b._scope.whitespace === "preserve";
    const comparesText = mindsLayout || !hasOnlyLayout(a) || !hasOnlyLayout(b);
    if (comparesText && !sameText(a._text, b._text)) return false;
    let [x, y] = [a._first, b._first];
    for (; x && y; [x, y] = [x._next, y._next]) {
      if (comparesText && !sameText(x._tail, y._tail)) return false;
      pending.push([x, y]);
    }
    if (x || y) return false;
  }
  return true;
}
