// Identity-constraint definitions, 3.11.

import { BadPath, parseIdentityPath } from "../../identity/paths.js";
import { type Name, shown } from "../../names.js";
import type { IdentityConstraint, IdentityPath } from "../components.js";
import { qualifiedName, referenceIn } from "../documents/properties.js";
import type { Syntax } from "../documents/syntax.js";
import { type Compilation, errorAt } from "./compilation.js";

const KINDS = ["unique", "key", "keyref"];

export const identitiesIn = (compilation: Compilation, element: Syntax): IdentityConstraint[] =>
  element.children.filter(({ kind }) => KINDS.includes(kind)).map((child) => identityOf(compilation, child));

function identityOf(compilation: Compilation, syntax: Syntax): IdentityConstraint {
  const { identities, checks } = compilation;
  const name = qualifiedName(syntax);
  if (identities.has(name.key)) throw errorAt(syntax, `The identity constraint ${shown(name)} is defined twice`);
  const [selector, ...fields] = syntax.children.map(pathOf);
  const kind = syntax.kind as IdentityConstraint["kind"];
  const constraint: IdentityConstraint = { kind, name, selector, fields, refer: null };
  identities.set(name.key, constraint);
  const refer = referenceIn(syntax, "refer");
  if (refer)
    checks.push(() => {
      constraint.refer = keyNamed(compilation, refer, fields.length, syntax);
    });
  return constraint;
}

function keyNamed(compilation: Compilation, name: Name, fieldCount: number, from: Syntax): IdentityConstraint {
  const key = compilation.identities.get(name.key);
  if (!key) throw compilation.missing("key or unique constraint", name, from);
  if (key.kind === "keyref") throw errorAt(from, `${shown(name)} is a keyref; expected a key or unique constraint`);
  if (key.fields.length !== fieldCount)
    throw errorAt(
      from,
      `The keyref must have as many fields as ${shown(name)}: ${key.fields.length}, not ${fieldCount}`,
    );
  return key;
}

function pathOf(syntax: Syntax): IdentityPath {
  try {
    return parseIdentityPath(syntax.attributes.get("xpath") ?? "", syntax.kind === "field", syntax.namespaces);
  } catch (error) {
    throw error instanceof BadPath ? errorAt(syntax, error.message) : error;
  }
}
