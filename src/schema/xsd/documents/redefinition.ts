// How a child of `redefine` must, and may, refer to itself (src-redefine, clauses 5 to 7).

import { quoted } from "../../../util/errors.js";
import { badSchema } from "../../files.js";
import type { Name } from "../../names.js";
import { referenceIn } from "./properties.js";
import type { Syntax } from "./syntax.js";

const refersTo = (syntax: Syntax, attribute: string, name: Name) => referenceIn(syntax, attribute)?.key === name.key;

/** The parts of `syntax`, except those inside the types of its elements. */
const partsOf = (syntax: Syntax): Syntax[] =>
  syntax.children.flatMap((child) => (child.kind === "element" ? [] : [child, ...partsOf(child)]));

export const selfReferencesIn = (group: Syntax, name: Name): Syntax[] =>
  partsOf(group).filter((part) => part.kind === group.kind && refersTo(part, "ref", name));

function checkType(type: Syntax, name: Name): void {
  const [child] = type.children;
  const derivation = type.kind === "simpleType" ? child : child?.children[0];
  if (derivation && refersTo(derivation, "base", name)) return;
  throw badSchema(`In <redefine>, the type ${quoted(name.local)} must have itself as its base`, type.position);
}

function checkGroup(group: Syntax, name: Name): void {
  const [first, second] = selfReferencesIn(group, name);
  const subject = `In <redefine>, the group ${quoted(name.local)}`;
  if (second) throw badSchema(`${subject} may refer to itself only once`, second.position);
  if (first && ["minOccurs", "maxOccurs"].some((bound) => Number(first.attributes.get(bound) ?? 1) !== 1))
    throw badSchema(`${subject} must refer to itself with minOccurs and maxOccurs of 1`, first.position);
}

export function checkRedefinition(definition: Syntax, name: Name): void {
  if (definition.kind.endsWith("Type")) checkType(definition, name);
  else checkGroup(definition, name);
}
