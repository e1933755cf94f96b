// A pattern is what remains to be matched, and so a state. What is found out about one is kept on it.

import type { Name } from "../../names.js";
import { contains, type NameClass, type Term } from "../terms.js";

/** `end` stands for the end tag of one element term. */
export type Kind = Term["kind"] | "end";

export class Pattern {
  readonly id: number;
  readonly kind: Kind;
  /** A group or interleave has two. A leaf has none. */
  readonly parts: readonly Pattern[];
  readonly term: Term | null;
  readonly isNullable: boolean;
  readonly hasAttributes: boolean;
  readonly needsAttribute: boolean;
  readonly height: number;
  /** Written out, with each of the schema's own patterns as 1. */
  size = 1;
  /** What is in an element, with its `end`, or in an attribute or list; the `except` of data; the element of an `end`. */
  content: Pattern = this;
  moves: Moves | null = null;
  /** The last walk that came here, and what it made of this pattern. */
  walk = 0;
  result: Pattern = this;

  constructor(id: number, kind: Kind, parts: readonly Pattern[], term: Term | null) {
    this.id = id;
    this.kind = kind;
    this.parts = parts;
    this.term = term;
    this.hasAttributes = kind === "attribute" || parts.some((part) => part.hasAttributes);
    this.height = 1 + parts.reduce((most, part) => Math.max(most, part.height), 0);
    if (parts.length === 0) {
      this.isNullable = kind === "empty" || kind === "text";
      this.needsAttribute = kind === "attribute";
    } else if (kind === "choice") {
      this.isNullable = parts.some((part) => part.isNullable);
      this.needsAttribute = parts.every((part) => part.needsAttribute);
    } else {
      this.isNullable = parts.every((part) => part.isNullable);
      this.needsAttribute = parts.some((part) => part.needsAttribute);
    }
  }
}

export const byId = (one: Pattern, other: Pattern): number => one.id - other.id;

export const namesOf = (leaf: Pattern): NameClass => (leaf.term as { names: NameClass }).names;

export const isNamed = (leaf: Pattern, kind: "element" | "attribute", name: Name): boolean =>
  leaf.kind === kind && contains(namesOf(leaf), name);

const isValue = ({ kind }: Pattern): boolean => kind === "data" || kind === "value" || kind === "list";

/** From a state, by something that matches all of `leaves`. The rest is filled in when it is first needed. */
export class Move {
  readonly from: Pattern;
  readonly leaves: readonly Pattern[];
  to: Pattern | null = null;
  /** For white space, which may match or be passed over. */
  toOrFrom: Pattern | null = null;
  /** The state in which elements begin. */
  inside: Pattern | null = null;
  /** The moves with one more leaf. */
  wider: Map<Pattern, Move> | null = null;

  constructor(from: Pattern, leaves: readonly Pattern[]) {
    this.from = from;
    this.leaves = leaves;
  }
}

/** The ways out of a state. Each has all the leaves that could match, before any value or content has been seen. */
export class Moves {
  readonly next: readonly Pattern[];
  readonly none: Move;
  readonly text: Move;
  /** For text that has elements beside it, and so is no value. */
  readonly mixedText: Move;
  readonly ends: readonly Pattern[];
  readonly takesValue: boolean;
  readonly elements: Map<string, Move> = new Map();
  readonly attributes: Map<string, Move> = new Map();
  closed: Pattern | null = null;

  constructor(state: Pattern, next: readonly Pattern[]) {
    const texts = next.filter(({ kind }) => kind === "text");
    this.next = next;
    this.none = new Move(state, []);
    this.mixedText = new Move(state, texts);
    this.takesValue = next.some(isValue);
    this.text = this.takesValue ? new Move(state, [...texts, ...next.filter(isValue)]) : this.mixedText;
    this.ends = next.filter(({ kind }) => kind === "end");
  }
}
