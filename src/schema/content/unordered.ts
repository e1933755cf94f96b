// The walk through an `all` group, which is always the top and holds only leaves.

import type { Slot } from "./slots.js";
import type { SavedState, Walk } from "./walk.js";

/** A bit for each member that has been seen. */
type Seen = readonly number[];

const wordOf = ({ index }: Slot<unknown>): number => index >> 5;
const bitOf = ({ index }: Slot<unknown>): number => 1 << (index & 31);
const has = (seen: Seen, slot: Slot<unknown>): boolean => (seen[wordOf(slot)] & bitOf(slot)) !== 0;

export class UnorderedWalk<Leaf> implements Walk<Leaf, Seen> {
  readonly start: Seen;
  private readonly required: number[];
  private readonly mayBeEmpty: boolean;

  constructor(top: Slot<Leaf>) {
    this.start = new Array((top.end >> 5) + 1).fill(0);
    this.required = [...this.start];
    for (const member of top.children) if (member.min > 0) this.required[wordOf(member)] |= bitOf(member);
    this.mayBeEmpty = top.min === 0;
  }

  mayEnd(seen: Seen): boolean {
    if (this.mayBeEmpty && seen.every((word) => word === 0)) return true;
    return this.required.every((word, index) => (word & ~seen[index]) === 0);
  }

  next(seen: Seen, leaves: readonly Slot<Leaf>[]): Slot<Leaf>[] {
    return leaves.filter((slot) => !has(seen, slot));
  }

  step(seen: Seen, leaves: readonly Slot<Leaf>[]) {
    const slot = leaves.find((leaf) => !has(seen, leaf));
    if (!slot) return null;
    const config = [...seen];
    config[wordOf(slot)] |= bitOf(slot);
    return { config, slot };
  }

  isCommon(seen: Seen): boolean {
    return seen.length <= 8;
  }

  saved(seen: Seen): SavedState {
    return [seen];
  }

  restored([seen]: SavedState): Seen {
    return seen;
  }
}
