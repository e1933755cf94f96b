// The datatypes of XML Schema Part 2, as any schema language sees them.

import type { Name, Namespaces } from "../names.js";

export type Primitive =
  | "string"
  | "boolean"
  | "decimal"
  | "float"
  | "double"
  | "duration"
  | "dateTime"
  | "time"
  | "date"
  | "gYearMonth"
  | "gYear"
  | "gMonthDay"
  | "gDay"
  | "gMonth"
  | "hexBinary"
  | "base64Binary"
  | "anyURI"
  | "QName"
  | "NOTATION";

export type FacetName =
  | "length"
  | "minLength"
  | "maxLength"
  | "pattern"
  | "enumeration"
  | "whiteSpace"
  | "minInclusive"
  | "minExclusive"
  | "maxInclusive"
  | "maxExclusive"
  | "totalDigits"
  | "fractionDigits";

/** A facet as a schema writes it. */
export interface Facet {
  readonly name: FacetName;
  readonly text: string;
  readonly isFixed: boolean;
  readonly namespaces: Namespaces;
}

/** One value of an atomic type, with its whitespace normalized. */
export interface Atom {
  readonly type: SimpleType;
  readonly text: string;
}

/** What a value means beyond itself. */
export type Role = "ID" | "IDREF" | "ENTITY";

export interface SimpleType {
  readonly kind: "simple";
  readonly name: Name | null;
  /** Only `anySimpleType` has none, and the variety "any". */
  readonly base: SimpleType | null;
  readonly variety: "atomic" | "list" | "union" | "any";
  readonly primitive: Primitive | null;
  readonly itemType: SimpleType | null;
  readonly members: readonly SimpleType[];
  /** Those in effect, its bases' and the built-in ones too; of each name the narrowest. Patterns and enumerations are not here. */
  readonly facets: ReadonlyMap<FacetName, Facet>;
  /** That of an atomic type, and whether any atom of its values may have one. */
  readonly role: Role | null;
  readonly hasRoles: boolean;
  /** No text is invalid, so none need be looked at. */
  readonly acceptsAll: boolean;
  /** Null if the range of `source` is valid. Else what was expected, such as "a decimal" or "at most 5 characters". */
  check(source: string, from: number, to: number, namespaces: Namespaces): string | null;
  /** Of a valid text. It is the same for equal values, whatever their types, and differs for all others. */
  keyOf(text: string, namespaces: Namespaces): string;
  /** Of a valid text: the value, or a list's items, each with the member of a union that takes it. */
  atomsOf(text: string, namespaces: Namespaces): Atom[];
}
