// A schema in the simple syntax of section 5. References become shared terms, and every cycle passes an element.

import type { XmlErrorDetails } from "../../util/errors.js";
import type { SimpleType } from "../datatypes/simple-type.js";
import type { Name } from "../names.js";

export type NameClass =
  | { readonly kind: "name"; readonly name: Name }
  | { readonly kind: "anyName"; readonly except: NameClass | null }
  | { readonly kind: "nsName"; readonly uri: string; readonly except: NameClass | null }
  | { readonly kind: "choice"; readonly choices: readonly NameClass[] };

export function contains(names: NameClass, name: Name): boolean {
  if (names.kind === "name") return names.name.key === name.key;
  if (names.kind === "choice") return names.choices.some((choice) => contains(choice, name));
  return (names.kind === "anyName" || names.uri === name.uri) && !(names.except && contains(names.except, name));
}

export const alternativesOf = (names: NameClass): readonly NameClass[] =>
  names.kind === "choice" ? names.choices.flatMap(alternativesOf) : [names];

/** Whether it takes names that it does not list. */
export const isOpen = (names: NameClass): boolean =>
  names.kind === "choice" ? names.choices.some(isOpen) : names.kind !== "name";

export interface ElementTerm {
  readonly kind: "element";
  readonly names: NameClass;
  readonly position: XmlErrorDetails;
  content: Term;
}

export type Term =
  | ElementTerm
  | { readonly kind: "empty" | "notAllowed" | "text" }
  | { readonly kind: "choice" | "group" | "interleave"; readonly terms: readonly Term[] }
  | { readonly kind: "oneOrMore" | "list"; readonly term: Term }
  | { readonly kind: "attribute"; readonly names: NameClass; readonly term: Term; readonly position: XmlErrorDetails }
  | { readonly kind: "data"; readonly type: SimpleType; readonly except: Term | null }
  /** `key` is the type's `keyOf` the text. */
  | { readonly kind: "value"; readonly type: SimpleType; readonly text: string; readonly key: string };
