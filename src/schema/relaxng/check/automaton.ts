// Caches derivatives as a lazy automaton, so that the usual step is one lookup. All reads under a schema share it.

import type { Name } from "../../names.js";
import { Derivatives, type Order } from "./derivatives.js";
import { bitOf, isNamed, Move, Moves, type Pattern } from "./pattern.js";
import type { Patterns } from "./patterns.js";

/** Past this weight, the cache is emptied. A unit is about 100 bytes. */
const MAX_WEIGHT = 100_000;
const WEIGHT_OF_MOVES = 6;
const WEIGHT_OF_A_NAME = 4;
const LETTERS_IN_A_UNIT = 32;

export class Automaton {
  readonly patterns: Patterns;
  readonly derivatives: Derivatives;
  private readonly maxWeight: number;
  private states: Pattern[] = [];
  private weight = 0;

  constructor(patterns: Patterns, maxWeight: number = MAX_WEIGHT) {
    this.patterns = patterns;
    this.derivatives = new Derivatives(patterns);
    this.maxWeight = maxWeight;
  }

  movesOf(state: Pattern): Moves {
    return state.moves ?? this.findMoves(state);
  }

  element(state: Pattern, name: Name): Move {
    return state.elements?.get(name.key) ?? this.findNamed(state, "element", name);
  }

  attribute(state: Pattern, name: Name): Move {
    return state.attributes?.get(name.key) ?? this.findNamed(state, "attribute", name);
  }

  closed(state: Pattern): Pattern {
    return state.hasAttributes ? (state.closed ?? this.findClosed(state)) : state;
  }

  to(move: Move): Pattern {
    move.to ??= this.after(move.from, move.leaves, move.leaves[0]?.kind === "attribute" ? "anyOrder" : "inOrder");
    return move.to;
  }

  toOrFrom(move: Move): Pattern {
    move.toOrFrom ??= this.choice([this.to(move), move.from]);
    return move.toOrFrom;
  }

  inside(move: Move): Pattern {
    move.inside ??= this.choice(move.leaves.map(contentOf));
    return move.inside;
  }

  wider(move: Move, leaf: Pattern): Move {
    return move.wider?.get(leaf) ?? this.findWider(move, leaf);
  }

  after(state: Pattern, leaves: readonly Pattern[], order: Order): Pattern {
    return this.derivatives.after(this.current(state), leaves, order);
  }

  choice(states: readonly Pattern[]): Pattern {
    return this.patterns.choice(states.map((state) => this.patterns.renewed(state)));
  }

  private findMoves(state: Pattern): Moves {
    const current = this.current(state);
    const moves = current.moves ?? new Moves(current, this.derivatives.leavesOf(current, "inOrder"));
    current.moves = state.moves = moves;
    this.states.push(current, state);
    this.weight += WEIGHT_OF_MOVES + (moves.next.length >> 3);
    return moves;
  }

  private findClosed(state: Pattern): Pattern {
    const current = this.current(state);
    current.closed = this.derivatives.closed(current);
    this.states.push(current);
    this.weight++;
    return current.closed;
  }

  private findNamed(state: Pattern, kind: "element" | "attribute", name: Name): Move {
    const current = this.current(state);
    const next = this.derivatives.leavesOf(current, kind === "element" ? "inOrder" : "anyOrder", bitOf(name));
    const leaves = next.filter((leaf) => isNamed(leaf, kind, name));
    const field = kind === "element" ? "elements" : "attributes";
    const move = new Move(current, leaves);
    current[field] = (current[field] ?? new Map()).set(name.key, move);
    this.states.push(current);
    this.weight += WEIGHT_OF_A_NAME + (leaves.length >> 3) + Math.floor(name.key.length / LETTERS_IN_A_UNIT);
    return move;
  }

  private findWider(move: Move, leaf: Pattern): Move {
    const wider = new Move(move.from, [...move.leaves, leaf]);
    move.wider ??= new Map();
    move.wider.set(leaf, wider);
    this.weight += 3 + (wider.leaves.length >> 3);
    return wider;
  }

  /** All new work begins here, since the cache must not be emptied in the middle of a walk. */
  private current(state: Pattern): Pattern {
    if (this.weight + this.patterns.weight > this.maxWeight) {
      for (const known of this.states) known.elements = known.attributes = known.closed = known.moves = null;
      this.states = [];
      this.weight = 0;
      this.patterns.forget();
    }
    return this.patterns.renewed(state);
  }
}

const contentOf = (leaf: Pattern): Pattern => leaf.content;
