// Model groups and particles, 3.7 to 3.9. All uses of a group share one term.

import { DEEPEST_PARTICLE, type Group, isGroup, MAX_PARTICLES, type Particle } from "../../content/particles.js";
import type { Term } from "../components.js";
import { occursIn, referenceIn, wildcardOf } from "../documents/properties.js";
import type { Syntax } from "../documents/syntax.js";
import { type Compilation, errorAt } from "./compilation.js";
import { elementOf } from "./elements.js";

interface Measure {
  /** The particle and all in it, with each use of a group written out. */
  readonly size: number;
  readonly depth: number;
  readonly isEmptiable: boolean;
}

const LEAF: Measure = { size: 1, depth: 1, isEmptiable: false };
const measures = new WeakMap<object, Measure>();

export const measureOf = ({ term }: Particle<Term>): Measure => measures.get(term) ?? LEAF;

export const isEmptiable = (particle: Particle<Term>): boolean => particle.min === 0 || measureOf(particle).isEmptiable;

const isAll = ({ term }: Particle<Term>): boolean => isGroup(term) && term.kind === "all";

export function modelGroup(kind: Group<Term>["kind"], particles: Particle<Term>[], syntax: Syntax): Group<Term> {
  if (particles.some(isAll))
    throw errorAt(
      syntax,
      "An all group must be a type's whole content: it cannot be in a group or extend other content",
    );
  const size = particles.reduce((sum, particle) => sum + measureOf(particle).size, 1);
  const depth = particles.reduce((most, particle) => Math.max(most, measureOf(particle).depth), 0) + 1;
  if (size > MAX_PARTICLES)
    throw errorAt(syntax, `With its groups written out, the content model has more than ${MAX_PARTICLES} particles`);
  if (depth > DEEPEST_PARTICLE) throw errorAt(syntax, `The content model is nested more than ${DEEPEST_PARTICLE} deep`);
  const group = { kind, particles };
  const mayBeEmpty = kind === "choice" && size > 1 ? particles.some(isEmptiable) : particles.every(isEmptiable);
  measures.set(group, { size, depth, isEmptiable: mayBeEmpty });
  return group;
}

/** Returns null for a particle that cannot occur. */
export function particleOf(compilation: Compilation, syntax: Syntax): Particle<Term> | null {
  const particle = { ...occursIn(syntax), term: termOf(compilation, syntax) };
  if (particle.max > 1 && isAll(particle)) throw errorAt(syntax, "An all group cannot repeat: maxOccurs must be 1");
  return particle.max === 0 ? null : particle;
}

function termOf(compilation: Compilation, syntax: Syntax): Term | Group<Term> {
  const { kind, children } = syntax;
  const name = referenceIn(syntax, "ref");
  if (kind === "any") return wildcardOf(syntax);
  if (kind === "element") return elementOf(compilation, name ? compilation.find(kind, name, syntax) : syntax);
  if (name) return groupOf(compilation, compilation.find("group", name, syntax));
  return compilation.once(syntax, () => {
    const particles = children.flatMap((child) => particleOf(compilation, child) ?? []);
    return modelGroup(kind as Group<Term>["kind"], particles, syntax);
  });
}

export const groupOf = (compilation: Compilation, syntax: Syntax): Group<Term> =>
  compilation.once(syntax, () => termOf(compilation, syntax.children[0]) as Group<Term>);
