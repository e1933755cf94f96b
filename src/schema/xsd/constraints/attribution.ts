// Unique Particle Attribution (UPA, or one-unambiguity), 3.8.6: an element must match at most one particle, without
// looking ahead. `(a?, a)` breaks the rule, since a first `a` could be either particle. `(a{2}, a)` does not, since the
// count decides.
//
// The check looks for two leaves that match one name among those that may come next at any point. Counts are never
// unrolled. The method follows Kilpeläinen and Tuhkanen, "One-unambiguity of regular expressions with numeric
// occurrence indicators" (2007).

import type { Particle } from "../../content/particles.js";
import { type Slot, slotsOf } from "../../content/slots.js";
import { addTo } from "../../lists.js";
import type { Name } from "../../names.js";
import type { Term } from "../components.js";
import type { Effort } from "./effort.js";

/** Two particles that could both match an element of this name. */
export interface Ambiguity {
  readonly name: Name;
  readonly terms: readonly [Term, Term];
}

/** A leaf, and one name that it matches. */
type Claim = readonly [name: Name, leaf: Slot<Term>];

/** The leaves that may come next, by the names that they match. */
type Rivals = Map<Name, Slot<Term>[]>;

/** Allows for rounding in a product of ratios. */
const TOLERANCE = 1 + 1e-14;

class Attribution {
  ambiguity: Ambiguity | null = null;
  private readonly overlaps: ReadonlyMap<Term, readonly Name[]>;
  private readonly effort: Effort;
  /** The flexible repeats: after the same elements, they may either repeat again or end. */
  private readonly flexible = new Set<Slot<Term>>();
  private readonly firsts = new Map<Slot<Term>, Claim[]>();

  constructor(top: Slot<Term>, overlaps: ReadonlyMap<Term, readonly Name[]>, effort: Effort) {
    this.overlaps = overlaps;
    this.effort = effort;
    this.markFlexible(top, 1);
    this.visit(top, new Map());
  }

  /**
   * Gives the slot's stretch: by what factor the number of its occurrences can differ between readings of the same
   * elements. `inRow` is how often it can occur with nothing between. Even an exact count is flexible if its body
   * stretches enough to lose a round: in `(b?, a{2,3}){3}`, six of `a` are two rounds or three.
   */
  private markFlexible(slot: Slot<Term>, inRow: number): number {
    const rounds = inRow * slot.max;
    const required = slot.children.filter(({ min }) => min > 0).length;
    let stretch = 1;
    for (const child of slot.children) {
      const mayStandAlone = slot.kind === "choice" || required === (child.min > 0 ? 1 : 0);
      const ofChild = this.markFlexible(child, mayStandAlone ? rounds : 1);
      if (mayStandAlone) stretch = Math.max(stretch, ofChild);
    }
    const mayLoseRound = stretch > 1 && stretch * TOLERANCE >= 1 + 1 / (rounds - 1);
    if (slot.min < slot.max || mayLoseRound) this.flexible.add(slot);
    return slot.min === 0 ? Infinity : (stretch * slot.max) / slot.min;
  }

  /** The claims of the leaves that can begin the slot. */
  private firstOf(slot: Slot<Term>): Claim[] {
    let first = this.firsts.get(slot);
    if (first) return first;
    if (slot.leaf) first = (this.overlaps.get(slot.leaf) ?? []).map((name) => [name, slot]);
    else {
      const required = slot.kind === "sequence" ? slot.children.findIndex(({ min }) => min > 0) : -1;
      const leading = required < 0 ? slot.children : slot.children.slice(0, required + 1);
      first = leading.flatMap((child) => this.firstOf(child));
    }
    this.effort.spend(first.length);
    this.firsts.set(slot, first);
    return first;
  }

  /** `after` holds what may follow the slot, and is left as it was. */
  private visit(slot: Slot<Term>, after: Rivals): void {
    if (this.ambiguity) return;
    const repeats = slot.max > 1;
    if (slot.min === 0 || (repeats && this.flexible.has(slot))) this.compare(slot, after);
    if (repeats) this.add(slot, after);
    if (slot.kind === "sequence") this.visitSequence(slot, after);
    else this.visitAlternatives(slot, after);
    if (repeats) this.remove(slot, after);
  }

  private visitSequence({ children }: Slot<Term>, after: Rivals): void {
    const added: Slot<Term>[] = [];
    let next = after;
    for (const child of [...children].reverse()) {
      this.visit(child, next);
      if (child.min > 0) next = new Map();
      if (next === after) added.push(child);
      this.add(child, next);
    }
    for (const child of added) this.remove(child, after);
  }

  /** The members of an `all` group are single elements, so they compete just as those of a choice do. */
  private visitAlternatives({ children }: Slot<Term>, after: Rivals): void {
    const others: Rivals = new Map();
    for (const child of children) {
      this.compare(child, others);
      this.add(child, others);
      this.visit(child, after);
    }
  }

  private compare(slot: Slot<Term>, rivals: Rivals): void {
    for (const [name, leaf] of this.firstOf(slot)) {
      const rival = rivals.get(name)?.find((other) => other !== leaf);
      if (rival) this.ambiguity ??= { name, terms: [leaf.leaf as Term, rival.leaf as Term] };
    }
  }

  private add(slot: Slot<Term>, rivals: Rivals): void {
    for (const [name, leaf] of this.firstOf(slot)) addTo(rivals, name, leaf);
  }

  private remove(slot: Slot<Term>, rivals: Rivals): void {
    for (const [name] of this.firstOf(slot)) rivals.get(name)?.pop();
  }
}

export const ambiguityIn = (
  particle: Particle<Term>,
  overlaps: ReadonlyMap<Term, readonly Name[]>,
  effort: Effort,
): Ambiguity | null => new Attribution(slotsOf(particle)[0], overlaps, effort).ambiguity;
