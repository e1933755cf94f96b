// Copying trees, and comparing them.

import { declaredPrefix, prefixOf } from "../base/grammar.js";
import { packOf, TOP_ELEMENT } from "../tape/pack.js";
import type { Branch } from "./branch.js";
import { namespaceOf } from "./lineage.js";
import { copyOf, plain, type Text } from "./text.js";
import { hasOnlyLayout, isPreserved } from "./values.js";

function copyAlone<Element extends Branch>(original: Element): Element {
  const copy = original.spawn(original.name);
  if (original.pack) copy.packInto(packOf(original.pack, original.at), TOP_ELEMENT, original.legend, original.scope);
  else copy.locate(original.position);
  copy.list = original.list;
  copy.scope = original.scope;
  copy.hasMoved = original.hasMoved;
  copy.text = copyOf(original.text);
  return copy;
}

export function copyTree<Element extends Branch>(top: Element): Element {
  const topCopy = copyAlone(top);
  const pending = [[top, topCopy]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    for (let child = pair[0].first; child; child = child.next) {
      const copy = copyAlone(child);
      copy.tail = copyOf(child.tail);
      pair[1].link(copy);
      if (child.first) pending.push([child, copy]);
    }
  }
  return topCopy;
}

const sameText = (a: Text | null, b: Text | null): boolean => plain(a ?? "") === plain(b ?? "");

const ordinaryNames = ({ attributeList }: Branch): string[] =>
  attributeList.filter((name, index) => index % 2 === 0 && declaredPrefix(name) === null && name !== "xml:space");

function sameTag(a: Branch, b: Branch): boolean {
  const sameNamespace = (prefix: string | null) => prefix === null || namespaceOf(a, prefix) === namespaceOf(b, prefix);
  const names = ordinaryNames(a);
  return (
    a.name === b.name &&
    isPreserved(a) === isPreserved(b) &&
    sameNamespace(prefixOf(a.name) ?? "") &&
    names.length === ordinaryNames(b).length &&
    names.every((name) => a.attr(name) === b.attr(name) && sameNamespace(prefixOf(name)))
  );
}

export function areEqual(left: Branch, right: Branch): boolean {
  const pending = [[left, right]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [a, b] = pair;
    if (!sameTag(a.unpacked(), b.unpacked())) return false;
    const mindsLayout = a.scope.whitespace === "preserve" && b.scope.whitespace === "preserve";
    const comparesText = mindsLayout || !hasOnlyLayout(a) || !hasOnlyLayout(b);
    if (comparesText && !sameText(a.text, b.text)) return false;
    let [x, y] = [a.first, b.first];
    for (; x && y; [x, y] = [x.next, y.next]) {
      if (comparesText && !sameText(x.tail, y.tail)) return false;
      pending.push([x, y]);
    }
    if (x || y) return false;
  }
  return true;
}
