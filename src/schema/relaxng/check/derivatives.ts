// The derivative of a pattern is what remains of it once a leaf has matched. The idea is James Clark's.
// Patterns share their parts, so each walk marks where it has been.

import { byId, type Pattern } from "./pattern.js";
import type { Compound, Patterns } from "./patterns.js";

/** How a leaf may be reached in a group: after what is optional, before what must still come, or in place of that. */
export type Order = "inOrder" | "anyOrder" | "skipping";

const attributesAmong = (patterns: Iterable<Pattern>): Pattern[] =>
  [...patterns].filter(({ kind }) => kind === "attribute").sort(byId);

export class Derivatives {
  private readonly patterns: Patterns;
  private walk = 0;

  constructor(patterns: Patterns) {
    this.patterns = patterns;
  }

  /** The leaves that may match next, in the schema's order. */
  leavesOf(pattern: Pattern, order: Order): Pattern[] {
    const leaves: Pattern[] = [];
    const visit = (part: Pattern): void => {
      if (part.walk === this.walk) return;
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

  /** For something that matches all of `leaves`, and no others. */
  after(pattern: Pattern, leaves: readonly Pattern[], order: Order): Pattern {
    this.walk++;
    for (const leaf of leaves) {
      leaf.walk = this.walk;
      leaf.result = leaf.kind === "text" ? leaf : this.patterns.empty;
    }
    return this.derived(pattern, order);
  }

  private derived(pattern: Pattern, order: Order): Pattern {
    if (pattern.walk === this.walk) return pattern.result;
    const { patterns } = this;
    const { kind, parts } = pattern;
    if (parts.length === 0) return patterns.notAllowed;
    const [left, right] = parts;
    const ways: Pattern[] = [];
    if (kind === "choice") for (const part of parts) ways.push(this.derived(part, order));
    else if (kind === "oneOrMore") {
      const rest = this.derived(left, order);
      if (rest !== patterns.notAllowed) ways.push(this.followed(rest, patterns.choice([pattern, patterns.empty])));
    } else if (kind === "interleave" || order === "anyOrder") {
      const pair = kind as "group" | "interleave";
      ways.push(patterns.pair(pair, this.derived(left, order), right));
      ways.push(patterns.pair(pair, left, this.derived(right, order)));
    } else {
      ways.push(this.followed(this.derived(left, order), right));
      if (left.isNullable || order === "skipping") ways.push(this.derived(right, order));
    }
    return this.noted(pattern, patterns.choice(ways));
  }

  /** With the choice outermost, equal ways meet in it and become one. */
  private followed(first: Pattern, rest: Pattern): Pattern {
    const { patterns } = this;
    if (first === patterns.notAllowed) return first;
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

  /** Of a pattern that needs an attribute: the first that each of its alternatives needs. */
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
