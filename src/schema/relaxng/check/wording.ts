// What RELAX NG expects, in words.

import { namespaceWords, oneOf, shown } from "../../names.js";
import type { NameClass } from "../terms.js";
import { namesOf, type Pattern } from "./pattern.js";

/** The names of those `leaves` that are of this kind, with their namespaces unless that is `usual`. */
export const nameWords = (leaves: readonly Pattern[], kind: "element" | "attribute", usual: string): string[] =>
  leaves.flatMap((leaf) => (leaf.kind === kind ? classWords(namesOf(leaf), kind, usual) : []));

function classWords(names: NameClass, what: string, usual: string): string[] {
  if (names.kind === "name") return [shown(names.name, usual)];
  if (names.kind === "choice") return names.choices.flatMap((choice) => classWords(choice, what, usual));
  const any = names.kind === "anyName" ? `any ${what}` : `any ${what} in ${namespaceWords(names.uri)}`;
  return [names.except ? `${any} (but not ${oneOf(classWords(names.except, what, usual))})` : any];
}
