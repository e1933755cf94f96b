// When one declaration of an element, or one set of attributes, restricts another.

import { quoted } from "../../../util/errors.js";
import { shown } from "../../names.js";
import * as xsd from "../components.js";
import { ANY_TYPE, isDerived } from "../derivation.js";
import { wildcardError } from "./wildcards.js";

export interface Attributes {
  readonly attributes: ReadonlyMap<string, xsd.AttributeUse>;
  readonly attributeWildcard: xsd.Wildcard | null;
}

interface Valued {
  readonly type: xsd.TypeDefinition;
  readonly value: xsd.ValueConstraint | null;
}

const ALL_BUT_RESTRICTION: ReadonlySet<xsd.Derivation> = new Set(["extension", "list", "union"]);

export const isRestrictionOf = (type: xsd.TypeDefinition, base: xsd.TypeDefinition): boolean =>
  isDerived(type, base, ALL_BUT_RESTRICTION);

function keyOfValue({ text, namespaces }: xsd.ValueConstraint, type: xsd.TypeDefinition): string {
  const simple = type.kind === "simple" ? type : type.simpleType;
  return simple?.check(text, 0, text.length, namespaces) === null ? simple.keyOf(text, namespaces) : text;
}

function valueError({ type, value }: Valued, base: Valued): string | null {
  if (!isRestrictionOf(type, base.type)) return "has a type that is not a restriction of its type in the base";
  if (!base.value?.isFixed) return null;
  if (value?.isFixed && keyOfValue(value, base.type) === keyOfValue(base.value, base.type)) return null;
  return `must keep the fixed value ${quoted(base.value.text)}`;
}

/** NameAndTypeOK, 3.9.6, except for names and counts. Null if `element` restricts `base`, and otherwise the error. */
export function elementError(element: xsd.ElementDeclaration, base: xsd.ElementDeclaration): string | null {
  if (element === base) return null;
  if (element.isNillable && !base.isNillable) return "is nillable, and in the base it is not";
  const unblocked = [...base.blocks].find((method) => !element.blocks.has(method));
  if (unblocked) return `must block ${unblocked}, as it does in the base`;
  const added = element.constraints.find((constraint) => !base.constraints.includes(constraint));
  if (added) return `has the ${added.kind} constraint ${shown(added.name)}, which it lacks in the base`;
  return valueError(element, base);
}

function attributeError(use: xsd.AttributeUse, { attributes, attributeWildcard }: Attributes): string | null {
  const base = attributes.get(use.name.key);
  if (!base)
    return attributeWildcard && xsd.allows(attributeWildcard, use.name.uri) ? null : "is not allowed in the base";
  return base.isRequired && !use.isRequired ? "is required in the base, and must stay so" : valueError(use, base);
}

/** Derivation Valid (Restriction, Complex), 3.4.6, clauses 2 to 4. */
export function attributesError(derived: Attributes, base: Attributes): string | null {
  for (const use of derived.attributes.values()) {
    const error = attributeError(use, base);
    if (error) return `the attribute ${shown(use.name)} ${error}`;
  }
  for (const { name, isRequired } of base.attributes.values())
    if (isRequired && !derived.attributes.has(name.key))
      return `the attribute ${shown(name)} is required in the base, and must stay so`;
  if (!derived.attributeWildcard || base === ANY_TYPE) return null;
  if (!base.attributeWildcard) return "it has an attribute wildcard, and the base has none";
  const error = wildcardError(derived.attributeWildcard, base.attributeWildcard);
  return error && `its attribute wildcard ${error}`;
}
