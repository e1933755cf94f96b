// The type at the top, and how others come from it.

import { nameOf, XSD } from "../names.js";
import type { ComplexType, Derivation, TypeDefinition, Wildcard } from "./components.js";

/** A type that takes any attributes, text and elements. */
export function openType(process: Wildcard["process"]): ComplexType {
  const any: Wildcard = { kind: "wildcard", uris: [], isNegated: true, process };
  return {
    kind: "complex",
    name: nameOf(XSD, "anyType"),
    position: {},
    isAbstract: false,
    blocks: new Set(),
    final: new Set(),
    base: null,
    derivation: "restriction",
    attributes: new Map(),
    attributeWildcard: any,
    content: "mixed",
    simpleType: null,
    particle: { min: 1, max: 1, term: { kind: "sequence", particles: [{ min: 0, max: Infinity, term: any }] } },
  };
}

export const ANY_TYPE: ComplexType = openType("lax");

/** Type Derivation OK, 3.4.6 and 3.14.6: whether `type` is `base`, or comes from it by no method that is blocked. */
export function isDerived(type: TypeDefinition, base: TypeDefinition, blocked: ReadonlySet<Derivation>): boolean {
  const members = new Set<TypeDefinition>(base.kind === "simple" ? base.members : []);
  for (const member of members) if (member.kind === "simple") for (const inner of member.members) members.add(inner);
  for (let at = type; at !== base; at = at.base ?? ANY_TYPE) {
    if (at === ANY_TYPE || blocked.has(at.kind === "complex" ? at.derivation : "restriction")) return false;
    if (members.has(at)) return true;
  }
  return true;
}
