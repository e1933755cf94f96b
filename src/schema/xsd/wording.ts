// What XSD expects, in words.

import { type Name, namespaceWords, oneOf, shown } from "../names.js";
import type { Term, Wildcard } from "./components.js";

export function wildcardWords(what: string, { uris, isNegated }: Wildcard): string {
  if (!isNegated) return `an ${what} in ${oneOf(uris.map(namespaceWords)) || "no possible namespace"}`;
  const named = uris.filter(Boolean);
  if (named.length > 0) return `an ${what} from outside ${oneOf(named.map(namespaceWords))}`;
  return uris.length > 0 ? `an ${what} in any namespace` : `any ${what}`;
}

/** Namespaces are named only where they differ from that of what was found. */
export function termWords(term: Term, found: Name): string[] {
  if (term.kind === "wildcard") return [wildcardWords("element", term)];
  return [...(term.isAbstract ? [] : [term]), ...term.substitutes.values()].map(({ name }) => shown(name, found.uri));
}
