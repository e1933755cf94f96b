// A particle as Particle Valid (Restriction) sees it, 3.9.6: pointless groups are removed, and each substitution group
// becomes a choice.

import { cached } from "../../../util/cached.js";
import { type Group, isGroup, type Particle } from "../../content/particles.js";
import type { ElementDeclaration, Term } from "../components.js";
import type { Effort } from "./effort.js";

export interface Range {
  readonly min: number;
  readonly max: number;
}

export interface GroupOutline extends Range {
  readonly kind: Group<Term>["kind"];
  readonly members: readonly Outline[];
  /** For a choice made from a substitution group, the head of that group. */
  readonly head?: ElementDeclaration;
}

export interface LeafOutline extends Range {
  readonly kind: "leaf";
  readonly term: Term;
  /** The head of the substitution group that this leaf comes from. The members of one group are unordered. */
  readonly head?: ElementDeclaration;
}

export type Outline = GroupOutline | LeafOutline;

const substitutionGroups = new WeakMap<ElementDeclaration, Outline[]>();

function substitutionGroupOf(head: ElementDeclaration): Outline[] {
  const members = cached(substitutionGroups, head, (): Outline[] => {
    const elements = [...(head.isAbstract ? [] : [head]), ...head.substitutes.values()];
    return elements.map((term) => ({ kind: "leaf", min: 1, max: 1, term, head }));
  });
  return members;
}

const isOnce = ({ min, max }: Range): boolean => min === 1 && max === 1;

/** Null if nothing is left of it. */
export function outlineOf({ min, max, term }: Particle<Term>, effort: Effort): Outline | null {
  if (max === 0) return null;
  if (!isGroup(term)) {
    if (term.kind === "wildcard" || term.substitutes.size === 0) return { kind: "leaf", min, max, term };
    return { kind: "choice", min, max, members: substitutionGroupOf(term), head: term };
  }
  const { kind } = term;
  const members = term.particles.flatMap((particle) => {
    const member = outlineOf(particle, effort);
    return member?.kind === kind && isOnce(member) ? member.members : (member ?? []);
  });
  effort.spend(members.length);
  if (members.length === 0 && (kind !== "choice" || min === 0)) return null;
  return members.length === 1 && isOnce({ min, max }) ? members[0] : { kind, min, max, members };
}

export function firstTermOf(outline: Outline): Term | null {
  if (outline.kind === "leaf") return outline.term;
  return outline.members.length > 0 ? firstTermOf(outline.members[0]) : null;
}

export const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);

const roundRanges = new WeakMap<readonly Outline[], Range>();

/** Effective Total Range, 3.8.6: how many elements it takes. */
export function totalRangeOf(outline: Outline): Range {
  if (outline.kind === "leaf") return outline;
  const round = cached(roundRanges, outline.members, () => roundRangeOf(outline));
  return { min: times(outline.min, round.min), max: times(outline.max, round.max) };
}

function roundRangeOf({ kind, members }: GroupOutline): Range {
  if (members.length === 0) return { min: 0, max: 0 };
  return members
    .map(totalRangeOf)
    .reduce((a, b) =>
      kind === "choice"
        ? { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) }
        : { min: a.min + b.min, max: a.max + b.max },
    );
}

/** Particle Emptiable, 3.9.6. */
export const isEmptiable = (outline: Outline | null): boolean => !outline || totalRangeOf(outline).min === 0;
