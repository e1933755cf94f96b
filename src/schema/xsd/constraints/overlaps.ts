// Which terms of a content model can match the same element. A few sample names stand for all that there are.

import { cached } from "../../../util/cached.js";
import { addTo } from "../../lists.js";
import type { Name } from "../../names.js";
import { allows, type ElementDeclaration, type Term, type Wildcard } from "../components.js";
import type { Effort } from "./effort.js";

/** No document can have this namespace, so it stands for all that no wildcard lists. */
const ELSEWHERE = "\0";

/** It stands for the names in a namespace that no declaration has. */
const undeclaredIn = (uri: string): Name => ({ uri, local: "", key: `{${uri}}` });

const samplesOfGroups = new WeakMap<ElementDeclaration, Name[]>();

/** One substitute from each namespace. */
function samplesOfGroup(head: ElementDeclaration): Name[] {
  const sample = () => [...new Map([...head.substitutes.values()].map(({ name }) => [name.uri, name])).values()];
  return cached(samplesOfGroups, head, sample);
}

function hasHeadAmong(element: ElementDeclaration, terms: ReadonlyMap<Term, unknown>, effort: Effort): boolean {
  for (let { head } = element; head; head = head.head) {
    if (terms.has(head)) return true;
    effort.spend(1);
  }
  return false;
}

/** If two of the terms match one name, they both match one of these. */
function samplesOf(terms: ReadonlyMap<Term, unknown>, effort: Effort): Map<string, Name> {
  const samples = new Map<string, Name>();
  const add = (name: Name) => {
    effort.spend(1);
    samples.set(name.key, name);
  };
  const hasWildcard = [...terms.keys()].some(({ kind }) => kind === "wildcard");
  for (const term of terms.keys()) {
    if (term.kind === "wildcard") {
      for (const uri of [...term.uris, ELSEWHERE]) add(undeclaredIn(uri));
      continue;
    }
    add(term.name);
    if (term.substitutes.size === 0) continue;
    if (hasWildcard) samplesOfGroup(term).forEach(add);
    if (hasHeadAmong(term, terms, effort)) for (const { name } of term.substitutes.values()) add(name);
  }
  return samples;
}

function matchedByElement({ name, substitutes }: ElementDeclaration, samples: Map<string, Name>, effort: Effort) {
  const fewer = substitutes.size < samples.size ? substitutes : samples;
  effort.spend(fewer.size);
  const keys = [...fewer.keys()].filter((key) => substitutes.has(key) && samples.has(key));
  return [name.key, ...keys].map((key) => samples.get(key) as Name);
}

function matchedByWildcard(wildcard: Wildcard, byUri: Map<string, Name[]>, effort: Effort): Name[] {
  const uris = wildcard.isNegated ? [...byUri.keys()].filter((uri) => allows(wildcard, uri)) : wildcard.uris;
  const names = uris.flatMap((uri) => byUri.get(uri) ?? []);
  effort.spend(names.length);
  return names;
}

/** For each term, the sample names that it shares with another of the `leaves`. Most have none, and are left out. */
export function overlapsAmong(leaves: readonly Term[], effort: Effort): Map<Term, Name[]> {
  const uses = new Map<Term, number>();
  for (const term of leaves) uses.set(term, (uses.get(term) ?? 0) + 1);
  const samples = samplesOf(uses, effort);
  const byUri = new Map<string, Name[]>();
  for (const name of samples.values()) addTo(byUri, name.uri, name);

  const matchers = new Map<Name, Term[]>();
  for (const term of uses.keys()) {
    const names =
      term.kind === "wildcard" ? matchedByWildcard(term, byUri, effort) : matchedByElement(term, samples, effort);
    for (const name of names) addTo(matchers, name, term);
  }
  const overlaps = new Map<Term, Name[]>();
  for (const [name, terms] of matchers)
    if (terms.length > 1 || uses.get(terms[0]) !== 1) for (const term of terms) addTo(overlaps, term, name);
  return overlaps;
}
