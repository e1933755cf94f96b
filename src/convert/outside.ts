// What lies outside the records: elements that hold none, and the attributes and text of those that do.

import type { Frame } from "../engine/match/frame.js";
import type { Observer } from "../engine/match/matcher.js";

export type Counts = [name: string, count: number][];

/** The name under which all past the first `MAX_NAMES` are counted. */
export const OTHERS = "*";
const MAX_NAMES = 20;
const NOT_DATA = /^xmlns(:|$)|^xml:space$|:(schemaLocation|noNamespaceSchemaLocation)$/;

function add(counts: Counts, name: string, count: number): void {
  for (const entry of counts)
    if (entry[0] === name) {
      entry[1] += count;
      return;
    }
  if (counts.length < MAX_NAMES || name === OTHERS) counts.push([name, count]);
  else add(counts, OTHERS, count);
}

export function addCounts(counts: Counts, more: Counts): void {
  for (const [name, count] of more) add(counts, name, count);
}

/** The totals grow only at a record and at the end, so they fit a checkpoint, and those of parts add up. */
export class OutsideCounter implements Observer {
  private readonly totals: Counts;
  /** What each open element has held since the last record. */
  private readonly pending = new Map<Frame<unknown>, Counts>();

  constructor(totals: Counts) {
    this.totals = totals;
  }

  passElement(parent: Frame<unknown>, name: string): void {
    add(this.pendingIn(parent), name, 1);
  }

  passText(parent: Frame<unknown>): void {
    add(this.pendingIn(parent), `${parent.node.name}/text()`, 1);
  }

  leave(frame: Frame<unknown>): void {
    const parent = frame.parent as Frame<unknown>;
    const { name, _attributeList: attributeList } = frame.node;
    const counts = this.pendingIn(parent);
    if (frame.hasRecords) {
      for (let at = 0; at < attributeList.length; at += 2)
        if (!NOT_DATA.test(attributeList[at])) add(counts, `${name}/@${attributeList[at]}`, 1);
      addCounts(counts, this.pending.get(frame) ?? []);
    } else add(counts, name, 1);
    this.pending.delete(frame);
  }

  settle(isNew: boolean): void {
    if (this.pending.size === 0) return;
    if (isNew) for (const counts of this.pending.values()) addCounts(this.totals, counts);
    this.pending.clear();
  }

  forget(frame: Frame<unknown>): void {
    this.pending.delete(frame);
  }

  private pendingIn(frame: Frame<unknown>): Counts {
    const counts = this.pending.get(frame) ?? [];
    if (counts.length === 0) this.pending.set(frame, counts);
    return counts;
  }
}
