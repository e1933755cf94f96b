// Which bytes a broken record has. The answer depends only on the input and on the open elements, which a checkpoint
// stores. What is remembered here only saves reading the same bytes again.

import { isWorthRescanning } from "../../backends/scanner.js";
import { isSpace, localNameOf } from "../../util/grammar.js";
import { type Limits, LONGEST_STRING, MIB } from "../../util/limits.js";
import type { Frame } from "../match/frame.js";
import { Nesting } from "./nesting.js";
import type { RecentInput } from "./recent-input.js";
import { NEARBY } from "./recoverable.js";
import { type Tag, tagsIn } from "./tags.js";

/** A lost end tag shows only at the parent's end. That may be this many times `limits.recordBytes` away. */
const LOOKAHEAD_RECORDS = 16;
const MAX_UNCLOSED = 1_000_000;

/** A computation that yields while it waits for more input. */
export type Waiting<Result> = Generator<void, Result, void>;

export interface Broken {
  /** The element that it is in. */
  readonly home: Frame<unknown>;
  readonly from: number;
  readonly to: number;
  /** Only if it has lost its start tag: all from this offset on was taken for the content of `home`. */
  readonly mistakenFrom?: number;
}

/** Where a part ends. A sound record ends there, so what is open then, but for these ancestors, is unclosed. */
export interface PartEnd {
  readonly offset: number;
  /** The offsets of their start tags. */
  readonly ancestors: readonly (number | undefined)[];
}

export const startOf = (frame: Frame<unknown>): number => frame.node.position?.offset ?? frame.storedFrom;

/** The written names of the open elements, outermost first. */
export function namesDownTo(innermost: Frame<unknown>): string[] {
  const names: string[] = [];
  for (let frame = innermost; frame.parent; frame = frame.parent) names.push(frame.written);
  return names.reverse();
}

const mayBeRecordIn = (home: Frame<unknown>, name: string): boolean =>
  home.active.some(
    (step) => !step.next && step.owner.role !== "keep" && [name, localNameOf(name)].some(step.couldMatch),
  );

export class Locator {
  /** Whether the document has come to its end. */
  isComplete = false;
  /** What the last search for an unclosed element has found on its way. */
  unclosed: ReadonlyMap<number, number> = new Map();
  /** The longest way that such a search has gone. */
  farthest = 0;
  private readonly input: RecentInput;
  private readonly limits: Limits;
  private readonly partEnd: PartEnd;

  constructor(input: RecentInput, limits: Limits, partEnd: PartEnd) {
    this.input = input;
    this.limits = limits;
    this.partEnd = partEnd;
  }

  /** How far the input can be read on from this offset, and whether that is all there will be. */
  availableFrom(offset: number): { to: number; isLast: boolean } {
    const stop = this.partEnd.offset > offset ? this.partEnd.offset : Number.POSITIVE_INFINITY;
    return { to: Math.min(this.input.end, stop), isLast: this.isComplete || this.input.end >= stop };
  }

  /** The tags from an offset on, with null wherever more input must come first. It gives up past `most()` bytes. */
  private *tagsFrom(from: number, most: () => number, isOpen?: Nesting["isOpen"]): Generator<Tag | null, boolean> {
    const longestToken = Math.min(this.limits.recordBytes, LONGEST_STRING) + 4 * MIB;
    let unfinished = 0;
    for (let at = from, size = 1024; at - from <= most(); ) {
      const { to, isLast } = this.availableFrom(from);
      if (!isLast && (to === at + unfinished || !isWorthRescanning(unfinished, to - at, true))) {
        yield null;
        continue;
      }
      const bytes = this.input.slice(at, Math.min(to, at + Math.max(size, unfinished * 2)));
      const isRest = isLast && at + bytes.length === to;
      const done = (yield* tagsIn(bytes, at, isRest, isOpen)) || +(bytes.length > longestToken);
      if (isRest) return true;
      unfinished = bytes.length > longestToken ? 0 : bytes.length - done;
      at += done;
      size = Math.min(size * 4, MIB);
    }
    return false;
  }

  /** Where the element that begins there ends, if the input before `limit` tells. */
  endBefore(home: Frame<unknown>, from: number, limit: number): number | null {
    const nesting = new Nesting(home.written, this.input.indentAt);
    for (const tag of tagsIn(this.input.slice(from, limit), from, false, nesting.isOpen)) {
      nesting.add(tag);
      if (nesting.end !== null) break;
    }
    return nesting.end;
  }

  /** Where the element that begins there ends. Null if the input is cut, or passes a limit, before that shows. */
  *endOf(home: Frame<unknown>, from: number, isRecord = true): Waiting<number | null> {
    const known = this.unclosed.get(from);
    if (known !== undefined) return known;
    const nesting = new Nesting(home.written, this.input.indentAt);
    const most = () => this.limits.recordBytes * (nesting.hasNext || !isRecord ? LOOKAHEAD_RECORDS : 1);
    const tags = this.tagsFrom(from, most, nesting.isOpen);
    while (nesting.end === null) {
      const { done, value } = tags.next();
      if (done) {
        const { to } = this.availableFrom(from);
        // A root has no parent whose end tag could follow it.
        if (!value || (home.parent && to !== this.partEnd.offset)) return null;
        nesting.endParent(to);
      } else if (value) {
        nesting.add(value);
        this.farthest = Math.max(this.farthest, value.to - from);
      } else yield;
      if (nesting.depth > MAX_UNCLOSED) return null;
    }
    if (nesting.unclosed.has(from)) this.unclosed = nesting.unclosed;
    return nesting.end;
  }

  /**
   * The record that an error is in, though none is open: its start tag has the error, or is lost.
   * @param frame The innermost open element that is followed, and `isInnermost` whether no other is open inside it.
   * @param passed The offset of the last tag before the error.
   */
  *unopened(frame: Frame<unknown>, isInnermost: boolean, passed: number, errorAt: number): Waiting<Broken | null> {
    const floor = Math.max(errorAt - NEARBY, this.input.start);
    const from = Math.max(passed, floor);
    const between: Tag[] = [];
    for (const tag of this.tagsFrom(from, () => errorAt - from + NEARBY)) {
      if (!tag) yield;
      else if (tag.from > errorAt + NEARBY) break;
      else if (tag.to <= errorAt && !tag.isCut) continue;
      else if (!mayBeRecordIn(frame, tag.name) && !mayBeRecordIn(frame.parent ?? frame, tag.name)) between.push(tag);
      else if (tag.kind === "end") return yield* this.endingWith(tag, between, frame, floor);
      else {
        const hasError = isInnermost && between.length === 0 && tag.from <= errorAt && mayBeRecordIn(frame, tag.name);
        const to = hasError ? yield* this.endOf(frame, tag.from) : null;
        return to === null ? null : { home: frame, from: tag.from, to };
      }
    }
    return null;
  }

  /** The record that has this end tag and no start tag. It takes in all since the last thing that was handed out or kept. */
  private *endingWith(end: Tag, between: Tag[], frame: Frame<unknown>, floor: number): Waiting<Broken | null> {
    const opened: string[] = [];
    const closed = new Set([end.name]);
    for (const { name, kind } of between) {
      if (kind === "start") opened.push(name);
      else if (kind === "end" && opened.includes(name)) opened.length = opened.lastIndexOf(name);
      else if (kind === "end") closed.add(name);
    }
    // An open element is part of the record if it ends inside it, or never does, as with a misspelled start tag.
    let home = frame;
    for (; home.parent?.parent && !home.hasRecords && !home.isOnPath && startOf(home) >= floor; home = home.parent) {
      const start = startOf(home);
      if (closed.has(home.written)) continue;
      if (this.partEnd.ancestors.includes(start)) break;
      if ((yield* this.endOf(home.parent, start, false)) === null) return null;
      if (!this.unclosed.has(start)) break;
    }
    const leavesHome = opened.length > 0 || namesDownTo(home).some((name) => closed.has(name));
    if (!home.parent || leavesHome || !mayBeRecordIn(home, end.name)) return null;
    const start = home.settledTo || startOf(home);
    if (start < floor) return null;
    const bytes = this.input.slice(start, end.to);
    const content = home.settledTo ? 0 : (tagsIn(bytes, 0, true).next().value as Tag).to;
    const from = start + bytes.findIndex((byte, at) => at >= content && !isSpace(byte));
    return { home, from, to: end.to, mistakenFrom: home.settledTo || start + 1 };
  }
}
