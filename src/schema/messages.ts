// The messages that all schema languages share.

import { quoted } from "../util/errors.js";
import { MAX_LISTED, namespaceWords, oneOf } from "./names.js";
import type { WrittenName } from "./pass/checker.js";

const MIN_LIKENESS = 0.4;

const but = (expected: readonly string[]): string => (expected.length > 0 ? `; expected ${oneOf(expected)}` : "");

const lettersOf = (text: string): string => text.toLowerCase().slice(0, 80);

/** From 0 to 1: the share of pairs of neighbouring letters that two texts have in common. */
function likeness(one: string, other: string): number {
  let shared = 0;
  for (let at = 0; at + 1 < one.length; at++) if (other.includes(one.slice(at, at + 2))) shared++;
  return shared / Math.max(one.length - 1, other.length - 1);
}

/** A list that is too long to be shown whole begins with the quoted words that are spelled like what was found. */
export function likeliestFirst(found: string, expected: readonly string[]): readonly string[] {
  if (expected.length <= MAX_LISTED) return expected;
  const letters = lettersOf(quoted(found));
  const ranked = expected.map((words) => {
    const share = likeness(letters, lettersOf(/^"[^"]*"/.exec(words)?.[0] ?? ""));
    return { words, rank: share < MIN_LIKENESS ? 0 : share };
  });
  // Of two that are as alike, the shorter needs no other namespace.
  ranked.sort((one, other) => other.rank - one.rank || (one.rank > 0 ? one.words.length - other.words.length : 0));
  return ranked.map(({ words }) => words);
}

const withLocalName = (local: string, expected: readonly string[]): string[] =>
  expected.filter((words) => words.startsWith(`${quoted(local)} in `));

/** Where only the namespace is wrong, a long list would repeat the right one with each name. */
function insteadOf({ local }: WrittenName, expected: readonly string[]): string {
  const sameName = withLocalName(local, expected);
  if (sameName.length === 0 || expected.length <= MAX_LISTED) return but(likeliestFirst(local, expected));
  return but(sameName);
}

/** Shows a name with its namespace if the same local name is expected in another, since the tag may not show that. */
function strayName({ written, local, uri }: WrittenName, expected: readonly string[]): string {
  const hasSameLocalName = withLocalName(local, expected).length > 0;
  return hasSameLocalName ? `${quoted(written)} in ${namespaceWords(uri)}` : quoted(written);
}

export const endTagOf = (element: WrittenName): string => `the end of ${quoted(element.written)}`;

export const strayElement = (element: WrittenName, expected: readonly string[]): string =>
  `The element ${strayName(element, expected)} is not allowed here${insteadOf(element, expected)}`;

export const earlyEnd = (element: WrittenName, expected: readonly string[]): string =>
  `The element ${quoted(element.written)} ends too soon${but(expected)}`;

export const strayText = (element: WrittenName, text: string, expected: readonly string[]): string =>
  `The text ${quoted(text.trim() || text)} is not allowed in ${quoted(element.written)}${but(expected)}`;

export const strayAttribute = (element: WrittenName, attribute: WrittenName, expected: readonly string[]): string =>
  `The attribute ${strayName(attribute, expected)} is not allowed on ${quoted(element.written)}${insteadOf(attribute, expected)}`;

export const missingAttribute = (element: WrittenName, expected: readonly string[]): string =>
  `The element ${quoted(element.written)} lacks the attribute ${oneOf(expected)}`;

export const badValue = (of: "element" | "attribute", name: WrittenName, text: string, expected: string): string =>
  `The ${of} ${quoted(name.written)} has the value ${quoted(text)}; expected ${expected}`;
