// Counted content models: a position (Glushkov) automaton with counters, so `maxOccurs="5000"` is never unrolled.
//
// A position is the leaf that matched last, with the number of rounds (repetitions) left for it and for each group
// around it. In `(a{2,3}, b)`, after one `a` the position is "a, 1 to 2 more", so only `a` may follow. After two it is
// "a, 0 to 1 more", so `b` may follow too.
//
// Nested counts can be ambiguous: in `(a{1,2}){2}`, the second `a` may be in either round of the group. So the
// automaton follows a set of positions, one for each reading of the input, and merges them where it can.

import { XmlError } from "../../util/errors.js";
import type { Slot } from "./slots.js";

/** The most positions that are followed at once. */
const MAX_READINGS = 256;

/** The current round of a slot. `outer` is the current round of its parent. */
export interface Position<Leaf> {
  readonly slot: Slot<Leaf>;
  /** How many more rounds must follow, and how many may. */
  readonly least: number;
  readonly most: number;
  readonly outer: Position<Leaf> | null;
}

function nextRound<Leaf>({ slot, least, most, outer }: Position<Leaf>): Position<Leaf> {
  return { slot, least: Math.max(least - 1, 0), most: most - 1, outer };
}

/** Starts the first round of `slot`, and of each of its ancestors below `around`. */
function firstRound<Leaf>(slot: Slot<Leaf> | null, around: Position<Leaf> | null): Position<Leaf> | null {
  if (!slot || slot === around?.slot) return around;
  return { slot, least: Math.max(slot.min - 1, 0), most: slot.max - 1, outer: firstRound(slot.parent, around) };
}

function rankFrom(index: number, leaves: readonly Slot<unknown>[]): number {
  let low = 0;
  for (let high = leaves.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (leaves[middle].index < index) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The positions at `leaves` that may follow one of `positions`. Empty `positions` mean the start of the content. */
export function followersOf<Leaf>(positions: readonly Position<Leaf>[], leaves: readonly Slot<Leaf>[]) {
  const found: Position<Leaf>[] = [];
  const enter = (from: number, to: number, depth: number, around: Position<Leaf> | null) => {
    for (let rank = rankFrom(from, leaves); rank < leaves.length && leaves[rank].index < to; rank++)
      if (leaves[rank].beginsFrom <= depth) found.push(firstRound(leaves[rank], around) as Position<Leaf>);
  };
  if (positions.length === 0) enter(0, Infinity, 0, null);
  for (const position of positions) {
    for (let at: Position<Leaf> | null = position; at; at = at.outer) {
      const { slot } = at;
      if (at.most > 0) enter(slot.index, slot.endOfFirsts, slot.depth, nextRound(at));
      if (at.least > 0) break;
      enter(slot.end, slot.endOfFollowers, slot.depth, at.outer);
      if (!slot.mayBeLast) break;
    }
  }
  return found;
}

export function mayEndAt(position: Position<unknown> | null): boolean {
  return !position || (position.least === 0 && position.slot.mayBeLast && mayEndAt(position.outer));
}

/** Whether all that may follow `other` may follow `one`. Both are of the same slot. */
function covers<Leaf>(one: Position<Leaf> | null, other: Position<Leaf> | null): boolean {
  if (!one || !other || one === other) return true;
  return one.least <= other.least && one.most >= other.most && covers(one.outer, other.outer);
}

/** Joins two positions of one slot, if they differ in only one count and its two ranges overlap or touch. */
function joined<Leaf>(one: Position<Leaf> | null, other: Position<Leaf> | null): Position<Leaf> | null {
  if (!one || !other) return null;
  const { slot, least, most, outer } = one;
  if (least === other.least && most === other.most) {
    const around = joined(outer, other.outer);
    return around && { slot, least, most, outer: around };
  }
  const hasGap = least > other.most + 1 || other.least > most + 1;
  if (hasGap || !covers(outer, other.outer) || !covers(other.outer, outer)) return null;
  return { slot, least: Math.min(least, other.least), most: Math.max(most, other.most), outer };
}

function unionOf<Leaf>(one: Position<Leaf>, other: Position<Leaf>): Position<Leaf> | null {
  if (one.slot !== other.slot) return null;
  if (covers(one, other)) return one;
  return covers(other, one) ? other : joined(one, other);
}

/** Merges positions into fewer that allow exactly the same continuations. */
export function merged<Leaf>(positions: readonly Position<Leaf>[]): Position<Leaf>[] {
  if (positions.length > MAX_READINGS)
    throw new XmlError(
      "ERR_XML_LIMIT",
      `The content model allows more than ${MAX_READINGS} ways to count these elements`,
    );
  const kept: Position<Leaf>[] = [];
  for (let position of positions) {
    for (let index = kept.length - 1; index >= 0; index--) {
      const union = unionOf(kept[index], position);
      if (!union) continue;
      kept.splice(index, 1);
      position = union;
      index = kept.length;
    }
    kept.push(position);
  }
  return kept;
}
