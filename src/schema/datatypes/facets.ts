// Which facets a restriction may have, 4.1.5 and 4.3.

import { quoted } from "../../util/errors.js";
import { BadDatatype } from "./bad-datatype.js";
import type { Facet, FacetName, SimpleType } from "./simple-type.js";
import { SPACES } from "./spaces/index.js";
import { DECIMAL, INTEGER } from "./spaces/numbers.js";
import { order, type Space } from "./spaces/space.js";
import { collapsed, WHITE_SPACES, type WhiteSpace } from "./white-space.js";

const LENGTHS: readonly FacetName[] = ["length", "minLength", "maxLength"];
const BOUNDS: readonly FacetName[] = ["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"];
const DIGITS: readonly FacetName[] = ["totalDigits", "fractionDigits"];

export const FACET_NAMES: readonly FacetName[] = [
  ...LENGTHS,
  "pattern",
  "enumeration",
  "whiteSpace",
  ...BOUNDS,
  ...DIGITS,
];

type Relation = "at most" | "less than" | "at least" | "more than" | "the same as";

/** Values that have no order, such as P1M and P30D, contradict nothing. */
const CONTRADICTS: Record<Relation, (comparison: number) => boolean> = {
  "at most": (comparison) => comparison > 0,
  "less than": (comparison) => comparison >= 0,
  "at least": (comparison) => comparison < 0,
  "more than": (comparison) => comparison <= 0,
  "the same as": (comparison) => comparison !== 0,
};

type Demand = readonly [FacetName, Relation, FacetName];

/** Conflicts between a new facet and one of the base type. Mostly, a bound need only be a value of that type. */
const NARROWING: readonly Demand[] = [
  ["length", "the same as", "length"],
  ["minLength", "at least", "minLength"],
  ["maxLength", "at most", "maxLength"],
  ["totalDigits", "at most", "totalDigits"],
  ["fractionDigits", "at most", "fractionDigits"],
];

/** Conflicts between any two facets that are in effect. */
const CONSISTENCY: readonly Demand[] = [
  ["minLength", "at most", "maxLength"],
  ["minLength", "at most", "length"],
  ["maxLength", "at least", "length"],
  ["fractionDigits", "at most", "totalDigits"],
  ["minInclusive", "at most", "maxInclusive"],
  ["minInclusive", "less than", "maxExclusive"],
  ["minExclusive", "less than", "maxInclusive"],
  ["minExclusive", "at most", "maxExclusive"],
];

const shown = ({ name, text }: Facet): string => `${name} ${quoted(text)}`;

function applies(name: FacetName, { variety, primitive }: SimpleType): boolean {
  if (variety === "any") return false;
  if (name === "pattern") return true;
  if (name === "enumeration") return primitive !== "boolean";
  if (name === "whiteSpace") return variety !== "union";
  if (!primitive) return variety === "list" && LENGTHS.includes(name);
  if (DIGITS.includes(name)) return primitive === "decimal";
  if (BOUNDS.includes(name)) return SPACES[primitive].comparisonWith !== undefined;
  // Names may be given a length, though every name then passes.
  return SPACES[primitive].measure !== undefined || primitive === "QName" || primitive === "NOTATION";
}

const strengthOf = ({ text }: Facet): number => WHITE_SPACES.indexOf(collapsed(text) as WhiteSpace);

function compare(a: Facet, b: Facet, { primitive }: SimpleType): number {
  if (a.name === "whiteSpace") return order(strengthOf(a), strengthOf(b));
  const { comparisonWith } = (primitive && BOUNDS.includes(a.name) ? SPACES[primitive] : DECIMAL) as Required<Space>;
  const text = collapsed(a.text);
  return comparisonWith(collapsed(b.text))(text, 0, text.length);
}

/** Null if the facet's own value will do, and else what was expected. */
function checkValue(facet: Facet, base: SimpleType): string | null {
  const { name, text, namespaces } = facet;
  if (name === "pattern") return null;
  if (name === "whiteSpace") return strengthOf(facet) < 0 ? "preserve, replace or collapse" : null;
  if (name === "enumeration") return base.check(text, 0, text.length, namespaces);
  if (BOUNDS.includes(name)) return repeatsBound(facet, base) ? null : base.check(text, 0, text.length, namespaces);
  const digits = collapsed(text);
  const least = name === "totalDigits" ? 1 : 0;
  const isCount = INTEGER.holds(digits, 0, digits.length, namespaces) && Number(digits) >= least;
  return isCount ? null : `an integer of at least ${least}`;
}

/** An exclusive bound may be given again, though it is no value of the base type. */
function repeatsBound(facet: Facet, base: SimpleType): boolean {
  const inherited = base.facets.get(facet.name);
  if (!inherited || !base.primitive || !facet.name.endsWith("Exclusive")) return false;
  const text = collapsed(facet.text);
  const isSpelt = SPACES[base.primitive].spelling?.holds(text, 0, text.length, facet.namespaces);
  return isSpelt === true && compare(facet, inherited, base) === 0;
}

function checkAlone(facet: Facet, base: SimpleType): void {
  if (!applies(facet.name, base)) {
    const kind = base.variety === "any" ? "anySimpleType" : (base.primitive ?? `a ${base.variety}`);
    throw new BadDatatype(`The facet ${facet.name} does not apply to ${kind}`, facet);
  }
  const expected = checkValue(facet, base);
  if (expected !== null)
    throw new BadDatatype(`The facet ${facet.name} has the value ${quoted(facet.text)}; expected ${expected}`, facet);
  const inherited = base.facets.get(facet.name);
  if (inherited?.isFixed && compare(facet, inherited, base) !== 0)
    throw new BadDatatype(`The base type fixes ${shown(inherited)}, so it cannot be ${quoted(facet.text)}`, facet);
  if (inherited?.name === "whiteSpace" && compare(facet, inherited, base) < 0)
    throw new BadDatatype(`The facet ${shown(facet)} would undo the base type's ${shown(inherited)}`, facet);
}

function checkCompany(own: ReadonlyMap<FacetName, Facet>, base: SimpleType): void {
  for (const side of ["min", "max"] as const) {
    const exclusive = own.get(`${side}Exclusive`);
    if (exclusive && own.has(`${side}Inclusive`))
      throw new BadDatatype(`A restriction cannot have both ${side}Inclusive and ${side}Exclusive`, exclusive);
    const limit = own.get(`${side}Length`);
    if (!limit || !(own.has("length") || base.facets.has("length"))) continue;
    const inherited = base.facets.get(limit.name);
    if (!inherited || compare(limit, inherited, base) !== 0)
      throw new BadDatatype(`A type that has a length cannot be given a ${limit.name}`, limit);
  }
}

/** The facets in effect once `facets` restrict `base`, but for patterns and enumerations. */
export function narrowedFacets(base: SimpleType, facets: readonly Facet[]): Map<FacetName, Facet> {
  const own = new Map<FacetName, Facet>();
  for (const facet of facets) {
    checkAlone(facet, base);
    if (own.has(facet.name)) throw new BadDatatype(`The facet ${facet.name} is given twice`, facet);
    if (facet.name !== "pattern" && facet.name !== "enumeration") own.set(facet.name, facet);
  }
  checkCompany(own, base);
  const all = new Map(base.facets);
  for (const [name, facet] of own) {
    const inherited = all.get(name);
    if (inherited?.isFixed) continue;
    all.delete(name);
    all.set(name, facet);
  }
  const demand = (a: Facet | undefined, relation: Relation, b: Facet | undefined) => {
    if (!a || !b || !CONTRADICTS[relation](compare(a, b, base))) return;
    const words = (facet: Facet) => `${own.get(facet.name) === facet ? "facet" : "base type's"} ${shown(facet)}`;
    throw new BadDatatype(`The ${words(a)} must be ${relation} the ${words(b)}`, own.get(a.name) ?? own.get(b.name));
  };
  for (const [a, relation, b] of NARROWING) demand(own.get(a), relation, base.facets.get(b));
  for (const [a, relation, b] of CONSISTENCY) demand(all.get(a), relation, all.get(b));
  demand(own.get("maxExclusive"), "more than", base.facets.get("minExclusive"));
  return all;
}
