// Sections 4.20 and 4.21: makes terms with `notAllowed` and `empty` only where they mean something.

import type { Term } from "../terms.js";

export const EMPTY: Term = { kind: "empty" };
export const NOT_ALLOWED: Term = { kind: "notAllowed" };
export const TEXT: Term = { kind: "text" };

export function combined(kind: "choice" | "group" | "interleave", all: readonly Term[]): Term {
  if (all.length === 1) return all[0];
  if (kind !== "choice" && all.includes(NOT_ALLOWED)) return NOT_ALLOWED;
  const neutral = kind === "choice" ? NOT_ALLOWED : EMPTY;
  const terms = (kind === "choice" ? [...new Set(all)] : all).filter((term) => term !== neutral);
  return terms.length > 1 ? { kind, terms } : (terms[0] ?? neutral);
}

export const optional = (term: Term): Term => combined("choice", [term, EMPTY]);

export const oneOrMore = (term: Term): Term =>
  term === NOT_ALLOWED || term === EMPTY ? term : { kind: "oneOrMore", term };

/** The terms directly in one, but for an element's content. */
export function partsOf(term: Term): readonly Term[] {
  if ("terms" in term) return term.terms;
  if ("term" in term) return [term.term];
  return term.kind === "data" && term.except ? [term.except] : [];
}
