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
  (a.list === b.list ||
    (a.attributeList.length === b.attributeList.length && beginsWith(a.attributeList, b.attributeList)));

/** Whether the two would be written alike. What is still packed is not looked into. */
function isAlike(top: Node, topCopy: Node): boolean {
  const pending = [[top, topCopy]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [element, copy] = pair;
    if (!sameText(element.unpacked().text, copy.unpacked().text)) return false;
    let [a, b] = [element.first, copy.first];
    for (; a && b; a = a.next, b = b.next) {
      if (a.name !== b.name || !sameText(a.tail, b.tail)) return false;
      if (a.hasMoved) {
        if (elementXml(a, b.scope) !== elementXml(b, b.scope)) return false;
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
    this.previous = record.previous;
    this.surroundings = this.describeSurroundings();
  }

  /** The ancestors' tags, which have been written, and where the record stands in them. */
  private describeSurroundings(): unknown[] {
    const description: unknown[] = [this.previous?.hasMoved];
    for (let at = this.parent; at; at = at.parent)
      description.push(at.name, at.list, at.text, at.hasMoved, at.previous, at.next, at.tail);
    return description;
  }

  get isRoot(): boolean {
    return this.parent === null;
  }

  /** The elements that now stand where the record did. */
  get successors(): Node[] {
    const { parent, previous, record } = this;
    if (!parent) return record.hasMoved ? [] : [record];
    const nodes: Node[] = [];
    for (let node = previous ? previous.next : parent.first; node; node = node.next) nodes.push(node);
    const now = this.describeSurroundings();
    const isAsItWas =
      now.length === this.surroundings.length && now.every((item, index) => item === this.surroundings[index]);
    if (isAsItWas && nodes.every((node) => node.tail === null)) return nodes;
    throw changedOutside(record);
  }

  get isUnchanged(): boolean {
    const { record, copy } = this;
    return sameTag(record, copy) && (record.pack !== null || isAlike(record, copy));
  }
}
