// The converter that holds every value of some simple types, in a row and in Parquet.

import { OPEN_DATE, OPEN_NUMBER } from "../../../mapping/infer/open-values.js";
import type { FieldJson } from "../../../mapping/saved.js";
import type { FacetName, SimpleType } from "../../datatypes/simple-type.js";
import { keyOf, XSD } from "../../names.js";

/** Empty for text. */
export type Converter = Pick<FieldJson, "type" | "scale">;

/** Which columns get a converter. With "open", those that could get one from the data are marked too. */
export type Typing = "text" | "declared" | "open";

/** As many digits as a JavaScript number, a 64-bit integer and a Parquet decimal always hold. */
const NUMBER_DIGITS = 15;
const LONG_DIGITS = 18;
const DECIMAL_DIGITS = 38;

const INTEGER = keyOf(XSD, "integer");

const membersOf = (type: SimpleType): SimpleType[] =>
  type.variety === "union" ? type.members.flatMap(membersOf) : [type];

/** A decimal with no fraction digits may still be written `5.0`. */
const isInteger = (type: SimpleType | null): boolean =>
  type !== null && (type.name?.key === INTEGER || isInteger(type.base));

const limitOf = ({ facets }: SimpleType, name: FacetName): number => Number(facets.get(name)?.text ?? Infinity);

const scaleOf = (type: SimpleType): number => Math.min(limitOf(type, "fractionDigits"), limitOf(type, "totalDigits"));

/** The whole parts of its bounds, if it has one on each side. Of two on one side, the nearer. */
function boundsOf({ facets }: SimpleType): bigint[] | null {
  const wholesOf = (...names: FacetName[]) =>
    names
      .flatMap((name) => facets.get(name) ?? [])
      .map(({ text }) => BigInt(/^[+-]?\d+/.exec(text.trim())?.[0] ?? 0))
      .sort((a, b) => Number(a - b));
  const [lower, upper] = [wholesOf("minInclusive", "minExclusive"), wholesOf("maxInclusive", "maxExclusive")];
  return lower.length > 0 && upper.length > 0 ? [lower[lower.length - 1], upper[0]] : null;
}

/** `totalDigits` leaves none aside for the fraction: all may come before the point. */
function wholeDigitsOf(type: SimpleType): number {
  const lengths = boundsOf(type)?.map((bound) => String(bound).replace("-", "").length) ?? [Infinity];
  return Math.min(limitOf(type, "totalDigits"), Math.max(...lengths));
}

const fitsLong = (type: SimpleType): boolean =>
  wholeDigitsOf(type) <= LONG_DIGITS || (boundsOf(type)?.every((bound) => BigInt.asIntN(64, bound) === bound) ?? false);

function decimalConverter(types: readonly SimpleType[]): Converter {
  const scale = Math.max(...types.map(scaleOf));
  const digits = scale + Math.max(...types.map(wholeDigitsOf));
  if (types.every((type) => isInteger(type) && fitsLong(type)))
    return { type: digits <= NUMBER_DIGITS ? "integer" : "bigInteger" };
  return digits > DECIMAL_DIGITS ? {} : { type: digits <= NUMBER_DIGITS ? "fixed" : "bigFixed", scale };
}

const STRING = keyOf(XSD, "string");
const LENGTHS: FacetName[] = ["length", "minLength", "maxLength"];

const builtInString = (type: SimpleType): SimpleType =>
  type.name?.key === STRING || !type.base ? type : builtInString(type.base);

/** `xs:string` itself preserves whitespace too, but schemas use it for all text, however that is indented. */
function countsWhitespace(type: SimpleType): boolean {
  const facet = type.facets.get("whiteSpace");
  const mode = facet?.text.trim();
  if (type.variety !== "atomic" || type.primitive !== "string" || mode === "collapse") return false;
  const isExplicit = mode === "preserve" && facet !== builtInString(type).facets.get("whiteSpace");
  return isExplicit || LENGTHS.some((name) => type.facets.has(name));
}

/** For the text of an element. Attributes are never trimmed. */
export const whitespaceFor = (types: readonly SimpleType[]): Pick<FieldJson, "whitespace"> =>
  types.flatMap(membersOf).some(countsWhitespace) ? { whitespace: "preserve" } : {};

/** Dates stay text: any may have a zone, a year past a `Date`'s, or a fraction finer than its milliseconds. */
export function converterFor(given: readonly SimpleType[], typing: Typing): Converter {
  if (typing === "text") return {};
  const types = [...new Set(given.flatMap(membersOf))];
  const areAll = (...primitives: SimpleType["primitive"][]) =>
    types.length > 0 && types.every(({ variety, primitive }) => variety === "atomic" && primitives.includes(primitive));
  if (areAll("boolean")) return { type: "boolean" };
  if (areAll("float", "double")) return { type: "double" };
  const converter = areAll("decimal") ? decimalConverter(types) : {};
  if (converter.type || typing === "declared") return converter;
  return areAll("decimal") ? { type: OPEN_NUMBER } : areAll("date", "dateTime") ? { type: OPEN_DATE } : {};
}
