// What lies outside the records and is not written: elements that hold no record, and the attributes and text of those
// that do.

import type { Frame } from "../engine/match/frame.js";
import type { Observer } from "../engine/match/matcher.js";
import { type Probe, type Reach, reachesOf } from "../selector/reach.js";
import { cached } from "../util/cached.js";
import { isBlank, localNameOf } from "../util/grammar.js";

export type Counts = [name: string, count: number][];

/** Stands for all further names. */
const OTHERS = "*";
const MOST_SHOWN = 20;
const MOST_COUNTED = 2000;
const NOT_DATA = /^xmlns(:|$)|^xml:space$|:(schemaLocation|noNamespaceSchemaLocation)$/;

/** Gives the function that adds to the totals, with room for this many names. */
function adderTo(totals: Counts, room: number): (name: string, count: number) => void {
  const entries = new Map(totals.map((entry) => [entry[0], entry]));
  return (name, count) => {
    const key = entries.has(name) || entries.size < room ? name : OTHERS;
    const entry = entries.get(key) ?? [key, 0];
    if (!entries.has(key)) totals.push(entry);
    entries.set(key, entry);
    entry[1] += count;
  };
}

export function addCounts(totals: Counts, more: Counts, room = MOST_COUNTED): void {
  const addTo = adderTo(totals, room);
  for (const [name, count] of more) addTo(name, count);
}

/** For the result: the first names, and the rest as one. */
export function shownCounts(counts: Counts): Record<string, number> {
  const shown: Counts = [];
  addCounts(shown, counts, MOST_SHOWN);
  return Object.fromEntries(shown);
}

const passes = (name: string, test: string): boolean => test.endsWith("*") || localNameOf(test) === localNameOf(name);

function leadsTo({ up, down }: Reach, frame: Frame<unknown>): boolean {
  const { name } = frame.node;
  if (down.length > 0) return frame.has("keep") && passes(name, down[down.length - 1].name);
  return typeof up === "number" ? ((frame.recordLevels >> (up - 1)) & 1) === 1 : up !== null && passes(name, up);
}

/** The totals grow only at a record and at the end, so they fit a checkpoint, and those of parts add up. */
export class OutsideCounter implements Observer {
  private readonly addToTotals: (name: string, count: number) => void;
  /** What the fields read outside the records. */
  private readonly reaches: readonly Reach[];
  /** A name is counted apart everywhere or nowhere, or its total would be too low. */
  private readonly names: Set<string>;
  /** What each open element has held since the last record. */
  private readonly pending = new Map<Frame<unknown>, Map<string, number>>();
  /** The elements that are kept for a field. They are written only if a record follows. */
  private unused: { readonly parent: Frame<unknown>; readonly name: string; count: number }[] = [];

  constructor(totals: Counts, probes: readonly Probe[] = []) {
    this.addToTotals = adderTo(totals, MOST_COUNTED);
    this.reaches = reachesOf(probes);
    this.names = new Set(totals.map(([name]) => name));
  }

  passElement(parent: Frame<unknown>, name: string): void {
    this.count(parent, name);
  }

  passText(parent: Frame<unknown>): void {
    this.count(parent, `${parent.node.name}/text()`);
  }

  leave(frame: Frame<unknown>): void {
    const parent = frame.parent as Frame<unknown>;
    const reaches = this.reaches.filter((reach) => leadsTo(reach, frame));
    const isOnTheWay =
      frame.has("keep") && this.reaches.some(({ down }) => down.some(({ name }) => passes(frame.node.name, name)));
    if (frame.hasRecords || isOnTheWay) this.countUnread(frame, reaches);
    else this.count(parent, frame.node.name);
    if (frame.hasRecords) {
      for (const kept of this.unused) if (kept.parent === frame) this.count(parent, kept.name, kept.count);
    } else if (isOnTheWay) this.noteKept(parent, frame.node.name);
    this.forget(frame);
  }

  settle(isNew: boolean): void {
    if (this.unused.length > 0) this.unused = [];
    if (this.pending.size === 0) return;
    if (isNew)
      for (const counts of this.pending.values()) counts.forEach((count, name) => void this.addToTotals(name, count));
    this.pending.clear();
  }

  forget(frame: Frame<unknown>): void {
    if (this.unused.length > 0) this.unused = this.unused.filter(({ parent }) => parent !== frame);
    this.pending.delete(frame);
  }

  private noteKept(parent: Frame<unknown>, name: string): void {
    const same = this.unused.findLast((kept) => kept.parent === parent && kept.name === name);
    if (same) same.count++;
    else if (this.unused.length < MOST_COUNTED) this.unused.push({ parent, name, count: 1 });
  }

  /** Counts the parts of an element that no field reads. */
  private countUnread(frame: Frame<unknown>, reaches: readonly Reach[]): void {
    const { node } = frame;
    const parent = frame.parent as Frame<unknown>;
    const attributes = node._attributeList;
    for (let at = 0; at < attributes.length; at += 2) {
      const isRead = reaches.some(({ attribute }) => attribute !== undefined && passes(attributes[at], attribute));
      if (!isRead && !NOT_DATA.test(attributes[at])) this.count(parent, `${node.name}/@${attributes[at]}`);
    }
    const texts = frame.hasRecords ? [] : reaches.filter(({ isWhole }) => isWhole);
    if (texts.length > 0) {
      if (!node.isLeaf && texts.every(({ isOwnText }) => isOwnText))
        for (const { name } of node.children) this.count(parent, name);
      return;
    }
    // The matcher has told nothing of the content of an element that it took in one piece.
    if (node._isContentUntouched) {
      if (!isBlank(node.value ?? "")) this.count(parent, `${node.name}/text()`);
      for (const { name } of node.children) this.count(parent, name);
    }
    for (const [name, count] of this.pending.get(frame) ?? []) this.count(parent, name, count);
  }

  private count(frame: Frame<unknown>, name: string, count = 1): void {
    const { names, pending } = this;
    if (names.size < MOST_COUNTED) names.add(name);
    const counts = cached(pending, frame, () => new Map<string, number>());
    const key = names.has(name) ? name : OTHERS;
    counts.set(key, (counts.get(key) ?? 0) + count);
  }
}
