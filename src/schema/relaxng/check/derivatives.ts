// Brzozowski derivatives, as in James Clark's "An algorithm for RELAX NG validation".
//
// The derivative of a pattern is what remains to be matched once a leaf (an element, attribute or text) has matched.
// The derivative of `(a, b) | (a, c)` by `a` is `b | c`. By `b` it is `notAllowed`, which means an error. Content may
// end when the remaining pattern is nullable, that is, when it matches the empty sequence.
//
// Patterns share their parts, so each walk marks the ones that it has visited.

import { ALL_BITS, byId, type Pattern } from "./pattern.js";
import type { Compound, Patterns } from "./patterns.js";

/** How a leaf may be reached in a group: after optional parts, before required parts, or instead of them. */
export type Order = "inOrder" | "anyOrder" | "skipping";

const attributesAmong = (patterns: Iterable<Pattern>): Pattern[] =>
  [...patterns].filter(({ kind }) => kind === "attribute").sort(byId);

export class Derivatives {
  private readonly patterns: Patterns;
  private walk = 0;
  /** The `bits` of the leaves that have matched. */
  private bits = 0;

  constructor(patterns: Patterns) {
    this.patterns = patterns;
  }

  /** The leaves with any of these `bits` that may match next, in the schema's order. */
  leavesOf(pattern: Pattern, order: Order, bits: number = ALL_BITS): Pattern[] {
    const leaves: Pattern[] = [];
    const visit = (part: Pattern): void => {
      if (part.walk === this.walk || (part.bits & bits) === 0) return;
      part.walk = this.walk;
      const { kind, parts } = part;
      if (kind === "group" && order === "inOrder" && !parts[0].isNullable) visit(parts[0]);
      else if (parts.length > 0) for (const inner of parts) visit(inner);
      else if (kind !== "element" || part.content !== this.patterns.notAllowed) leaves.push(part);
    };
    this.walk++;
    visit(pattern);
    return leaves.sort(byId);
  }

  attributesOf(pattern: Pattern): Pattern[] {
    const reached = new Set([pattern]);
    for (const { parts } of reached) for (const part of parts) if (part.hasAttributes) reached.add(part);
    return attributesAmong(reached);
  }

  /** The derivative by an item that matches all of `leaves`, and no others. */
  after(pattern: Pattern, leaves: readonly Pattern[], order: Order): Pattern {
    this.walk++;
    this.bits = 0;
    for (const leaf of leaves) {
      this.bits |= leaf.bits;
      leaf.walk = this.walk;
      leaf.result = leaf.kind === "text" ? leaf : this.patterns.empty;
    }
    return this.derived(pattern, order);
  }

  private derived(pattern: Pattern, order: Order): Pattern {
    if (pattern.walk === this.walk) return pattern.result;
    const { patterns } = this;
    const { kind, parts } = pattern;
    if (parts.length === 0 || (pattern.bits & this.bits) === 0) return patterns.notAllowed;
    if (kind === "choice") {
      const ways: Pattern[] = [];
      for (const part of parts) ways.push(this.derived(part, order));
      return this.noted(pattern, patterns.choice(ways));
    }
    const left = parts[0];
    const ofLeft = this.derived(left, order);
    if (kind === "oneOrMore")
      return this.noted(pattern, this.followed(ofLeft, patterns.either(pattern, patterns.empty)));
    const right = parts[1];
    if (kind === "group" && order !== "anyOrder") {
      const ofRight = left.isNullable || order === "skipping" ? this.derived(right, order) : patterns.notAllowed;
      return this.noted(pattern, patterns.either(this.followed(ofLeft, right), ofRight));
    }
    const pair = kind as "group" | "interleave";
    const ofRight = this.derived(right, order);
    return this.noted(pattern, patterns.either(patterns.pair(pair, ofLeft, right), patterns.pair(pair, left, ofRight)));
  }

  /** Keeping the choice outermost lets equal alternatives be merged. */
  private followed(first: Pattern, rest: Pattern): Pattern {
    const { patterns } = this;
    if (first.kind !== "choice") return patterns.pair("group", first, rest);
    return patterns.choice(patterns.alternativesOf(first).map((way) => patterns.pair("group", way, rest)));
  }

  /** What remains when no more attributes can come. */
  closed(pattern: Pattern): Pattern {
    const close = (part: Pattern): Pattern => {
      if (!part.hasAttributes) return part;
      if (part.needsAttribute) return this.patterns.notAllowed;
      if (part.walk === this.walk) return part.result;
      return this.noted(part, this.patterns.compound(part.kind as Compound, part.parts.map(close)));
    };
    this.walk++;
    return close(pattern);
  }

  /** For a pattern that still needs an attribute, the first one that each of its alternatives needs. */
  neededAttributes(pattern: Pattern): Pattern[] {
    const reached = new Set([pattern]);
    for (const { kind, parts } of reached) {
      const needy = parts.filter((part) => part.needsAttribute);
      for (const part of kind === "choice" ? needy : needy.slice(0, 1)) reached.add(part);
    }
    return attributesAmong(reached);
  }

  private noted(pattern: Pattern, result: Pattern): Pattern {
    pattern.walk = this.walk;
    pattern.result = result;
    return result;
  }
}
