// Makes patterns by hash consing, so that equal patterns are one object.

import { XmlError } from "../../../util/errors.js";
import type { Term } from "../terms.js";
import { byId, type Kind, Pattern } from "./pattern.js";

export type Compound = "choice" | "group" | "interleave" | "oneOrMore";

/** Checkpoints store this, so its format must not change. A number refers to one of the schema's own patterns. */
export type SavedPattern = number | readonly [Compound, ...SavedPattern[]];

/** How much larger than the schema a derived pattern may be. */
const MAX_SIZE = 5000;

/** Holds the schema's own patterns, which stay, and after `seal` the derived ones, which can be evicted. */
export class Patterns {
  /** A measure of the memory that the derived ones take. */
  weight = 0;
  private readonly own: Pattern[] = [];
  private readonly ownByHash = new Map<number, Pattern>();
  private readonly derivedByHash = new Map<number, Pattern>();
  private isSealed = false;
  private nextId = 0;
  private firstRemembered = 0;
  readonly notAllowed: Pattern = this.leaf("notAllowed", null);
  readonly empty: Pattern = this.leaf("empty", null);
  readonly text: Pattern = this.leaf("text", null);

  leaf(kind: Kind, term: Term | null): Pattern {
    const leaf = new Pattern(this.nextId++, kind, [], term);
    this.own.push(leaf);
    return leaf;
  }

  seal(): void {
    this.isSealed = true;
  }

  forget(): void {
    // These links would let one state that is still in use keep all the others alive.
    for (const pattern of this.own) pattern.result = pattern;
    for (const first of this.derivedByHash.values())
      for (let pattern: Pattern | null = first; pattern; pattern = pattern.sameHash) pattern.result = pattern;
    this.derivedByHash.clear();
    this.firstRemembered = this.nextId;
    this.weight = 0;
  }

  /** The schema's own choices stay whole, so that a state that has a long one is still small. */
  alternativesOf(pattern: Pattern): readonly Pattern[] {
    return pattern.kind === "choice" && !this.isOwn(pattern) ? pattern.parts : [pattern];
  }

  choice(choices: readonly Pattern[]): Pattern {
    const possible = choices.filter((choice) => choice !== this.notAllowed);
    if (possible.length < 2) return possible[0] ?? this.notAllowed;
    const parts = new Set<Pattern>();
    for (const choice of possible) for (const part of this.alternativesOf(choice)) parts.add(part);
    const sorted = [...parts].sort(byId);
    return sorted.length === 1 ? sorted[0] : this.interned("choice", sorted);
  }

  /** Has a fast path for the usual case, where one side is `notAllowed`. */
  either(one: Pattern, other: Pattern): Pattern {
    if (one === this.notAllowed) return other;
    return other === this.notAllowed ? one : this.choice([one, other]);
  }

  pair(kind: "group" | "interleave", left: Pattern, right: Pattern): Pattern {
    if (left === this.notAllowed || right === this.empty) return left;
    if (right === this.notAllowed || left === this.empty) return right;
    return this.interned(kind, [left, right]);
  }

  oneOrMore(part: Pattern): Pattern {
    return part === this.notAllowed || part === this.empty ? part : this.interned("oneOrMore", [part]);
  }

  compound(kind: Compound, parts: readonly Pattern[]): Pattern {
    if (kind === "choice") return this.choice(parts);
    return kind === "oneOrMore" ? this.oneOrMore(parts[0]) : this.pair(kind, parts[0], parts[1]);
  }

  /** The same pattern, made again if it has been forgotten. */
  renewed(pattern: Pattern): Pattern {
    if (this.isOwn(pattern) || pattern.id >= this.firstRemembered) return pattern;
    const parts = pattern.parts.map((part) => this.renewed(part));
    return this.compound(pattern.kind as Compound, parts);
  }

  saved(pattern: Pattern): SavedPattern {
    if (this.isOwn(pattern)) return pattern.id;
    const parts = pattern.parts.map((part) => this.saved(part));
    // The order of a choice's parts tells which of them was derived first.
    if (pattern.kind === "choice") parts.sort((one, other) => (JSON.stringify(one) < JSON.stringify(other) ? -1 : 1));
    return [pattern.kind as Compound, ...parts];
  }

  restored(saved: SavedPattern): Pattern {
    if (typeof saved === "number") return this.own[saved];
    const [kind, ...savedParts] = saved;
    const parts = savedParts.map((part) => this.restored(part));
    return this.compound(kind, parts);
  }

  private isOwn(pattern: Pattern): boolean {
    return pattern.id < this.own.length;
  }

  private interned(kind: Compound, parts: readonly Pattern[]): Pattern {
    let hash = kind.length;
    for (const { id } of parts) hash = Math.imul(hash ^ id, 0x9e3779b1) >> 2;
    const known = find(this.derivedByHash.get(hash), kind, parts) ?? find(this.ownByHash.get(hash), kind, parts);
    if (known) return known;
    const pattern = new Pattern(this.nextId++, kind, parts, null);
    if (this.isSealed) {
      for (const { size } of parts) pattern.size += size;
      if (pattern.size > MAX_SIZE + this.own.length) throw tooAmbiguous();
      this.weight += 2 + (parts.length >> 3);
    } else this.own.push(pattern);
    const byHash = this.isSealed ? this.derivedByHash : this.ownByHash;
    pattern.sameHash = byHash.get(hash) ?? null;
    byHash.set(hash, pattern);
    return pattern;
  }
}

function find(first: Pattern | undefined, kind: Compound, parts: readonly Pattern[]): Pattern | null {
  for (let known = first ?? null; known; known = known.sameHash) {
    const isAlike = known.kind === kind && known.parts.length === parts.length;
    if (isAlike && known.parts.every((part, index) => part === parts[index])) return known;
  }
  return null;
}

const tooAmbiguous = (): XmlError =>
  new XmlError(
    "ERR_XML_LIMIT",
    "The schema leaves open too many ways to have come to this place; make its choices less ambiguous",
  );
