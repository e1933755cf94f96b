// Where in a content model an element may stand, and what may come after it. Repeats are counted, never written out.

import { isGroup, type Particle } from "./particles.js";

/** One use of a particle. */
export class Slot<Leaf> {
  readonly index: number;
  readonly parent: Slot<Leaf> | null;
  /** Its place among its parent's. */
  readonly rank: number;
  readonly kind: "sequence" | "choice" | "all" | "leaf";
  readonly leaf: Leaf | null;
  readonly children: readonly Slot<Leaf>[];
  /** 0 if a round of it may be empty. */
  readonly min: number;
  readonly max: number;

  /** Adds itself and all below it to `slots`, in order. */
  constructor({ min, max, term }: Particle<Leaf>, parent: Slot<Leaf> | null, rank: number, slots: Slot<Leaf>[]) {
    this.index = slots.push(this) - 1;
    this.parent = parent;
    this.rank = rank;
    this.kind = isGroup(term) ? term.kind : "leaf";
    this.leaf = isGroup(term) ? null : term;
    this.children = isGroup(term) ? term.particles.map((child, index) => new Slot(child, this, index, slots)) : [];
    const optional = this.children.filter((child) => child.min === 0).length;
    const mayBeEmpty =
      this.kind === "choice" ? optional > 0 : this.kind !== "leaf" && optional === this.children.length;
    this.min = mayBeEmpty ? 0 : min;
    this.max = max;
  }
}

/**
 * A leaf that has just been matched, and the round that each slot from the top down to it is in.
 * In an `all` group, which is always the top, the counts are the ranks of the members that have been seen.
 */
export interface Position<Leaf> {
  readonly slot: Slot<Leaf>;
  readonly counts: readonly number[];
}

export interface Followers<Leaf> {
  readonly positions: Position<Leaf>[];
  mayEnd: boolean;
}

function beginRound<Leaf>(slot: Slot<Leaf>, outer: readonly number[], round: number, found: Position<Leaf>[]): void {
  if (round > slot.max) return;
  // With no upper bound, all rounds from the least on are alike.
  const counts = [...outer, slot.max === Infinity ? Math.min(round, Math.max(slot.min, 1)) : round];
  if (slot.kind === "leaf") found.push({ slot, counts });
  else if (slot.kind === "sequence") enterFrom(slot, 0, counts, found);
  else for (const child of slot.children) beginRound(child, counts, 1, found);
}

/** Gives whether all the rest of the sequence may be left out. */
function enterFrom<Leaf>(sequence: Slot<Leaf>, rank: number, counts: readonly number[], found: Position<Leaf>[]) {
  for (let next = rank; next < sequence.children.length; next++) {
    beginRound(sequence.children[next], counts, 1, found);
    if (sequence.children[next].min > 0) return false;
  }
  return true;
}

/** Gives whether the content may end here. */
function leave<Leaf>(slot: Slot<Leaf>, counts: readonly number[], found: Position<Leaf>[]): boolean {
  const round = counts[counts.length - 1];
  const outer = counts.slice(0, -1);
  beginRound(slot, outer, round + 1, found);
  if (round < slot.min) return false;
  const { parent } = slot;
  if (!parent) return true;
  return (parent.kind === "choice" || enterFrom(parent, slot.rank + 1, outer, found)) && leave(parent, outer, found);
}

function followersInAll<Leaf>(top: Slot<Leaf>, seen: readonly number[]): Followers<Leaf> {
  const rest = top.children.filter(({ rank, max }) => max > 0 && !seen.includes(rank));
  return {
    positions: rest.map((slot) => ({ slot, counts: [...seen, slot.rank].sort((a, b) => a - b) })),
    mayEnd: (seen.length === 0 && top.min === 0) || rest.every(({ min }) => min === 0),
  };
}

/** With no positions, the content is at its start. */
export function followersOf<Leaf>(top: Slot<Leaf>, positions: readonly Position<Leaf>[]): Followers<Leaf> {
  if (top.kind === "all") return followersInAll(top, positions[0]?.counts ?? []);
  const followers: Followers<Leaf> = { positions: [], mayEnd: positions.length === 0 && top.min === 0 };
  if (positions.length === 0) beginRound(top, [], 1, followers.positions);
  for (const { slot, counts } of positions) if (leave(slot, counts, followers.positions)) followers.mayEnd = true;
  return followers;
}

/** Whether all that may follow `other` may follow `one`. Once the least is reached, fewer rounds leave more open. */
function covers<Leaf>(one: Position<Leaf>, other: Position<Leaf>): boolean {
  if (one.slot !== other.slot) return false;
  let slot = one.slot;
  for (let level = one.counts.length - 1; level >= 0; level--, slot = slot.parent as Slot<Leaf>) {
    const [own, theirs] = [one.counts[level], other.counts[level]];
    if (slot.max === Infinity ? own < theirs : own !== theirs && (own < slot.min || own > theirs)) return false;
  }
  return true;
}

export function withoutCovered<Leaf>(positions: readonly Position<Leaf>[]): Position<Leaf>[] {
  let kept: Position<Leaf>[] = [];
  for (const position of positions) {
    if (kept.some((one) => covers(one, position))) continue;
    kept = [...kept.filter((other) => !covers(position, other)), position];
  }
  return kept;
}
