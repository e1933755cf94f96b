// The sets of characters that escapes stand for.

import { NAME_START_CHARACTER, NAME_TOKEN } from "../../util/grammar.js";
import { blockNamed } from "./blocks.js";

export type CharacterSet = (code: number) => boolean;

export const between =
  (first: number, last: number): CharacterSet =>
  (code) =>
    code >= first && code <= last;

export const not =
  (set: CharacterSet): CharacterSet =>
  (code) =>
    !set(code);

export const anyOf =
  (sets: readonly CharacterSet[]): CharacterSet =>
  (code) =>
    sets.some((set) => set(code));

/** An expression with a category is slow to make, so that waits for the first character. */
function matching(source: string, flags: string): CharacterSet {
  let expression: RegExp | undefined;
  return (code) => {
    expression ??= new RegExp(`^${source}`, flags);
    return expression.test(String.fromCodePoint(code));
  };
}

export const WILDCARD: CharacterSet = (code) => code !== 0x0a && code !== 0x0d;

const MULTIPLE = new Map([
  ["s", matching("[ \\t\\n\\r]", "")],
  ["i", matching(NAME_START_CHARACTER, "")],
  ["c", matching(NAME_TOKEN, "")],
  ["d", matching("\\p{Nd}", "u")],
  ["w", matching("[^\\p{P}\\p{Z}\\p{C}]", "u")],
]);

/** [37] MultiCharEsc, by the letter after the backslash. */
export function escapedSet(letter: string): CharacterSet | null {
  if (!/^[sicdwSICDW]$/.test(letter)) return null;
  const set = MULTIPLE.get(letter.toLowerCase()) as CharacterSet;
  return MULTIPLE.has(letter) ? set : not(set);
}

const CATEGORY = /^(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?)$/;

/** [27] charProp */
export function propertyNamed(name: string): CharacterSet | null {
  if (CATEGORY.test(name)) return matching(`\\p{${name}}`, "u");
  const ranges = name.startsWith("Is") ? blockNamed(name.slice(2)) : [];
  return ranges.length > 0 ? anyOf(ranges.map(([first, last]) => between(first, last))) : null;
}
