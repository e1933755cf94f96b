// Simple type definitions, 3.14, and the values that declarations give them.

import { quoted } from "../../../util/errors.js";
import { localNameOf, prefixOf } from "../../../util/grammar.js";
import { BadDatatype, builtInType, listOf, restrictionOf, unionOf } from "../../datatypes/index.js";
import type { Facet, FacetName, SimpleType } from "../../datatypes/simple-type.js";
import { type Name, nameOf, shown, XSD } from "../../names.js";
import type { Derivation, ValueConstraint } from "../components.js";
import { ANY_TYPE } from "../derivation.js";
import { childOf, derivationsIn, isTrue, referenceIn, tokensOf, typeName } from "../documents/properties.js";
import type { Syntax } from "../documents/syntax.js";
import { type Compilation, errorAt } from "./compilation.js";

/** The most members of a union, with those of the unions in it. */
const MAX_MEMBERS = 10_000;
const NOT_FACETS = ["simpleType", "attribute", "attributeGroup", "anyAttribute"];

const enumeratedNotations = new WeakSet<SimpleType>();

export function simpleTypeOf(compilation: Compilation, syntax: Syntax): SimpleType {
  return compilation.once(syntax, () => {
    const name = typeName(syntax);
    const [body] = syntax.children;
    const method = body.kind as Derivation;
    const { attributes, children } = body;
    const named = tokensOf(attributes.get("base") ?? attributes.get("itemType") ?? attributes.get("memberTypes"));
    const parts = [
      ...named.map((qName) => simpleTypeNamed(compilation, body.reference(qName), body, method)),
      ...children.filter(({ kind }) => kind === "simpleType").map((child) => simpleTypeOf(compilation, child)),
    ];
    if (method === "list") return placing(body, () => listOf(parts[0], name));
    if (method === "union") return united(compilation, parts, body, name);
    if (parts[0].variety === "any") throw errorAt(body, 'A simple type cannot restrict "anySimpleType"; try "string"');
    return restricted(compilation, parts[0], body, name);
  });
}

/** `method` is how `from` derives a type from it, if it does. */
export function simpleTypeNamed(compilation: Compilation, name: Name, from: Syntax, method?: Derivation): SimpleType {
  const builtIn = name.uri === XSD && builtInType(name.local);
  if (builtIn) return builtIn;
  const syntax = name.key === ANY_TYPE.name?.key ? null : compilation.find("type", name, from);
  if (syntax?.kind !== "simpleType") throw errorAt(from, `The type ${shown(name)} is complex; expected a simple type`);
  if (method && derivationsIn(syntax, "final", [method]).size > 0) throw errorAt(from, finalWords(name, method));
  return simpleTypeOf(compilation, syntax);
}

export const finalWords = (name: Name, method: Derivation): string =>
  `The type ${shown(name)} is final: no type may be derived from it by ${method}`;

function united(compilation: Compilation, members: SimpleType[], syntax: Syntax, name: Name | null): SimpleType {
  const all = [...members];
  for (const member of all) {
    if (all.length > MAX_MEMBERS) throw errorAt(syntax, `The union has more than ${MAX_MEMBERS} members`);
    all.push(...(member.itemType ?? member).members);
  }
  compilation.spend(all.length, syntax);
  return placing(syntax, () => unionOf(members, name));
}

/** `base` with the facets in a `restriction`. */
export function restricted(compilation: Compilation, base: SimpleType, syntax: Syntax, name: Name | null): SimpleType {
  const written = syntax.children.filter(({ kind }) => !NOT_FACETS.includes(kind));
  const facets = new Map(written.map((child) => [facetOf(child), child]));
  const type = placing(syntax, () => restrictionOf(base, [...facets.keys()], name), facets);
  if (type.primitive !== "NOTATION") return type;
  const enumerations = written.filter(({ kind }) => kind === "enumeration");
  for (const enumeration of enumerations) compilation.find("notation", notationIn(enumeration), enumeration);
  if (enumerations.length > 0 || enumeratedNotations.has(base)) enumeratedNotations.add(type);
  return type;
}

const facetOf = ({ kind, attributes, namespaces }: Syntax): Facet => ({
  name: kind as FacetName,
  text: attributes.get("value") ?? "",
  isFixed: isTrue(attributes.get("fixed")),
  namespaces,
});

function notationIn({ attributes, namespaces }: Syntax): Name {
  const qName = attributes.get("value")?.trim() ?? "";
  return nameOf(namespaces.uriOf(prefixOf(qName) ?? "") ?? "", localNameOf(qName));
}

function placing(syntax: Syntax, derive: () => SimpleType, facets?: ReadonlyMap<Facet, Syntax>): SimpleType {
  try {
    return derive();
  } catch (error) {
    if (!(error instanceof BadDatatype)) throw error;
    throw errorAt((error.facet && facets?.get(error.facet)) ?? syntax, error.message);
  }
}

/** The type that an attribute's declaration names or holds. */
export function simpleTypeIn(compilation: Compilation, syntax: Syntax): SimpleType {
  const inline = childOf(syntax, "simpleType");
  if (inline) return simpleTypeOf(compilation, inline);
  return simpleTypeNamed(compilation, referenceIn(syntax, "type") ?? nameOf(XSD, "anySimpleType"), syntax);
}

/** Whether an element or attribute may be declared with this type and this default or fixed value. */
export function checkDeclared(type: SimpleType, value: ValueConstraint | null, syntax: Syntax): void {
  if (type.primitive === "NOTATION" && type.variety === "atomic" && !enumeratedNotations.has(type))
    throw errorAt(syntax, 'The type "NOTATION" can be used only through a restriction that enumerates notations');
  if (!value) return;
  const { text, isFixed, namespaces } = value;
  const words = isFixed ? "fixed value" : "default";
  if (type.role === "ID") throw errorAt(syntax, `An ${syntax.kind} that is an ID cannot have a ${words}`);
  const expected = type.check(text, 0, text.length, namespaces);
  if (expected !== null) throw errorAt(syntax, `The ${words} ${quoted(text)} is not valid; expected ${expected}`);
}
