// What a content model says of its children, name by name.

import { type Group, isGroup, type Particle } from "../../content/particles.js";
import { addTo } from "../../lists.js";
import type { ElementDeclaration, Term } from "../components.js";

/** The key of all that wildcards take. */
export const ANY = "*";

export interface Occurrence {
  readonly terms: ReadonlySet<Term>;
  readonly isRequired: boolean;
  readonly repeats: boolean;
  /** Whether the child's position among its siblings carries information that the schema does not fix. */
  readonly isOrdered: boolean;
}

/** By the keys of their names, in the schema's order. */
export type Children = ReadonlyMap<string, Occurrence>;

export const NO_CHILDREN: Children = new Map();

const once = (term: Term): Children =>
  new Map([
    [
      term.kind === "wildcard" ? ANY : term.name.key,
      { terms: new Set([term]), isRequired: true, repeats: false, isOrdered: false },
    ],
  ]);

function grouped(parts: readonly Children[]): Map<string, { index: number; occurrence: Occurrence }[]> {
  const groups: ReturnType<typeof grouped> = new Map();
  for (const [index, part] of parts.entries())
    for (const [key, occurrence] of part) addTo(groups, key, { index, occurrence });
  return groups;
}

const joined = (all: readonly Occurrence[]): Occurrence => ({
  terms: new Set(all.flatMap(({ terms }) => [...terms])),
  isRequired: all.some(({ isRequired }) => isRequired),
  repeats: all.some(({ repeats }) => repeats),
  isOrdered: all.some(({ isOrdered }) => isOrdered),
});

export function eitherOf(parts: readonly Children[]): Children {
  const children = new Map<string, Occurrence>();
  for (const [key, group] of grouped(parts)) {
    const all = group.map(({ occurrence }) => occurrence);
    children.set(key, {
      ...joined(all),
      isRequired: all.filter(({ isRequired }) => isRequired).length === parts.length,
    });
  }
  return children;
}

/** Where a name comes again, it is ordered with all that may lie between. */
function sequenceOf(parts: readonly Children[]): Children {
  const groups = grouped(parts);
  const areOrdered = parts.map(() => false);
  for (const group of groups.values()) {
    const [from, to] = [group[0].index, group[group.length - 1].index + 1];
    if (group.length > 1 && parts.slice(from, to).some((part) => part.size > 1 || !isWithin(part, parts[from])))
      areOrdered.fill(true, from, to);
  }
  const children = new Map<string, Occurrence>();
  for (const [key, group] of groups) {
    const all = joined(group.map(({ occurrence }) => occurrence));
    const isOrdered = all.isOrdered || group.some(({ index }) => areOrdered[index]);
    children.set(key, { ...all, repeats: all.repeats || group.length > 1, isOrdered });
  }
  return children;
}

const isWithin = (part: Children, other: Children): boolean => [...part.keys()].every((key) => other.has(key));

/** The declarations that a document can use for this element: itself and its substitutes, unless abstract. */
export const substitutesFor = (element: ElementDeclaration): ElementDeclaration[] =>
  [element, ...element.substitutes.values()].filter(({ isAbstract }) => !isAbstract);

function childrenOfTerm(term: Term | Group<Term>): Children {
  if (isGroup(term)) return (term.kind === "choice" ? eitherOf : sequenceOf)(term.particles.map(childrenOf));
  return term.kind === "wildcard" ? once(term) : eitherOf(substitutesFor(term).map(once));
}

export function childrenOf({ min, max, term }: Particle<Term>): Children {
  if (max === 0) return NO_CHILDREN;
  const inner = childrenOfTerm(term);
  const children = new Map<string, Occurrence>();
  for (const [key, { terms, isRequired, repeats, isOrdered }] of inner)
    children.set(key, {
      terms,
      isRequired: isRequired && min > 0,
      repeats: repeats || max > 1,
      isOrdered: isOrdered || (max > 1 && inner.size > 1),
    });
  return children;
}

/** The elements that come first, each exactly once, so that their positions are known. */
export function leadersOf(particle: Particle<Term>): ElementDeclaration[] {
  const stepsOf = ({ min, max, term }: Particle<Term>): (ElementDeclaration | null)[] => {
    if (min !== 1 || max !== 1) return [null];
    if (term.kind === "sequence") return term.particles.flatMap(stepsOf);
    return [term.kind === "element" && term.substitutes.size === 0 ? term : null];
  };
  const steps = [...stepsOf(particle), null];
  return steps.slice(0, steps.indexOf(null)) as ElementDeclaration[];
}
