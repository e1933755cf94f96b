// Builds the schema's own patterns. Checkpoints store their numbers, so the order of building must not change.

import { badSchema } from "../../files.js";
import type { ElementTerm, Term } from "../terms.js";
import type { Pattern } from "./pattern.js";
import { Patterns } from "./patterns.js";

/** Bounds the depth of patterns, since derivatives are taken by recursion. */
const MAX_LEVELS = 1000;

export class OwnPatterns {
  readonly patterns: Patterns = new Patterns();
  readonly start: Pattern;
  readonly elements: Pattern[] = [];
  private readonly made = new Map<Term, Pattern>();
  private readonly madeInList = new Map<Term, Pattern>();
  private element: ElementTerm | null = null;

  constructor(start: Term) {
    const { patterns } = this;
    this.start = this.patternOf(start, false, 0);
    for (const element of this.elements) {
      this.element = element.term as ElementTerm;
      const end = patterns.leaf("end", null);
      end.content = element;
      element.content = patterns.pair("group", this.patternOf(this.element.content, false, 0), end);
    }
    patterns.seal();
  }

  private patternOf(term: Term, isInList: boolean, level: number): Pattern {
    const made = isInList ? this.madeInList : this.made;
    const pattern = made.get(term) ?? (level < MAX_LEVELS ? this.make(term, isInList, level + 1) : null);
    if (!pattern || pattern.height > MAX_LEVELS)
      throw badSchema(`Patterns are nested more than ${MAX_LEVELS} deep`, this.element?.position);
    made.set(term, pattern);
    return pattern;
  }

  private make(term: Term, isInList: boolean, level: number): Pattern {
    const { patterns } = this;
    switch (term.kind) {
      case "empty":
      case "notAllowed":
      case "text":
        return patterns[term.kind];
      case "choice":
      case "group":
      case "interleave": {
        const parts: Pattern[] = [];
        for (const part of term.terms) parts.push(this.patternOf(part, isInList, level));
        return term.kind === "choice" ? patterns.choice(parts) : this.balanced(term.kind, parts);
      }
      case "oneOrMore":
        return patterns.oneOrMore(this.patternOf(term.term, isInList, level));
      case "attribute":
      case "list":
        return this.leaf(term, this.patternOf(term.term, term.kind === "list", level));
      case "data":
        // Section 7.2 keeps data from all neighbours, so this is as good as `text`, which need not be held.
        if (term.type.acceptsAll && !term.except && !isInList) return patterns.text;
        return this.leaf(term, term.except ? this.patternOf(term.except, false, level) : patterns.notAllowed);
      case "value":
        return this.leaf(term, patterns.notAllowed);
      case "element": {
        const element = this.leaf(term, patterns.notAllowed);
        this.elements.push(element);
        return element;
      }
    }
  }

  private leaf(term: Term, content: Pattern): Pattern {
    const leaf = this.patterns.leaf(term.kind, term);
    leaf.content = content;
    return leaf;
  }

  /** A step through a balanced tree changes few of its pairs, however long the group. */
  private balanced(kind: "group" | "interleave", parts: readonly Pattern[]): Pattern {
    if (parts.length < 2) return parts[0] ?? this.patterns.empty;
    const half = parts.length >> 1;
    return this.patterns.pair(kind, this.balanced(kind, parts.slice(0, half)), this.balanced(kind, parts.slice(half)));
  }
}
