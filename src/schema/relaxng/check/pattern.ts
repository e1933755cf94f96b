// A pattern is what remains to be matched, and so serves as a state. Facts about a pattern are cached on it.

import type { SimpleType } from "../../datatypes/simple-type.js";
import type { Name } from "../../names.js";
import { contains, type NameClass, type Term } from "../terms.js";

/** `end` stands for the end tag of one element term. */
export type Kind = Term["kind"] | "end";

/** This many bits fit in a small integer. */
const BITS = 30;
export const ALL_BITS: number = 2 ** BITS - 1;

export function bitOf({ local }: Name): number {
  let hash = 0;
  for (let at = 0; at < local.length; at++) hash = (hash * 31 + local.charCodeAt(at)) & 0xffffff;
  return 1 << (hash % BITS);
}

function bitsOfLeaf(id: number, term: Term | null): number {
  if (!term || !("names" in term)) return 1 << (id % BITS);
  return term.names.kind === "name" ? bitOf(term.names.name) : ALL_BITS;
}

export class Pattern {
  readonly id: number;
  readonly kind: Kind;
  /** A group or interleave has two parts. A leaf has none. */
  readonly parts: readonly Pattern[];
  readonly term: Term | null;
  readonly isNullable: boolean;
  /** Data, a value or a list may match next. */
  readonly takesValue: boolean;
  readonly hasAttributes: boolean;
  readonly needsAttribute: boolean;
  /** The bits of all the pattern's leaves. A walk skips a pattern that has none of the bits that it looks for. */
  readonly bits: number;
  readonly height: number;
  /** The size of the pattern as a tree, counting each of the schema's own patterns as 1. */
  size = 1;
  /**
   * The content of an element (with its `end`), attribute or list. For data, its `except`. For an `end`, its element.
   */
  content: Pattern = this;
  sameHash: Pattern | null = null;

  /** What the automaton remembers. */
  elements: Map<string, Move> | null = null;
  attributes: Map<string, Move> | null = null;
  closed: Pattern | null = null;
  moves: Moves | null = null;

  /** The last walk that came here, and what it made of this pattern. */
  walk = 0;
  result: Pattern = this;

  constructor(id: number, kind: Kind, parts: readonly Pattern[], term: Term | null) {
    const first = parts.at(0);
    this.id = id;
    this.kind = kind;
    this.parts = parts;
    this.term = term;
    this.isNullable = first?.isNullable ?? (kind === "empty" || kind === "text");
    this.needsAttribute = first?.needsAttribute ?? kind === "attribute";
    this.takesValue = first?.takesValue ?? isValue(this);
    this.hasAttributes = kind === "attribute";
    this.bits = first ? 0 : bitsOfLeaf(id, term);
    this.height = 1;
    for (const part of parts) {
      if (kind !== "group" || first?.isNullable) this.takesValue ||= part.takesValue;
      if (kind === "choice") {
        this.isNullable ||= part.isNullable;
        this.needsAttribute &&= part.needsAttribute;
      } else {
        this.isNullable &&= part.isNullable;
        this.needsAttribute ||= part.needsAttribute;
      }
      this.hasAttributes ||= part.hasAttributes;
      this.bits |= part.bits;
      this.height = Math.max(this.height, part.height + 1);
    }
  }
}

export const byId = (one: Pattern, other: Pattern): number => one.id - other.id;

export const namesOf = (leaf: Pattern): NameClass => (leaf.term as { names: NameClass }).names;

export const isNamed = (leaf: Pattern, kind: "element" | "attribute", name: Name): boolean =>
  leaf.kind === kind && contains(namesOf(leaf), name);

const isValue = ({ kind }: Pattern): boolean => kind === "data" || kind === "value" || kind === "list";

/** For a long choice: the leaves that are values of one type, by their keys, and the other leaves. */
export interface ValueIndex {
  readonly type: SimpleType | null;
  readonly byKey: ReadonlyMap<string, readonly Pattern[]>;
  readonly others: readonly Pattern[];
}

/** A transition from a state, on an item that matches all of `leaves`. The rest is filled in when first needed. */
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
  index: ValueIndex | null = null;

  constructor(from: Pattern, leaves: readonly Pattern[]) {
    this.from = from;
    this.leaves = leaves;
  }
}

/** The moves from a state that depend on no name. Each has all the leaves that could match, before any text is seen. */
export class Moves {
  readonly next: readonly Pattern[];
  readonly none: Move;
  readonly text: Move;
  /** For text that has elements beside it, and so is no value. */
  readonly mixedText: Move;
  readonly ends: readonly Pattern[];

  constructor(state: Pattern, next: readonly Pattern[]) {
    const texts = next.filter(({ kind }) => kind === "text");
    this.next = next;
    this.none = new Move(state, []);
    this.mixedText = new Move(state, texts);
    this.text = state.takesValue ? new Move(state, [...texts, ...next.filter(isValue)]) : this.mixedText;
    this.ends = next.filter(({ kind }) => kind === "end");
  }
}
