// Which record a fault is in, and how far that record reaches.

import { localNameOf } from "../base/grammar.js";
import { MIB } from "../base/limits.js";
import { ownSlice } from "../base/strings.js";
import type { Frame } from "../match/frame.js";
import type { Builder } from "../tree/builder.js";
import { type Extent, extentOf, faultyTokenAt, startNameOf, type Tag, tagAt, tagsIn } from "./extent.js";
import { type RecentInput, spellingOf } from "./recent-input.js";

/** How far before and after a fault we look for a record that has lost its start tag. */
export const NEARBY: number = MIB;
const MOST_SIBLING_NAMES = 100;

/** More input must come before it can be told. */
export const UNKNOWN: unique symbol = Symbol("unknown");

export interface Broken {
  /** The element that it is in. */
  readonly home: Frame<unknown>;
  readonly from: number;
  readonly name: string;
}

export const startOf = (frame: Frame<unknown>): number => frame.node.position?.offset ?? frame.storedFrom;

/** The written names of the open elements, outermost first. */
export function namesDownTo(innermost: Frame<unknown>): string[] {
  const names: string[] = [];
  for (let frame = innermost; frame.parent; frame = frame.parent) names.push(frame.written);
  return names.reverse();
}

/** It goes by what the sound records so far were like. */
export class Locator {
  hasSeenRecord = false;
  /** Whether a record has held one of its own name. */
  nests = false;
  private readonly siblings = new Set<string>();
  private last: { home: Frame<unknown>; end: number } | null = null;
  private readonly input: RecentInput;

  constructor(input: RecentInput) {
    this.input = input;
  }

  passed(home: Frame<unknown>, end: number): void {
    this.last = { home, end };
  }

  /** Whether a well-formed record is just one: an unclosed section may have swallowed its end, and other records. It learns from those that are. */
  isSound(record: Frame<unknown>, end: number, isOutermost: boolean): boolean {
    const text = this.input.text(startOf(record), end);
    const name = startNameOf(text);
    // It comes from an entity.
    if (name === undefined) return true;
    if (text.indexOf(name, name.length + 1) < text.lastIndexOf(`</${name}`)) {
      const outline = { name, ancestors: [], siblings: this.siblings };
      const whole = extentOf(text, true, { ...outline, nests: true });
      if (whole && whole.length < text.length) return false;
      this.nests ||= isOutermost && extentOf(text, true, { ...outline, nests: false })?.end === "next";
    }
    if (!isOutermost) return true;
    this.passed(record.parent as Frame<unknown>, end);
    this.hasSeenRecord = true;
    if (this.siblings.size < MOST_SIBLING_NAMES && !this.siblings.has(name))
      this.siblings.add(ownSlice(name, 0, name.length));
    return true;
  }

  brokenOf(record: Frame<unknown>): Broken | null {
    const from = startOf(record);
    const name = startNameOf(this.input.text(from, from + record.written.length * 3 + 256));
    return name === undefined ? null : { home: record.parent as Frame<unknown>, from, name };
  }

  /** The record that a fault is in, though none is open: its start tag has the fault, or is lost. */
  unopened(frame: Frame<unknown>, builder: Builder, fault: number, isAll: boolean): Broken | null | typeof UNKNOWN {
    const { input } = this;
    const passed = Math.max(builder.offset, input.start, this.last?.end ?? 0);
    const from = passed + faultyTokenAt(input.text(passed, fault + 1), fault - passed);
    const ahead = input.text(from, from + NEARBY);
    const isEnough = isAll || ahead.length === NEARBY;
    const depth = namesDownTo(frame).length;
    const open = builder.path?.split("/").slice(1) ?? [];
    const mayBeRecord = (home: Frame<unknown>, name: string) =>
      this.siblings.has(name) ||
      home.active.some(
        (step) => !step.next && step.owner.role !== "keep" && [name, localNameOf(name)].some(step.couldMatch),
      );

    const name = startNameOf(ahead);
    if (name !== undefined && open.length === depth && mayBeRecord(frame, name)) return { home: frame, from, name };
    const tag = findTag(ahead, isAll, (name) => mayBeRecord(frame, name) || mayBeRecord(frame.parent ?? frame, name));
    if (!tag) return isEnough ? null : UNKNOWN;
    if (!tag.isEnd) return null;

    // An element that is open where the records are, and that nothing closes, is this record with a garbled name.
    let home = frame;
    while (home.parent?.parent && !home.hasRecords && !ahead.includes(`</${spellingOf(home.written)}`))
      home = home.parent;
    const skipped = open.slice(depth);
    if (!isEnough && (home !== frame || skipped.length > 0)) return UNKNOWN;
    if (!home.parent || (skipped.length > 0 && !ahead.startsWith(`</${tag.name}`))) return null;
    const start = this.last?.home === home ? this.last.end : this.contentOf(home);
    if (start < input.start) return null;
    return { home, from: start + input.text(start, from).search(/[^ \t\r\n]|$/), name: tag.name };
  }

  private contentOf(home: Frame<unknown>): number {
    const start = startOf(home);
    return start < this.input.start ? start : start + tagAt(this.input.text(start, start + NEARBY), 0).length;
  }

  /** Looks at ever more of the input, since most records are short. */
  extentOf({ home, from, name }: Broken, isAll: boolean): Extent | null {
    const { input, siblings } = this;
    const outline = { name, ancestors: namesDownTo(home).map(spellingOf), siblings };
    const isFirst = !this.hasSeenRecord;
    for (let size = 1024; ; size *= 4) {
      const text = input.text(from, from + size);
      const isRest = from + size >= input.end;
      const isLast = isRest && isAll;
      const flat = extentOf(text, isLast, { ...outline, nests: false });
      if (flat && (flat.end !== "next" || !(this.nests || isFirst))) return flat;
      const nested = flat && extentOf(text, isLast, { ...outline, nests: true });
      if (nested?.end === "own") return nested;
      if (nested || (flat && (isLast || size >= NEARBY * (isFirst ? 1 : 16)))) return flat;
      if (isRest) return isLast && !home.parent ? { length: text.length, end: "ancestor" } : null;
    }
  }
}

function findTag(text: string, isAll: boolean, isWanted: (name: string) => boolean): Tag | null {
  for (const tag of tagsIn(text, isAll)) if (isWanted(tag.name)) return tag;
  return null;
}
