// A content model as an automaton, whose states are made as documents come to them.

import { XmlError } from "../../base/errors.js";
import type { Name } from "../names.js";
import type { Particle } from "./particles.js";
import { followersOf, type Position, Slot, withoutCovered } from "./positions.js";

/** Nested counts can leave it open which round an element is in. No more readings than this are followed at once. */
const MOST_READINGS = 64;

/** How many more states, positions and moves the models of one schema may remember. Further ones are worked out each time. */
export class Room {
  private left = 200_000;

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

export type SavedState = readonly (readonly number[])[];

export class State<Leaf, Target> {
  readonly mayEnd: boolean;
  readonly followers: readonly Position<Leaf>[];
  isRemembered = false;
  private readonly model: ContentModel<Leaf, Target>;
  private readonly positions: readonly Position<Leaf>[];
  private moves: Map<string, Move<Leaf, Target>> | null = null;
  private firstKey = "";
  private firstMove: Move<Leaf, Target> | null = null;

  constructor(model: ContentModel<Leaf, Target>, positions: readonly Position<Leaf>[]) {
    const { mayEnd, positions: followers } = followersOf(model.slots[0], positions);
    this.mayEnd = mayEnd;
    this.followers = followers;
    this.model = model;
    this.positions = positions;
  }

  /** Null if an element of this name may not come next. */
  after(name: Name): Move<Leaf, Target> | null {
    return name.key === this.firstKey ? this.firstMove : (this.moves?.get(name.key) ?? this.workOut(name));
  }

  private workOut(name: Name): Move<Leaf, Target> | null {
    const { model } = this;
    const move = model.moveAmong(this.followers, name);
    if (!move || !this.isRemembered || !move.state.isRemembered || !model.room.take(1)) return move;
    if (this.firstMove) this.moves = (this.moves ?? new Map()).set(name.key, move);
    else [this.firstKey, this.firstMove] = [name.key, move];
    return move;
  }

  /** For an element that may not come next: where it leads if what should have come before it is missing. */
  afterGap(name: Name): Move<Leaf, Target> | null {
    const { model } = this;
    const seen = new Set<Slot<Leaf>>();
    const queue = [...this.followers];
    for (const position of queue) {
      if (seen.has(position.slot)) continue;
      seen.add(position.slot);
      const next = followersOf(model.slots[0], [position]).positions;
      const move = model.moveAmong(next, name);
      if (move || seen.size > MOST_READINGS) return move;
      for (const follower of next) queue.push(follower);
    }
    return null;
  }

  /** The leaves that may come next. */
  get expected(): Leaf[] {
    return this.followers.map(({ slot }) => slot.leaf as Leaf);
  }

  toJSON(): SavedState {
    return savedState(this.positions);
  }
}

const savedState = (positions: readonly Position<unknown>[]): SavedState =>
  positions.map(({ slot, counts }) => [slot.index, ...counts]);

export class ContentModel<Leaf, Target> {
  readonly slots: Slot<Leaf>[] = [];
  readonly start: State<Leaf, Target>;
  readonly room: Room;
  private readonly targetOf: (leaf: Leaf, name: Name) => Target | null;
  private readonly states = new Map<string, State<Leaf, Target>>();

  /** `targetOf` gives null if the leaf does not match the name. */
  constructor(particle: Particle<Leaf>, targetOf: (leaf: Leaf, name: Name) => Target | null, room: Room) {
    new Slot(particle, null, 0, this.slots);
    this.targetOf = targetOf;
    this.room = room;
    this.start = new State(this, []);
    this.start.isRemembered = true;
  }

  moveAmong(candidates: readonly Position<Leaf>[], name: Name): Move<Leaf, Target> | null {
    const matching = candidates.filter(({ slot }) => this.targetOf(slot.leaf as Leaf, name) !== null);
    if (matching.length === 0) return null;
    const positions = matching.length > 1 ? withoutCovered(matching) : matching;
    if (positions.length > MOST_READINGS)
      throw new XmlError(
        "ERR_XML_LIMIT",
        `The schema's nested repeats allow more than ${MOST_READINGS} ways to count these elements`,
      );
    return { state: this.stateAt(positions), target: this.targetOf(matching[0].slot.leaf as Leaf, name) as Target };
  }

  private stateAt(positions: readonly Position<Leaf>[]): State<Leaf, Target> {
    const key = savedState(positions).join(" ");
    const known = this.states.get(key);
    if (known) return known;
    const state = new State(this, positions);
    // A long count would use up the room on states that are passed only once.
    const isEarly = positions.every(({ counts }) => counts.every((count) => count <= 1000));
    state.isRemembered = isEarly && this.room.take(1 + state.followers.length);
    if (state.isRemembered) this.states.set(key, state);
    return state;
  }

  restored(saved: SavedState): State<Leaf, Target> {
    return this.stateAt(saved.map(([index, ...counts]) => ({ slot: this.slots[index], counts })));
  }
}
