// The three ways to make one simple type from others, 4.1.2.

import { type Name, nameOf, XSD } from "../names.js";
import { BadDatatype } from "./bad-datatype.js";
import { Datatype, type Traits } from "./datatype.js";
import { narrowedFacets } from "./facets.js";
import { patternRule } from "./rules.js";
import type { Facet, FacetName, SimpleType } from "./simple-type.js";

export const ANY_SIMPLE_TYPE: Datatype = new Datatype(nameOf(XSD, "anySimpleType"), null, {
  variety: "any",
  primitive: null,
  itemType: null,
  members: [],
  role: null,
  spelling: null,
  facets: new Map(),
  patterns: [],
  enumeration: null,
});

/** A facet that no schema wrote. */
export const builtInFacet = (name: FacetName, text: string, isFixed = false): Facet => ({
  name,
  text,
  isFixed,
  namespaces: { uriOf: () => null },
});

export const ALWAYS_COLLAPSED: Traits["facets"] = new Map([
  ["whiteSpace", builtInFacet("whiteSpace", "collapse", true)],
]);

export const derived = (base: SimpleType, name: Name | null, changes: Partial<Traits>): Datatype =>
  new Datatype(name, base, { ...(base as Datatype).traits, ...changes });

export function restrictionOf(base: SimpleType, facets: readonly Facet[], name: Name | null): SimpleType {
  const { traits } = base as Datatype;
  const patterns = facets.filter((facet) => facet.name === "pattern");
  const values = facets.filter((facet) => facet.name === "enumeration");
  return derived(base, name, {
    facets: narrowedFacets(base, facets),
    patterns: patterns.length > 0 ? [...traits.patterns, patternRule(patterns)] : traits.patterns,
    enumeration: values.length > 0 ? { facets: values, base } : traits.enumeration,
  });
}

export function listOf(item: SimpleType, name: Name | null): SimpleType {
  // A set also visits what is added to it on the way.
  const types = new Set([item]);
  for (const { variety, members } of types) {
    if (variety === "list") throw new BadDatatype("The items of a list cannot be lists");
    if (variety === "any") throw new BadDatatype("The items of a list cannot be of anySimpleType; use string");
    for (const member of members) types.add(member);
  }
  return derived(ANY_SIMPLE_TYPE, name, { variety: "list", itemType: item as Datatype, facets: ALWAYS_COLLAPSED });
}

export function unionOf(members: readonly SimpleType[], name: Name | null): SimpleType {
  if (members.length === 0) throw new BadDatatype("A union needs at least one member type");
  return derived(ANY_SIMPLE_TYPE, name, { variety: "union", members: members as readonly Datatype[] });
}
