import { badOption } from "../base/errors.js";
import { placeOf } from "../match/matcher.js";
import type { Node } from "../tree/node.js";
import { elementXml } from "../tree/xml.js";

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

  /** All around the record that has been written: its ancestors' tags, and the elements kept in them. */
  private describeSurroundings(): unknown[] {
    const description: unknown[] = [];
    let lastWritten = this.previous;
    for (let at = this.parent; at; lastWritten = at.previous, at = at.parent) {
      description.push(at.name, at.list, at.text, at.hasMoved, at.next, at.tail);
      for (let kept = lastWritten; kept; kept = kept.previous)
        description.push(kept, kept.parent, elementXml(kept, kept.scope));
    }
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
    throw placeOf(
      record,
      badOption(
        "An edit changed what is outside its element, which has already been written; match the outer element instead",
      ),
    );
  }

  get isUnchanged(): boolean {
    const { record, copy } = this;
    if (record.name !== copy.name) return false;
    if (record.pack && record.list === copy.list) return true;
    return elementXml(record, record.scope) === elementXml(copy, copy.scope);
  }
}
