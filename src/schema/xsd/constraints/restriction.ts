// Particle Valid (Restriction), 3.9.6. Each case returns null if `own` restricts `base`, and otherwise the error.

import { leavesOf, type Particle } from "../../content/particles.js";
import { namespaceWords, shown } from "../../names.js";
import { allows, type Term } from "../components.js";
import { ANY_TYPE } from "../derivation.js";
import { candidatesFor } from "./candidates.js";
import { elementError } from "./declarations.js";
import type { Effort } from "./effort.js";
import {
  firstTermOf,
  type GroupOutline,
  isEmptiable,
  type LeafOutline,
  type Outline,
  outlineOf,
  type Range,
  times,
  totalRangeOf,
} from "./outline.js";
import { wildcardError } from "./wildcards.js";

/** The message is built lazily, since most errors arise while searching for a match and are never shown. */
interface RestrictionError {
  readonly words: () => string;
  /** The two particles have nothing to do with each other, so any other error is more helpful. */
  readonly isUnrelated?: boolean;
}

const describedTerm = (term: Term): string =>
  term.kind === "element" ? `the element ${shown(term.name)}` : "a wildcard";

function described(outline: Outline): string {
  if (outline.kind === "leaf") return describedTerm(outline.term);
  if (outline.head) return `the element ${shown(outline.head.name)} with its substitutes`;
  const group = outline.kind === "all" ? "an all group" : `a ${outline.kind}`;
  const first = firstTermOf(outline);
  return first ? `${group} that begins with ${describedTerm(first)}` : group;
}

function rangeWords({ min, max }: Range): string {
  if (min === max) return min === 1 ? "once" : `${min} times`;
  return max === Infinity ? `${min} or more times` : `${min} to ${max} times`;
}

const about = (own: Outline, error: string | null): RestrictionError | null =>
  error === null ? null : { words: () => `${described(own)} ${error}` };

const mismatch = (own: Outline, base: Outline): RestrictionError => ({
  words: () => `${described(own)} cannot stand for ${described(base)}`,
  isUnrelated: true,
});

const unmatched = (own: Outline): RestrictionError => ({
  words: () => `the base has nothing at that place for ${described(own)}`,
  isUnrelated: true,
});

const leftOut = (base: Outline): RestrictionError => ({
  words: () => `it leaves out ${described(base)}, which the base requires`,
});

const telling = (known: RestrictionError, next: RestrictionError): RestrictionError =>
  known.isUnrelated && !next.isUnrelated ? next : known;

/** Occurrence Range OK. */
function rangeError(own: Outline, base: Range, range: Range = own): RestrictionError | null {
  if (range.min >= base.min && range.max <= base.max) return null;
  return { words: () => `${described(own)} occurs ${rangeWords(range)}, and in the base ${rangeWords(base)}` };
}

class Restriction {
  private readonly effort: Effort;

  constructor(effort: Effort) {
    this.effort = effort;
  }

  errorOf(own: Outline, base: Outline): RestrictionError | null {
    this.effort.spend(1);
    if (base.kind === "leaf") return this.termError(own, base) ?? rangeError(own, base, totalRangeOf(own));
    if (own.kind === "leaf")
      return own.term.kind === "element" ? this.recurseAsIfGroup(own, base) : mismatch(own, base);
    if (own.members === base.members) return rangeError(own, base);
    if (own.kind === base.kind)
      return (own.kind === "choice" ? this.recurseLax(own, base) : this.recurse(own, base)) ?? rangeError(own, base);
    if (own.kind !== "sequence") return mismatch(own, base);
    return base.kind === "all" ? this.recurseUnordered(own, base) : this.mapAndSum(own, base);
  }

  /** NameAndTypeOK, NSCompat, NSSubset and NSRecurseCheckCardinality, but for their counts. */
  private termError(own: Outline, base: LeafOutline): RestrictionError | null {
    const { term } = base;
    if (term.kind === "element") {
      if (own.kind !== "leaf" || own.term.kind !== "element" || own.term.name.key !== term.name.key)
        return mismatch(own, base);
      return about(own, elementError(own.term, term));
    }
    if (own.kind !== "leaf") {
      this.effort.spend(own.members.length);
      return own.members.reduce<RestrictionError | null>((first, part) => first ?? this.termError(part, base), null);
    }
    if (own.term.kind === "wildcard") return isOfAnyType(term) ? null : about(own, wildcardError(own.term, term));
    const { uri } = own.term.name;
    return allows(term, uri)
      ? null
      : about(own, `is in ${namespaceWords(uri)}, which the base's wildcard does not take`);
  }

  private recurseAsIfGroup(own: LeafOutline, base: GroupOutline): RestrictionError | null {
    const { kind } = base;
    const error = this.errorOf({ kind, min: 1, max: 1, members: [own] }, base);
    if (!error || error.isUnrelated || kind !== "choice") return error;
    // The particle may accept no more than the base does and still break the rule, which needs explaining.
    if (this.errorOf({ kind, min: own.min, max: own.max, members: [{ ...own, min: 1, max: 1 }] }, base)) return error;
    return about(own, "stands for a choice, so its minOccurs and maxOccurs belong on a <choice> around it");
  }

  /** The first match is the only one: were there a second within reach, the base would be ambiguous. */
  private recurse(own: GroupOutline, base: GroupOutline): RestrictionError | null {
    let rank = 0;
    for (const member of own.members) {
      for (let best = unmatched(member); ; ) {
        const candidate = base.members[rank++];
        if (!candidate) return best;
        const error = this.errorOf(member, candidate);
        if (!error) break;
        best = telling(best, error);
        if (!isEmptiable(candidate)) return best.isUnrelated ? error : best;
      }
    }
    const required = base.members.slice(rank).find((member) => !isEmptiable(member));
    return required ? leftOut(required) : null;
  }

  private recurseLax(own: GroupOutline, base: GroupOutline): RestrictionError | null {
    let last = -1;
    let passed = -1;
    const isOpen = (rank: number) =>
      rank > passed || (base.members[rank].kind === "leaf" && isSameGroup(base.members[rank], base.members[passed]));
    for (const [index, member] of own.members.entries()) {
      if (index > 0 && !isSameGroup(member, own.members[index - 1])) passed = last;
      const match = this.matchAmong(member, base, isOpen);
      if (typeof match !== "number") return match;
      last = Math.max(last, match);
    }
    return null;
  }

  private recurseUnordered(own: GroupOutline, base: GroupOutline): RestrictionError | null {
    const taken = new Set<number>();
    for (const member of own.members) {
      const match = this.matchAmong(member, base, (rank) => !taken.has(rank));
      if (typeof match !== "number") return match;
      taken.add(match);
    }
    const required = base.members.find((member, rank) => !taken.has(rank) && !isEmptiable(member));
    return required ? leftOut(required) : rangeError(own, base);
  }

  private mapAndSum(own: GroupOutline, base: GroupOutline): RestrictionError | null {
    for (const member of own.members) {
      const match = this.matchAmong(member, base, () => true);
      if (typeof match !== "number") return match;
    }
    const { length } = own.members;
    return rangeError(own, base, { min: times(own.min, length), max: times(own.max, length) });
  }

  /** The rank of a member of `base` that `own` restricts. */
  private matchAmong(own: Outline, base: GroupOutline, isOpen: (rank: number) => boolean): number | RestrictionError {
    let best = unmatched(own);
    const candidates = candidatesFor(own, base);
    this.effort.spend(candidates.length);
    for (const rank of candidates) {
      if (!isOpen(rank)) continue;
      const error = this.errorOf(own, base.members[rank]);
      if (!error) return rank;
      best = telling(best, error);
    }
    return best;
  }
}

const isSameGroup = (a: Outline, b: Outline): boolean => a.head !== undefined && a.head === b.head;

const isOfAnyType = (term: Term): boolean => leavesOf(ANY_TYPE.particle as Particle<Term>).includes(term);

/** Null if `particle` restricts `original`, and else why not. A null particle is empty content. */
export function particleError(
  particle: Particle<Term> | null,
  original: Particle<Term> | null,
  effort: Effort,
): string | null {
  const own = particle && outlineOf(particle, effort);
  const base = original && outlineOf(original, effort);
  if (!own) return isEmptiable(base) ? null : "it has no elements, and the base requires some";
  if (!base) return "it has elements, and the base has none";
  return new Restriction(effort).errorOf(own, base)?.words() ?? null;
}
