// Makes patterns so that equal ones are one object.

import { XmlError } from "../../../base/errors.js";
import type { Term } from "../terms.js";
import { byId, type Kind, Pattern } from "./pattern.js";

export type Compound = "choice" | "group" | "interleave" | "oneOrMore";

/** Checkpoints hold this, so it is a format. A number is that of one of the schema's own patterns. */
export type SavedPattern = number | readonly [Compound, ...SavedPattern[]];

/** A derived pattern may be this large, and larger in proportion to the schema. */
const MOST_SIZE = 10_000;
const MOST_SIZE_PER_OWN = 4;

/** First come the schema's own, which stay, and after `seal` the derived ones, which can be forgotten. */
export class Patterns {
  /** A measure of the memory that the derived ones take. */
  weight = 0;
  private readonly own: Pattern[] = [];
  private readonly ownByKey = new Map<string, Pattern>();
  private readonly derivedByKey = new Map<string, Pattern>();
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
    this.derivedByKey.clear();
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
    let key = kind[0];
    for (const { id } of parts) key += `${id},`;
    const known = this.ownByKey.get(key) ?? this.derivedByKey.get(key);
    if (known) return known;
    const pattern = new Pattern(this.nextId++, kind, parts, null);
    if (this.isSealed) {
      for (const { size } of parts) pattern.size += size;
      if (pattern.size > MOST_SIZE + MOST_SIZE_PER_OWN * this.own.length) throw tooAmbiguous();
      this.weight += parts.length;
      this.derivedByKey.set(key, pattern);
    } else {
      this.own.push(pattern);
      this.ownByKey.set(key, pattern);
    }
    return pattern;
  }
}

const tooAmbiguous = (): XmlError =>
  new XmlError(
    "ERR_XML_LIMIT",
    "The schema leaves open too many ways to have come to this place; make its choices less ambiguous",
  );
