import type { Node } from "../tree/node.js";
import { plain, type Text } from "../tree/text.js";
import { elementXml } from "../tree/xml.js";
import { changedOutside } from "./kept.js";
import { isUntouched } from "./original.js";
import { beginsWith } from "./start-tag.js";

const cdataOf = (text: Text | null): string => (typeof text === "object" && text?.exact.join()) || "";

const sameText = (a: Text | null, b: Text | null): boolean =>
  a === b || (plain(a ?? "") === plain(b ?? "") && cdataOf(a) === cdataOf(b));

const sameTag = (a: Node, b: Node): boolean =>
  a.name === b.name &&
  (a._list === b._list ||
    (a._attributeList.length === b._attributeList.length && beginsWith(a._attributeList, b._attributeList)));

/** Whether the two would be written alike. Content that was never touched is not compared. */
function isAlike(top: Node, topCopy: Node): boolean {
  const pending = [[top, topCopy]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [element, copy] = pair;
    if (!sameText(element._unpacked()._text, copy._unpacked()._text)) return false;
    let [a, b] = [element._first, copy._first];
    for (; a && b; a = a._next, b = b._next) {
      if (a.name !== b.name || !sameText(a._tail, b._tail)) return false;
      if (a._hasMoved) {
        if (elementXml(a, b._scope) !== elementXml(b, b._scope)) return false;
      } else if (!sameTag(a, b)) return false;
      else if (!isUntouched(a, b)) pending.push([a, b]);
    }
    if (a || b) return false;
  }
  return true;
}

/** A record and its surroundings as they are before its edits. */
export class Snapshot {
  readonly copy: Node;
  private readonly record: Node;
  private readonly parent: Node | null;
  private readonly previous: Node | null;
  private readonly surroundings: unknown[];

  constructor(record: Node) {
    this.record = record;
    this.copy = record.clone();
    this.parent = record.parent;
    this.previous = record._previous;
    this.surroundings = this.describeSurroundings();
  }

  /** The ancestors' tags, which have been written, and where the record stands in them. */
  private describeSurroundings(): unknown[] {
    const description: unknown[] = [this.previous?._hasMoved];
    for (let at = this.parent; at; at = at.parent)
      description.push(at.name, at._list, at._text, at._hasMoved, at._previous, at._next, at._tail);
    return description;
  }

  get isRoot(): boolean {
    return this.parent === null;
  }

  /** The elements that now stand where the record did. */
  get successors(): Node[] {
    const { parent, previous, record } = this;
    if (!parent) return record._hasMoved ? [] : [record];
    const nodes: Node[] = [];
    for (let node = previous ? previous._next : parent._first; node; node = node._next) nodes.push(node);
    const now = this.describeSurroundings();
    const isAsItWas =
      now.length === this.surroundings.length && now.every((item, index) => item === this.surroundings[index]);
    if (isAsItWas && nodes.every((node) => node._tail === null)) return nodes;
    throw changedOutside(record);
  }

  get isUnchanged(): boolean {
    const { record, copy } = this;
    return sameTag(record, copy) && (record._isContentUntouched || isAlike(record, copy));
  }
}
