// From an XSD's files to its components, by XML Schema 1.0 Part 1. Every definition is compiled, used or not.

import { BUILT_IN_TYPES } from "../../datatypes/index.js";
import type { Files } from "../../files.js";
import type { Components, TypeDefinition } from "../components.js";
import { checkAttributeRestriction, checkGroupRestriction } from "../constraints/index.js";
import { ANY_TYPE } from "../derivation.js";
import { readDefinitions } from "../documents/index.js";
import { qualifiedName } from "../documents/properties.js";
import { selfReferencesIn } from "../documents/redefinition.js";
import type { SymbolSpace, Syntax } from "../documents/syntax.js";
import { attributeGroupOf, attributeOf } from "./attributes.js";
import { Compilation } from "./compilation.js";
import { typeOf } from "./complex-types.js";
import { giveType } from "./element-types.js";
import { elementOf } from "./elements.js";
import { groupOf, measureOf } from "./particles.js";

export async function compileXsd(files: Files): Promise<Components> {
  const compilation = new Compilation(await readDefinitions(files));
  const { named, originals } = compilation.definitions;
  const all = <Component>(space: SymbolSpace, build: (compilation: Compilation, syntax: Syntax) => Component) =>
    new Map([...named[space]].map(([key, syntax]) => [key, build(compilation, syntax)]));

  const types: Map<string, TypeDefinition> = all("type", typeOf);
  for (const type of [ANY_TYPE, ...BUILT_IN_TYPES]) if (type.name) types.set(type.name.key, type);
  const elements = all("element", elementOf);
  const attributes = all("attribute", attributeOf);
  all("group", groupOf);
  all("attributeGroup", attributeGroupOf);
  for (const [syntax, original] of originals) compileRedefinition(compilation, syntax, original);
  // The list grows as it is gone through: a type brings its local elements.
  for (const [element, syntax] of compilation.untyped) giveType(compilation, element, syntax);
  for (const check of compilation.checks) check();
  return { elements, attributes, types };
}

/** A group that does not build on the one it replaces has to restrict it. A type always builds on it. */
function compileRedefinition(compilation: Compilation, syntax: Syntax, original: Syntax): void {
  const { kind, position } = syntax;
  if (selfReferencesIn(syntax, qualifiedName(syntax)).length > 0) return;
  if (kind === "group") {
    const [own, old] = [syntax, original].map((group) => ({ min: 1, max: 1, term: groupOf(compilation, group) }));
    compilation.spend(measureOf(own).size + measureOf(old).size, syntax);
    compilation.checks.push(() => checkGroupRestriction(own, old, position));
  } else if (kind === "attributeGroup") {
    const [own, old] = [syntax, original].map((group) => attributeGroupOf(compilation, group));
    compilation.checks.push(() => checkAttributeRestriction(own, old, position));
  }
}
