// Wildcards as sets of namespaces: Part 1, 3.10.6.

import type { Wildcard } from "../components.js";

const STRENGTH = { skip: 0, lax: 1, strict: 2 };

function takenBy({ uris, isNegated }: Wildcard, candidates: readonly string[]): string[] {
  const listed = new Set(uris);
  return candidates.filter((uri) => listed.has(uri) !== isNegated);
}

const complementOf = (wildcard: Wildcard): Wildcard => ({ ...wildcard, isNegated: !wildcard.isNegated });

function common(a: Wildcard, b: Wildcard): Wildcard {
  if (a.isNegated && b.isNegated) return { ...a, uris: [...new Set([...a.uris, ...b.uris])] };
  return { ...a, isNegated: false, uris: a.isNegated ? takenBy(a, b.uris) : takenBy(b, a.uris) };
}

/** XML Schema 1.0 can leave out one namespace at most, and only together with no namespace. */
function ifExpressible(wildcard: Wildcard): Wildcard | null {
  const { isNegated, uris } = wildcard;
  return !isNegated || uris.length === 0 || (uris.includes("") && uris.length <= 2) ? wildcard : null;
}

/** Null if XML Schema 1.0 cannot express it. Its `process` is that of `a`. */
export const intersectionOfWildcards = (a: Wildcard, b: Wildcard): Wildcard | null => ifExpressible(common(a, b));

/** Null if XML Schema 1.0 cannot express it. Its `process` is that of `a`. */
export const unionOfWildcards = (a: Wildcard, b: Wildcard): Wildcard | null =>
  ifExpressible(complementOf(common(complementOf(a), complementOf(b))));

/** Whether `b` takes all that `a` takes. */
export function isWildcardSubset(a: Wildcard, b: Wildcard): boolean {
  const { isNegated, uris } = common(a, complementOf(b));
  return !isNegated && uris.length === 0;
}

/** Null if `wildcard` restricts `base`, and else what is wrong with it. */
export function wildcardError(wildcard: Wildcard, base: Wildcard): string | null {
  if (!isWildcardSubset(wildcard, base)) return "takes namespaces that the base's does not";
  if (STRENGTH[wildcard.process] >= STRENGTH[base.process]) return null;
  return `has processContents="${wildcard.process}", which is weaker than the base's "${base.process}"`;
}
