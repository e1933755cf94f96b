// Turns facets into rules. A rule tests a range of a string, so that no substring has to be made.

import { quoted } from "../../util/errors.js";
import { oneOf } from "../names.js";
import { BadPattern, compilePattern } from "../patterns/index.js";
import { BadDatatype } from "./bad-datatype.js";
import type { Facet, FacetName, SimpleType } from "./simple-type.js";
import { fractionDigitsIn, totalDigitsIn } from "./spaces/numbers.js";
import type { Comparison, Measure, Rule, Space } from "./spaces/space.js";
import { CHARACTERS } from "./spaces/strings.js";
import { collapsed } from "./white-space.js";

type Facets = ReadonlyMap<FacetName, Facet>;

const counted = (count: number, unit: string): string => `${count} ${unit}${count === 1 ? "" : "s"}`;

function countOf(facets: Facets, name: FacetName): number | undefined {
  const facet = facets.get(name);
  return facet && Number(facet.text);
}

export function lengthRules(facets: Facets, measure: Measure): Rule[] {
  const { unit, lengthOf } = measure;
  const least = countOf(facets, "length") ?? countOf(facets, "minLength") ?? 0;
  const most = countOf(facets, "length") ?? countOf(facets, "maxLength") ?? Infinity;
  if (least === 0 && most === Infinity) return [];
  const isWithin = (source: string, from: number, to: number) => {
    const length = lengthOf(source, from, to);
    return length >= least && length <= most;
  };
  // A character is one or two code units, so most strings need no counting.
  const holds: Rule["holds"] =
    measure === CHARACTERS
      ? (source, from, to) => (to - from <= most && to - from >= 2 * least - 1) || isWithin(source, from, to)
      : isWithin;
  if (most === Infinity) return [{ holds, expected: `at least ${counted(least, unit)}` }];
  const lead = least === most ? "exactly" : least === 0 ? "at most" : `${least} to`;
  return [{ holds, expected: `${lead} ${counted(most, unit)}` }];
}

export function digitRules(facets: Facets, isInteger: boolean): Rule[] {
  const total = countOf(facets, "totalDigits");
  const places = countOf(facets, "fractionDigits");
  const rules: Rule[] = [];
  if (total !== undefined)
    rules.push({
      holds: (source, from, to) => to - from <= total || totalDigitsIn(source, from, to) <= total,
      expected: `at most ${counted(total, "digit")}`,
    });
  if (places !== undefined && !isInteger)
    rules.push({
      holds: (source, from, to) => fractionDigitsIn(source, from, to) <= places,
      expected: places === 0 ? "a whole number" : `at most ${counted(places, "digit")} after the point`,
    });
  return rules;
}

function boundRule(name: FacetName, bound: string, compare: Comparison, isMoment: boolean): Rule {
  const words = (ofNumber: string, ofMoment: string) => (isMoment ? ofMoment : `${ofNumber} ${bound}`);
  switch (name) {
    case "minInclusive":
      return {
        holds: (text, from, to) => compare(text, from, to) >= 0,
        expected: words("at least", `${bound} or later`),
      };
    case "minExclusive":
      return {
        holds: (text, from, to) => compare(text, from, to) > 0,
        expected: words("more than", `later than ${bound}`),
      };
    case "maxInclusive":
      return {
        holds: (text, from, to) => compare(text, from, to) <= 0,
        expected: words("at most", `${bound} or earlier`),
      };
    default:
      return {
        holds: (text, from, to) => compare(text, from, to) < 0,
        expected: words("less than", `earlier than ${bound}`),
      };
  }
}

/** Of the two facets for a side, the later is the narrower. */
export function boundRules(facets: Facets, { comparisonWith, isMoment = false }: Space): Rule[] {
  if (!comparisonWith) return [];
  return ["min", "max"].flatMap((side) => {
    const facet = [...facets.values()].findLast(
      ({ name }) => name === `${side}Inclusive` || name === `${side}Exclusive`,
    );
    if (!facet) return [];
    const bound = collapsed(facet.text);
    return [boundRule(facet.name, bound, comparisonWith(bound), isMoment)];
  });
}

function compiled(facet: Facet): ReturnType<typeof compilePattern> {
  try {
    return compilePattern(facet.text);
  } catch (error) {
    throw error instanceof BadPattern ? new BadDatatype(error.message, facet) : error;
  }
}

/** The patterns of one step are alternatives. */
export function patternRule(facets: readonly Facet[]): Rule {
  const patterns = facets.map(compiled);
  return {
    holds(source, from, to) {
      for (const pattern of patterns) if (pattern.matches(source, from, to)) return true;
      return false;
    },
    expected: `a match for the pattern ${oneOf(facets.map(({ text }) => quoted(text)))}`,
  };
}

function hashOf(source: string, from: number, to: number): number {
  let hash = 0;
  for (let at = from; at < to; at++) hash = (hash * 31 + source.charCodeAt(at)) & 0xffffff;
  return hash;
}

/** A set of texts that can be searched for a range of a string, without making a substring. */
class Spellings {
  private readonly byHash = new Map<number, string>();

  /** Of texts with one hash only the last is found, so a miss proves nothing. */
  constructor(texts: readonly string[]) {
    for (const text of texts) this.byHash.set(hashOf(text, 0, text.length), text);
  }

  has(source: string, from: number, to: number): boolean {
    const text = this.byHash.get(hashOf(source, from, to));
    return text !== undefined && text.length === to - from && source.startsWith(text, from);
  }
}

/** A value that is spelt as the schema spells it is known at once, unless a prefix could change its meaning. */
export function enumerationRule(facets: readonly Facet[], base: SimpleType): Rule {
  const keys = new Set(facets.map(({ text, namespaces }) => base.keyOf(text, namespaces)));
  const values = facets.map(({ text, namespaces }) => base.atomsOf(text, namespaces));
  const texts = values.map((atoms) => atoms.map(({ text }) => text).join(" "));
  const hasNames = values.flat().some(({ type }) => type.primitive === "QName" || type.primitive === "NOTATION");
  const spellings = new Spellings(hasNames || (base.itemType ?? base).variety === "union" ? [] : texts);
  return {
    holds: (source, from, to, namespaces) =>
      spellings.has(source, from, to) || keys.has(base.keyOf(source.slice(from, to), namespaces)),
    expected: `${keys.size > 1 ? "one of " : ""}${oneOf(texts.map(quoted))}`,
  };
}
