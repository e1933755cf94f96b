// Attribute declarations, uses and groups: 3.2, 3.5 and 3.6.

import { quoted } from "../../../util/errors.js";
import { shown } from "../../names.js";
import type { AttributeDeclaration, AttributeUse, ComplexType, Wildcard } from "../components.js";
import { intersectionOfWildcards } from "../constraints/wildcards.js";
import { childOf, declaredName, referenceIn, valueIn, wildcardOf } from "../documents/properties.js";
import type { Syntax } from "../documents/syntax.js";
import { INSTANCE_ATTRIBUTES, isSame } from "../values.js";
import { type Compilation, errorAt } from "./compilation.js";
import { checkDeclared, simpleTypeIn } from "./simple-types.js";

export type Attributes = Pick<ComplexType, "attributes" | "attributeWildcard">;

export function attributeOf(compilation: Compilation, syntax: Syntax): AttributeDeclaration {
  return compilation.once(syntax, () => {
    const type = simpleTypeIn(compilation, syntax);
    const value = valueIn(syntax);
    checkDeclared(type, value, syntax);
    return { name: declaredName(syntax), type, value };
  });
}

function useOf(compilation: Compilation, syntax: Syntax): AttributeUse {
  const isRequired = syntax.attributes.get("use") === "required";
  const name = referenceIn(syntax, "ref");
  if (!name) return { ...attributeOf(compilation, syntax), isRequired };
  const { type, value: declared } =
    INSTANCE_ATTRIBUTES.get(name.key) ?? attributeOf(compilation, compilation.find("attribute", name, syntax));
  const own = valueIn(syntax);
  checkDeclared(type, own, syntax);
  if (own && declared?.isFixed && !(own.isFixed && isSame(type, own.text, own.namespaces, declared)))
    throw errorAt(syntax, `The attribute ${shown(name)} is declared with the fixed value ${quoted(declared.text)}`);
  return { name, type, value: own ?? declared, isRequired };
}

export const attributeGroupOf = (compilation: Compilation, syntax: Syntax): Attributes =>
  compilation.once(syntax, () => attributesIn(compilation, syntax));

const isProhibited = ({ attributes }: Syntax): boolean => attributes.get("use") === "prohibited";

/** The uses and the complete wildcard that the children of `syntax` give. */
export function attributesIn(compilation: Compilation, syntax: Syntax): Attributes {
  const attributes = new Map<string, AttributeUse>();
  const local = childOf(syntax, "anyAttribute");
  let attributeWildcard = local ? wildcardOf(local) : null;
  for (const child of syntax.children) {
    if (child.kind === "attribute") {
      const use = useOf(compilation, child);
      if (!isProhibited(child)) addUse(attributes, use, child);
    } else if (child.kind === "attributeGroup") {
      const name = child.reference(child.attributes.get("ref") ?? "");
      const group = attributeGroupOf(compilation, compilation.find("attributeGroup", name, child));
      compilation.spend(group.attributes.size, child);
      for (const use of group.attributes.values()) addUse(attributes, use, child);
      attributeWildcard = narrowed(attributeWildcard, group.attributeWildcard, child);
    }
  }
  checkIds(attributes, syntax);
  return { attributes, attributeWildcard };
}

/** The keys of the attributes that a restriction takes away. */
export const prohibitedIn = ({ children }: Syntax): string[] =>
  children.filter(isProhibited).map((child) => (referenceIn(child, "ref") ?? declaredName(child)).key);

export function addUse(uses: Map<string, AttributeUse>, use: AttributeUse, syntax: Syntax): void {
  const { name } = use;
  if ((uses.get(name.key) ?? use) !== use) throw errorAt(syntax, `The attribute ${shown(name, "")} is declared twice`);
  uses.set(name.key, use);
}

export function checkIds(uses: ReadonlyMap<string, AttributeUse>, syntax: Syntax): void {
  const [a, b] = [...uses.values()].filter(({ type }) => type.role === "ID");
  if (b) throw errorAt(syntax, `Both ${shown(a.name)} and ${shown(b.name)} are IDs, and an element may have only one`);
}

function narrowed(a: Wildcard | null, b: Wildcard | null, syntax: Syntax): Wildcard | null {
  if (!a || !b) return a ?? b;
  const both = intersectionOfWildcards(a, b);
  if (!both)
    throw errorAt(syntax, "The attribute wildcards exclude different namespaces, which no one wildcard can do");
  return both;
}
