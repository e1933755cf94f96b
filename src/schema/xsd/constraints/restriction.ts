// Particle Valid (Restriction), 3.9.6. Each case gives null if `own` restricts `base`, and else the fault.

import { leavesOf, type Particle } from "../../content/particles.js";
import { namespaceWords, shown } from "../../names.js";
import { allows, type Term } from "../components.js";
import { ANY_TYPE } from "../derivation.js";
import { candidatesFor } from "./candidates.js";
import { elementFault } from "./declarations.js";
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
import { wildcardFault } from "./wildcards.js";

/** Most are met while looking for a match, and are never put into words. */
interface ValidationError {
  readonly words: () => string;
  /** The two particles have nothing to do with each other, so any other fault says more. */
  readonly isMismatch?: boolean;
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

const about = (own: Outline, fault: string | null): ValidationError | null =>
  fault === null ? null : { words: () => `${described(own)} ${fault}` };

const mismatch = (own: Outline, base: Outline): ValidationError => ({
  words: () => `${described(own)} cannot stand for ${described(base)}`,
  isMismatch: true,
});

const unmatched = (own: Outline): ValidationError => ({
  words: () => `the base has nothing at that place for ${described(own)}`,
  isMismatch: true,
});

const leftOut = (base: Outline): ValidationError => ({
  words: () => `it leaves out ${described(base)}, which the base requires`,
});

const telling = (known: ValidationError, next: ValidationError): ValidationError =>
  known.isMismatch && !next.isMismatch ? next : known;

/** Occurrence Range OK. */
function rangeFault(own: Outline, base: Range, range: Range = own): ValidationError | null {
  if (range.min >= base.min && range.max <= base.max) return null;
  return { words: () => `${described(own)} occurs ${rangeWords(range)}, and in the base ${rangeWords(base)}` };
}

class Restriction {
  private readonly effort: Effort;

  constructor(effort: Effort) {
    this.effort = effort;
  }

  faultOf(own: Outline, base: Outline): ValidationError | null {
    this.effort.spend(1);
    if (base.kind === "leaf") return this.termFault(own, base) ?? rangeFault(own, base, totalRangeOf(own));
    if (own.kind === "leaf")
      return own.term.kind === "element" ? this.recurseAsIfGroup(own, base) : mismatch(own, base);
    if (own.members === base.members) return rangeFault(own, base);
    if (own.kind === base.kind)
      return (own.kind === "choice" ? this.recurseLax(own, base) : this.recurse(own, base)) ?? rangeFault(own, base);
    if (own.kind !== "sequence") return mismatch(own, base);
    return base.kind === "all" ? this.recurseUnordered(own, base) : this.mapAndSum(own, base);
  }

  /** NameAndTypeOK, NSCompat, NSSubset and NSRecurseCheckCardinality, but for their counts. */
  private termFault(own: Outline, base: LeafOutline): ValidationError | null {
    const { term } = base;
    if (term.kind === "element") {
      if (own.kind !== "leaf" || own.term.kind !== "element" || own.term.name.key !== term.name.key)
        return mismatch(own, base);
      return about(own, elementFault(own.term, term));
    }
    if (own.kind !== "leaf") {
      this.effort.spend(own.members.length);
      return own.members.reduce<ValidationError | null>((fault, member) => fault ?? this.termFault(member, base), null);
    }
    if (own.term.kind === "wildcard") return isOfAnyType(term) ? null : about(own, wildcardFault(own.term, term));
    const { uri } = own.term.name;
    return allows(term, uri)
      ? null
      : about(own, `is in ${namespaceWords(uri)}, which the base's wildcard does not take`);
  }

  private recurseAsIfGroup(own: LeafOutline, base: GroupOutline): ValidationError | null {
    const { kind } = base;
    const fault = this.faultOf({ kind, min: 1, max: 1, members: [own] }, base);
    if (!fault || fault.isMismatch || kind !== "choice") return fault;
    // It may take no more than the base does and still break the rule, which needs explaining.
    if (this.faultOf({ kind, min: own.min, max: own.max, members: [{ ...own, min: 1, max: 1 }] }, base)) return fault;
    return about(own, "stands for a choice, so its minOccurs and maxOccurs belong on a <choice> around it");
  }

  /** The first match is the only one: were there a second within reach, the base would be ambiguous. */
  private recurse(own: GroupOutline, base: GroupOutline): ValidationError | null {
    let rank = 0;
    for (const member of own.members) {
      for (let best = unmatched(member); ; ) {
        const candidate = base.members[rank++];
        if (!candidate) return best;
        const fault = this.faultOf(member, candidate);
        if (!fault) break;
        best = telling(best, fault);
        if (!isEmptiable(candidate)) return best.isMismatch ? fault : best;
      }
    }
    const required = base.members.slice(rank).find((member) => !isEmptiable(member));
    return required ? leftOut(required) : null;
  }

  private recurseLax(own: GroupOutline, base: GroupOutline): ValidationError | null {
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

  private recurseUnordered(own: GroupOutline, base: GroupOutline): ValidationError | null {
    const taken = new Set<number>();
    for (const member of own.members) {
      const match = this.matchAmong(member, base, (rank) => !taken.has(rank));
      if (typeof match !== "number") return match;
      taken.add(match);
    }
    const required = base.members.find((member, rank) => !taken.has(rank) && !isEmptiable(member));
    return required ? leftOut(required) : rangeFault(own, base);
  }

  private mapAndSum(own: GroupOutline, base: GroupOutline): ValidationError | null {
    for (const member of own.members) {
      const match = this.matchAmong(member, base, () => true);
      if (typeof match !== "number") return match;
    }
    const { length } = own.members;
    return rangeFault(own, base, { min: times(own.min, length), max: times(own.max, length) });
  }

  /** The rank of a member of `base` that `own` restricts. */
  private matchAmong(own: Outline, base: GroupOutline, isOpen: (rank: number) => boolean): number | ValidationError {
    let best = unmatched(own);
    const candidates = candidatesFor(own, base);
    this.effort.spend(candidates.length);
    for (const rank of candidates) {
      if (!isOpen(rank)) continue;
      const fault = this.faultOf(own, base.members[rank]);
      if (!fault) return rank;
      best = telling(best, fault);
    }
    return best;
  }
}

const isSameGroup = (a: Outline, b: Outline): boolean => a.head !== undefined && a.head === b.head;

const isOfAnyType = (term: Term): boolean => leavesOf(ANY_TYPE.particle as Particle<Term>).includes(term);

/** Null if `particle` restricts `original`, and else why not. A null particle is empty content. */
export function particleFault(
  particle: Particle<Term> | null,
  original: Particle<Term> | null,
  effort: Effort,
): string | null {
  const own = particle && outlineOf(particle, effort);
  const base = original && outlineOf(original, effort);
  if (!own) return isEmptiable(base) ? null : "it has no elements, and the base requires some";
  if (!base) return "it has elements, and the base has none";
  return new Restriction(effort).faultOf(own, base)?.words() ?? null;
}
