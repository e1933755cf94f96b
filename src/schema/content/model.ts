// A content model as a lazily built DFA: each state is created when a document first reaches it, and is then cached. A
// state wraps a configuration of the underlying walk (walk.ts). In `(a, b{2,3})`, the state after `a b` holds "at b,
// with 1 or 2 more to come", and its move on `b` is computed once.

import { addTo } from "../lists.js";
import type { Name } from "../names.js";
import { OrderedWalk } from "./ordered.js";
import type { Particle } from "./particles.js";
import { type Slot, slotsOf } from "./slots.js";
import { UnorderedWalk } from "./unordered.js";
import type { SavedState, Walk } from "./walk.js";

export type { SavedState };

/** How many missing elements are tried when resynchronising after an error. */
const MAX_GUESSES = 64;

/** Roughly, in bytes. */
const SIZES = { room: 32_000_000, state: 300, perCharacter: 16, move: 150, leaf: 8 };

/** The memory left for caching the states of one schema's models. What does not fit is computed each time. */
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
  private readonly config: unknown;
  private readonly isRemembered: boolean;
  private moves: Map<string, Move<Leaf, Target>> | null = null;
  private firstKey = "";
  private firstMove: Move<Leaf, Target> | null = null;

  constructor(model: ContentModel<Leaf, Target>, config: unknown, isRemembered: boolean) {
    this.mayEnd = model.walk.mayEnd(config);
    this.model = model;
    this.config = config;
    this.isRemembered = isRemembered;
  }

  /** Null if an element of this name may not come next. */
  after(name: Name): Move<Leaf, Target> | null {
    return name.key === this.firstKey ? this.firstMove : (this.moves?.get(name.key) ?? this.workOut(name));
  }

  private workOut(name: Name): Move<Leaf, Target> | null {
    const { model } = this;
    const move = model.moveFrom(this.config, name);
    if (!move || !this.isRemembered || !move.state.isRemembered) return move;
    if (!model.room.take(SIZES.move + name.key.length)) return move;
    if (this.firstMove) this.moves = (this.moves ?? new Map()).set(name.key, move);
    else [this.firstKey, this.firstMove] = [name.key, move];
    return move;
  }

  /** Recovers from an unexpected element: returns its move, assuming that required elements before it are missing. */
  afterGap(name: Name): Move<Leaf, Target> | null {
    const { model } = this;
    const guessed = new Set<Slot<Leaf>>();
    const configs = [this.config];
    for (const config of configs) {
      for (const slot of model.walk.next(config, model.leaves)) {
        if (guessed.has(slot)) continue;
        const guess = model.walk.step(config, [slot])?.config;
        const move = model.moveFrom(guess, name);
        if (move || guessed.add(slot).size > MAX_GUESSES) return move;
        configs.push(guess);
      }
    }
    return null;
  }

  /** The leaves that may come next. */
  get expected(): Leaf[] {
    return this.model.walk.next(this.config, this.model.leaves).map(({ leaf }) => leaf as Leaf);
  }

  toJSON(): SavedState {
    return this.model.walk.saved(this.config);
  }
}

export class ContentModel<Leaf, Target> {
  readonly start: State<Leaf, Target>;
  readonly walk: Walk<Leaf, unknown>;
  readonly leaves: readonly Slot<Leaf>[];
  readonly room: Room;
  private readonly targetOf: (leaf: Leaf, name: Name) => Target | null;
  private readonly states = new Map<string, State<Leaf, Target>>();
  /** The leaves by the key of the only name that they match. Leaves that match several names are under null. */
  private readonly named = new Map<string | null, Slot<Leaf>[]>();
  private readonly matches = new Map<string, Slot<Leaf>[]>();

  /** `targetOf` gives null if the leaf does not match the name. `onlyKeyOf` avoids calling it for every leaf. */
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

  moveFrom(config: unknown, name: Name): Move<Leaf, Target> | null {
    const step = this.walk.step(config, this.leavesMatching(name));
    return step && { state: this.stateAt(step.config), target: this.targetOf(step.slot.leaf as Leaf, name) as Target };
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

  private stateAt(config: unknown): State<Leaf, Target> {
    if (!this.walk.isCommon(config)) return new State(this, config, false);
    const key = this.walk.saved(config).join(" ");
    const known = this.states.get(key);
    if (known) return known;
    const isRemembered = this.room.take(SIZES.state + key.length * SIZES.perCharacter);
    const state = new State(this, config, isRemembered);
    if (isRemembered) this.states.set(key, state);
    return state;
  }
}
