// Detects edits to kept elements. An edit can still reach them after they are written, and the change would be lost.

import { errorAt } from "../engine/match/matcher.js";
import { REPLACEABLE } from "../tree/branch.js";
import type { Node } from "../tree/node.js";
import { elementXml } from "../tree/xml.js";
import { badOption, type XmlError } from "../util/errors.js";

/** The input to read between two checks, as a multiple of what is checked. It keeps the work linear. */
const READ_PER_CHECKED = 32;

export const changedOutside = (node: Node): XmlError =>
  errorAt(
    node,
    badOption(
      "An edit changed what is outside its element, which has already been written; match the outer element instead",
    ),
  );

/** The elements that are kept in one ancestor, each with its XML from when an edit could first see it. */
class Level {
  readonly parent: Node;
  private readonly written = new Map<Node, string>();
  /** Those that `keepLast` will let go. */
  private replaceable: Node[] = [];

  constructor(parent: Node) {
    this.parent = parent;
  }

  noteUpTo(last: Node | null): void {
    if (this.replaceable.some((node) => !node._isListed)) this.forgetReplaced();
    for (let node = last; node && !this.written.has(node); node = node._previous) {
      if (node._hasMoved) throw changedOutside(node);
      this.written.set(node, elementXml(node, node._scope));
      if (node._flags & REPLACEABLE) this.replaceable.push(node);
    }
  }

  private forgetReplaced(): void {
    for (const node of this.replaceable) {
      if (node._isListed) continue;
      this.checkOne(node);
      this.written.delete(node);
    }
    this.replaceable = this.replaceable.filter((node) => node._isListed);
  }

  /** Returns the length of what it has checked. */
  check(): number {
    let length = 0;
    for (const node of this.written.keys()) length += this.checkOne(node);
    return length;
  }

  private checkOne(node: Node): number {
    const xml = this.written.get(node) as string;
    if (node._hasMoved || node._previous?._hasMoved || elementXml(node, node._scope) !== xml)
      throw changedOutside(node);
    return xml.length;
  }
}

/**
 * Finds changes to kept elements: periodically while reading, and at the latest when edits can no longer reach them.
 */
export class KeptWatch {
  /** For each ancestor of the last record, from the root down. */
  private readonly levels: Level[] = [];
  private nextCheck = 0;

  /** Call before the record's edits. */
  note(record: Node): void {
    const { levels } = this;
    const line = record.ancestors.reverse();
    let shared = 0;
    while (shared < levels.length && levels[shared].parent === line[shared]) shared++;
    while (levels.length > shared) levels.pop()?.check();
    for (let depth = 0; depth < line.length; depth++) {
      levels[depth] ??= new Level(line[depth]);
      levels[depth].noteUpTo((line[depth + 1] ?? record)._previous);
    }
  }

  /** Call after the record's edits, with the number of bytes read so far. */
  checkIfDue(offset: number): void {
    if (offset >= this.nextCheck) this.nextCheck = offset + READ_PER_CHECKED * this.check();
  }

  check(): number {
    return this.levels.reduce((length, level) => length + level.check(), 0);
  }
}
