// The walk through sequences and choices.

import { followersOf, mayEndAt, merged, type Position } from "./positions.js";
import type { Slot } from "./slots.js";
import type { SavedState, Walk } from "./walk.js";

/** Past this many counted rounds, a configuration seldom comes up twice, and is not worth caching. */
const COMMON_ROUNDS = 200;

/** JSON has no `Infinity`. */
const UNBOUNDED = -1;

type Readings<Leaf> = readonly Position<Leaf>[];

function countedRounds(position: Position<unknown> | null): number {
  if (!position) return 0;
  const { slot, least, most, outer } = position;
  return (most === Infinity ? Math.max(slot.min - 1, 0) - least : slot.max - 1 - most) + countedRounds(outer);
}

function savedPosition(position: Position<unknown>): number[] {
  const saved = [position.slot.index];
  for (let at: Position<unknown> | null = position; at; at = at.outer)
    saved.push(at.least, at.most === Infinity ? UNBOUNDED : at.most);
  return saved;
}

function restoredPosition<Leaf>(slot: Slot<Leaf>, [least, most, ...outer]: readonly number[]): Position<Leaf> {
  return {
    slot,
    least,
    most: most === UNBOUNDED ? Infinity : most,
    outer: slot.parent && restoredPosition(slot.parent, outer),
  };
}

export class OrderedWalk<Leaf> implements Walk<Leaf, Readings<Leaf>> {
  readonly start: Readings<Leaf> = [];
  private readonly slots: readonly Slot<Leaf>[];

  constructor(slots: readonly Slot<Leaf>[]) {
    this.slots = slots;
  }

  mayEnd(readings: Readings<Leaf>): boolean {
    return readings.length === 0 ? this.slots[0].min === 0 : readings.some(mayEndAt);
  }

  next(readings: Readings<Leaf>, leaves: readonly Slot<Leaf>[]): Slot<Leaf>[] {
    return [...new Set(followersOf(readings, leaves).map(({ slot }) => slot))];
  }

  step(readings: Readings<Leaf>, leaves: readonly Slot<Leaf>[]) {
    const followers = followersOf(readings, leaves);
    if (followers.length === 0) return null;
    return { config: followers.length > 1 ? merged(followers) : followers, slot: followers[0].slot };
  }

  isCommon(readings: Readings<Leaf>): boolean {
    return readings.reduce((rounds, position) => rounds + countedRounds(position), 0) <= COMMON_ROUNDS;
  }

  saved(readings: Readings<Leaf>): SavedState {
    return readings.map(savedPosition);
  }

  restored(saved: SavedState): Readings<Leaf> {
    return saved.map(([index, ...counts]) => restoredPosition(this.slots[index], counts));
  }
}
