// A content model as an automaton, whose states are made as documents come to them.

import { addTo } from "../lists.js";
import type { Name } from "../names.js";
import { OrderedWalk } from "./ordered.js";
import type { Particle } from "./particles.js";
import { type Slot, slotsOf } from "./slots.js";
import { UnorderedWalk } from "./unordered.js";
import type { SavedState, Walk } from "./walk.js";

export type { SavedState };

/** How many missing elements are tried out, to find the way again after an error. */
const MAX_GUESSES = 64;

/** Roughly, in bytes. */
const SIZES = { room: 32_000_000, state: 300, perCharacter: 16, move: 150, leaf: 8 };

/** How much more the models of one schema may remember. What does not fit is worked out each time. */
export class Room {
  private left = SIZES.room;

  take(size: number): boolean {
    if (size > this.left) return false;
    this.left -= size;
    return true;
  }
}

export interface Move<Leaf, Target> {
  readonly state: State<Leaf, Target>;
  /** What the element is to be checked against. */
  readonly target: Target;
}

export class State<Leaf, Target> {
  readonly mayEnd: boolean;
  private readonly model: ContentModel<Leaf, Target>;
  private readonly place: unknown;
  private readonly isRemembered: boolean;
  private moves: Map<string, Move<Leaf, Target>> | null = null;
  private firstKey = "";
  private firstMove: Move<Leaf, Target> | null = null;

  constructor(model: ContentModel<Leaf, Target>, place: unknown, isRemembered: boolean) {
    this.mayEnd = model.walk.mayEnd(place);
    this.model = model;
    this.place = place;
    this.isRemembered = isRemembered;
  }

  /** Null if an element of this name may not come next. */
  after(name: Name): Move<Leaf, Target> | null {
    return name.key === this.firstKey ? this.firstMove : (this.moves?.get(name.key) ?? this.workOut(name));
  }

  private workOut(name: Name): Move<Leaf, Target> | null {
    const { model } = this;
    const move = model.moveFrom(this.place, name);
    if (!move || !this.isRemembered || !move.state.isRemembered) return move;
    if (!model.room.take(SIZES.move + name.key.length)) return move;
    if (this.firstMove) this.moves = (this.moves ?? new Map()).set(name.key, move);
    else [this.firstKey, this.firstMove] = [name.key, move];
    return move;
  }

  /** For an element that may not come next: where it leads if what should have come before it is missing. */
  afterGap(name: Name): Move<Leaf, Target> | null {
    const { model } = this;
    const guessed = new Set<Slot<Leaf>>();
    const places = [this.place];
    for (const place of places) {
      for (const slot of model.walk.next(place, model.leaves)) {
        if (guessed.has(slot)) continue;
        const guess = model.walk.step(place, [slot])?.place;
        const move = model.moveFrom(guess, name);
        if (move || guessed.add(slot).size > MAX_GUESSES) return move;
        places.push(guess);
      }
    }
    return null;
  }

  /** The leaves that may come next. */
  get expected(): Leaf[] {
    return this.model.walk.next(this.place, this.model.leaves).map(({ leaf }) => leaf as Leaf);
  }

  toJSON(): SavedState {
    return this.model.walk.saved(this.place);
  }
}

export class ContentModel<Leaf, Target> {
  readonly start: State<Leaf, Target>;
  readonly walk: Walk<Leaf, unknown>;
  readonly leaves: readonly Slot<Leaf>[];
  readonly room: Room;
  private readonly targetOf: (leaf: Leaf, name: Name) => Target | null;
  private readonly states = new Map<string, State<Leaf, Target>>();
  /** The leaves by the key of the only name they match, or else by null. */
  private readonly named = new Map<string | null, Slot<Leaf>[]>();
  private readonly matches = new Map<string, Slot<Leaf>[]>();

  /** `targetOf` gives null if the leaf does not match the name. `onlyKeyOf` spares asking it of every leaf of a wide model. */
  constructor(
    particle: Particle<Leaf>,
    targetOf: (leaf: Leaf, name: Name) => Target | null,
    room: Room,
    onlyKeyOf: (leaf: Leaf) => string | null = () => null,
  ) {
    const slots = slotsOf(particle);
    this.walk = slots[0].kind === "all" ? new UnorderedWalk(slots[0]) : new OrderedWalk(slots);
    this.leaves = slots.filter(({ leaf }) => leaf !== null);
    for (const slot of this.leaves) addTo(this.named, onlyKeyOf(slot.leaf as Leaf), slot);
    this.targetOf = targetOf;
    this.room = room;
    this.start = new State(this, this.walk.start, true);
  }

  moveFrom(place: unknown, name: Name): Move<Leaf, Target> | null {
    const step = this.walk.step(place, this.leavesMatching(name));
    return step && { state: this.stateAt(step.place), target: this.targetOf(step.slot.leaf as Leaf, name) as Target };
  }

  restored(saved: SavedState): State<Leaf, Target> {
    return this.stateAt(this.walk.restored(saved));
  }

  private leavesMatching(name: Name): readonly Slot<Leaf>[] {
    const others = this.named.get(null);
    if (!others) return this.named.get(name.key) ?? [];
    const known = this.matches.get(name.key);
    if (known) return known;
    const leaves = others
      .filter(({ leaf }) => this.targetOf(leaf as Leaf, name) !== null)
      .concat(this.named.get(name.key) ?? [])
      .sort((a, b) => a.index - b.index);
    if (this.room.take(SIZES.move + name.key.length + leaves.length * SIZES.leaf)) this.matches.set(name.key, leaves);
    return leaves;
  }

  private stateAt(place: unknown): State<Leaf, Target> {
    if (!this.walk.isCommon(place)) return new State(this, place, false);
    const key = this.walk.saved(place).join(" ");
    const known = this.states.get(key);
    if (known) return known;
    const isRemembered = this.room.take(SIZES.state + key.length * SIZES.perCharacter);
    const state = new State(this, place, isRemembered);
    if (isRemembered) this.states.set(key, state);
    return state;
  }
}
