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

/** The part that a value plays in the document, such as being an ID or a reference to one. */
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
  /** The facets in effect, inherited ones too: the narrowest of each name. Excludes patterns and enumerations. */
  readonly facets: ReadonlyMap<FacetName, Facet>;
  /** The role of an atomic type, and whether any atom of this type's values may have a role. */
  readonly role: Role | null;
  readonly hasRoles: boolean;
  /** No text is invalid, so none need be looked at. */
  readonly acceptsAll: boolean;
  /** Null if the range of `source` is valid. Else what was expected, such as "a decimal" or "at most 5 characters". */
  check(source: string, from: number, to: number, namespaces: Namespaces): string | null;
  /** The key of a valid text. Two keys are equal exactly if the values are, whatever their types. */
  keyOf(text: string, namespaces: Namespaces): string;
  /** The atoms of a valid text: the value or a list's items, each with the union member that accepts it. */
  atomsOf(text: string, namespaces: Namespaces): Atom[];
}
