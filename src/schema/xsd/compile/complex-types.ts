// Complex type definitions, 3.4. Whether a restriction only narrows its base is for ../constraints to say.

import type { Particle } from "../../content/particles.js";
import { builtInType } from "../../datatypes/index.js";
import { type Name, shown, XSD } from "../../names.js";
import type { ComplexType, Term, TypeDefinition } from "../components.js";
import { checkComplexType } from "../constraints/index.js";
import { unionOfWildcards } from "../constraints/wildcards.js";
import { ANY_TYPE } from "../derivation.js";
import { childOf, derivationsIn, isTrue, METHODS, occursIn, referenceIn, typeName } from "../documents/properties.js";
import type { Syntax } from "../documents/syntax.js";
import { type Attributes, addUse, attributesIn, checkIds, prohibitedIn } from "./attributes.js";
import { type Compilation, errorAt } from "./compilation.js";
import { isEmptiable, measureOf, modelGroup, particleOf } from "./particles.js";
import { finalWords, restricted, simpleTypeNamed, simpleTypeOf } from "./simple-types.js";

type Content = Pick<ComplexType, "content" | "simpleType" | "particle">;
type Method = ComplexType["derivation"];

export const typeOf = (compilation: Compilation, syntax: Syntax): TypeDefinition =>
  syntax.kind === "simpleType"
    ? simpleTypeOf(compilation, syntax)
    : compilation.once(syntax, () => complexTypeOf(compilation, syntax));

/** `method` is how `from` derives a type from it, if it does. */
export function typeNamed(compilation: Compilation, name: Name, from: Syntax, method?: Method): TypeDefinition {
  if (name.key === ANY_TYPE.name?.key) return ANY_TYPE;
  const syntax = name.uri === XSD && builtInType(name.local) ? null : compilation.find("type", name, from);
  if (syntax?.kind !== "complexType") return simpleTypeNamed(compilation, name, from, method);
  const type = typeOf(compilation, syntax) as ComplexType;
  if (method && type.final.has(method)) throw errorAt(from, finalWords(name, method));
  return type;
}

export const isEmptiableMixed = ({ content, particle }: ComplexType): boolean =>
  content === "mixed" && (particle === ANY_TYPE.particle || !particle || isEmptiable(particle));

function complexTypeOf(compilation: Compilation, syntax: Syntax): ComplexType {
  const wrapper = childOf(syntax, "simpleContent", "complexContent");
  const body = wrapper?.children[0] ?? syntax;
  const derivation = body.kind === "extension" ? "extension" : "restriction";
  const baseName = referenceIn(body, "base");
  const base = baseName ? typeNamed(compilation, baseName, body, derivation) : ANY_TYPE;
  const isMixed = isTrue(wrapper?.attributes.get("mixed") ?? syntax.attributes.get("mixed"));
  const type: ComplexType = {
    kind: "complex",
    name: typeName(syntax),
    position: syntax.position,
    isAbstract: isTrue(syntax.attributes.get("abstract")),
    blocks: derivationsIn(syntax, "block", METHODS),
    final: derivationsIn(syntax, "final", METHODS),
    base,
    derivation,
    ...(wrapper?.kind === "simpleContent"
      ? simpleContent(compilation, body, base)
      : complexContent(compilation, body, base, isMixed)),
    ...withInherited(attributesIn(compilation, body), body, base),
  };
  compilation.spend(type.attributes.size + (type.particle ? measureOf(type.particle).size : 0), syntax);
  compilation.checks.push(() => checkComplexType(type));
  return type;
}

const baseWords = ({ name }: TypeDefinition): string => (name ? `The base type ${shown(name)}` : "The base type");

function simpleContent(compilation: Compilation, body: Syntax, base: TypeDefinition): Content {
  const inherited = base.kind === "simple" ? base : base.simpleType;
  if (body.kind === "extension") {
    if (!inherited) throw errorAt(body, `${baseWords(base)} has no simple content to extend; use complexContent`);
    return { content: "simple", simpleType: inherited, particle: null };
  }
  if (base.kind === "simple") throw errorAt(body, `${baseWords(base)} is simple, so a complex type can only extend it`);
  if (!inherited && !isEmptiableMixed(base))
    throw errorAt(body, `${baseWords(base)} does not allow text alone, so simple content cannot restrict it`);
  const inline = childOf(body, "simpleType");
  const start = inline ? simpleTypeOf(compilation, inline) : inherited;
  if (!start) throw errorAt(body, `${baseWords(base)} has mixed content, so the restriction needs a simpleType`);
  const hasFacets = body.children.some(({ attributes }) => attributes.has("value"));
  const simpleType = hasFacets ? restricted(compilation, start, body, null) : start;
  return { content: "simple", simpleType, particle: null };
}

function complexContent(compilation: Compilation, body: Syntax, base: TypeDefinition, isMixed: boolean): Content {
  if (base.kind === "simple") throw errorAt(body, `${baseWords(base)} is simple; use simpleContent`);
  const explicit = explicitParticle(compilation, body);
  const sequenceOf = (...parts: Particle<Term>[]) => ({ min: 1, max: 1, term: modelGroup("sequence", parts, body) });
  const content = isMixed ? "mixed" : explicit ? "elements" : "empty";
  if (body.kind !== "extension" || base.content === "empty")
    return { content, simpleType: null, particle: explicit ?? (isMixed ? sequenceOf() : null) };
  if (content !== "empty" && content !== base.content) {
    const words = base.content === "elements" ? "element-only" : base.content;
    throw errorAt(body, `${baseWords(base)} has ${words} content, and so must its extension`);
  }
  const particle = explicit && base.particle ? sequenceOf(base.particle, explicit) : base.particle;
  return { content: base.content, simpleType: base.simpleType, particle };
}

/** Null where 3.4.2 takes what is written for no content at all. */
function explicitParticle(compilation: Compilation, body: Syntax): Particle<Term> | null {
  const model = childOf(body, "group", "all", "choice", "sequence");
  if (!model) return null;
  const isBare = model.kind !== "group" && model.children.length === 0;
  return isBare && (model.kind !== "choice" || occursIn(model).min === 0) ? null : particleOf(compilation, model);
}

function withInherited(own: Attributes, body: Syntax, base: TypeDefinition): Attributes {
  if (base.kind === "simple" || body.kind === "complexType") return own;
  const attributes = new Map(base.attributes);
  if (body.kind === "restriction") for (const key of prohibitedIn(body)) attributes.delete(key);
  for (const use of own.attributes.values()) {
    if (body.kind === "extension") addUse(attributes, use, body);
    else attributes.set(use.name.key, use);
  }
  checkIds(attributes, body);
  const inherited = body.kind === "extension" ? base.attributeWildcard : null;
  if (!inherited || !own.attributeWildcard)
    return { attributes, attributeWildcard: own.attributeWildcard ?? inherited };
  const attributeWildcard = unionOfWildcards(own.attributeWildcard, inherited);
  if (!attributeWildcard) throw errorAt(body, "No one wildcard can take the attributes of both this type and its base");
  return { attributes, attributeWildcard };
}
