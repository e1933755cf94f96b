// Content models, as XSD and DTDs write them. A leaf is whatever stands for one element.

export interface Group<Leaf> {
  readonly kind: "sequence" | "choice" | "all";
  readonly particles: readonly Particle<Leaf>[];
}

export interface Particle<Leaf> {
  readonly min: number;
  /** It may be `Infinity`. */
  readonly max: number;
  readonly term: Leaf | Group<Leaf>;
}

/** The most particles in one model, with each use of a group expanded, and their greatest depth. */
export const MAX_PARTICLES = 100_000;
export const DEEPEST_PARTICLE = 200;

export const isGroup = <Leaf>(term: Leaf | Group<Leaf>): term is Group<Leaf> => "particles" in (term as object);

export const leavesOf = <Leaf>({ term }: Particle<Leaf>): Leaf[] =>
  isGroup(term) ? term.particles.flatMap(leavesOf) : [term];
