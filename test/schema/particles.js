// Random content models, and an oracle for them: the automaton with every count written out.

import fc from "fast-check";

export const leaf = (term, min = 1, max = 1) => ({ min, max, term });
export const group = (kind, particles, min = 1, max = 1) => ({ min, max, term: { kind, particles } });

const RANGES = "1-1 1-1 1-1 1-1 0-1 0-1 2-2 2-2 3-3 0-2 1-2 2-3 3-4 0-Infinity 1-Infinity 2-Infinity";
const anyRange = fc.constantFrom(...RANGES.split(" ").map((range) => range.split("-").map(Number)));

export function anyParticle(terms, depth) {
  const anyLeaf = fc.tuple(fc.constantFrom(...terms), anyRange).map(([term, range]) => leaf(term, ...range));
  if (depth === 0) return anyLeaf;
  const members = fc.array(fc.oneof(anyLeaf, anyParticle(terms, depth - 1)), { minLength: 1, maxLength: 3 });
  return fc
    .tuple(fc.constantFrom("sequence", "sequence", "choice"), members, anyRange)
    .map(([kind, particles, range]) => group(kind, particles, ...range));
}

let made = 0;
const node = (free, particle = null, next = null) => ({ id: made++, free, particle, next });

function round(particle, next) {
  const { kind, particles } = particle.term;
  if (!particles) return node([], particle, next);
  if (kind === "choice") return node(particles.map((member) => writtenOut(member, next)));
  return particles.reduceRight((rest, member) => writtenOut(member, rest), next);
}

function writtenOut(particle, next) {
  const { min, max } = particle;
  let first = node([next]);
  if (max === Infinity) first.free.push(round(particle, first));
  else for (let count = min; count < max; count++) first = node([next, round(particle, first)]);
  for (let count = 0; count < min; count++) first = round(particle, first);
  return first;
}

const END = node([]);

function stateOf(nodes) {
  const reached = new Set(nodes);
  for (const { free } of reached) for (const other of free) reached.add(other);
  const waiting = [...reached].filter(({ particle }) => particle);
  return {
    key: `${reached.has(END)} ${waiting.map(({ id }) => id).sort()}`,
    mayEnd: reached.has(END),
    /** The leaf particles that may come next. */
    expected: [...new Set(waiting.map(({ particle }) => particle))],
    after: (isMatch) => stateOf(waiting.filter(({ particle }) => isMatch(particle)).map(({ next }) => next)),
  };
}

export const oracleOf = (particle) => stateOf([writtenOut(particle, END)]);
