// An element's type, and what follows from it: whether its value fits, and for which others it may substitute.

import { shown } from "../../names.js";
import type { ElementDeclaration, TypeDefinition } from "../components.js";
import { ANY_TYPE, isDerived } from "../derivation.js";
import { childOf, referenceIn } from "../documents/properties.js";
import type { Syntax } from "../documents/syntax.js";
import { type Compilation, errorAt } from "./compilation.js";
import { isEmptiableMixed, typeNamed, typeOf } from "./complex-types.js";
import { checkDeclared } from "./simple-types.js";

/** The head of the element's substitution group must have its type already. */
export function giveType(compilation: Compilation, element: ElementDeclaration, syntax: Syntax): void {
  element.type = typeIn(compilation, syntax) ?? element.head?.type ?? ANY_TYPE;
  checkValue(element, syntax);
  joinHeads(compilation, element, syntax);
}

function typeIn(compilation: Compilation, syntax: Syntax): TypeDefinition | null {
  const inline = childOf(syntax, "simpleType", "complexType");
  const name = referenceIn(syntax, "type");
  return inline ? typeOf(compilation, inline) : name && typeNamed(compilation, name, syntax);
}

function checkValue({ type, value }: ElementDeclaration, syntax: Syntax): void {
  const simpleType = type.kind === "simple" ? type : type.simpleType;
  if (simpleType) checkDeclared(simpleType, value, syntax);
  else if (value && type.kind === "complex" && !isEmptiableMixed(type))
    throw errorAt(syntax, "An element can have a default or fixed value only if its type allows text alone");
}

function joinHeads(compilation: Compilation, element: ElementDeclaration, syntax: Syntax): void {
  const { name, type, head } = element;
  if (head && !isDerived(type, head.type, head.final)) {
    const reason = isDerived(type, head.type, new Set())
      ? "which is final for the way that its type is derived"
      : "since its type is not derived from that element's";
    throw errorAt(syntax, `The element ${shown(name)} cannot substitute for ${shown(head.name)}, ${reason}`);
  }
  if (element.isAbstract) return;
  for (let above = head; above; above = above.head) {
    const bases = basesOf(type, above.type);
    compilation.spend(1 + bases.length, syntax);
    if (maySubstitute(type, bases, above)) above.substitutes.set(name.key, element);
  }
}

function basesOf(type: TypeDefinition, last: TypeDefinition): TypeDefinition[] {
  const bases: TypeDefinition[] = [];
  for (let at = type; at !== last && at.base; at = at.base) bases.push(at.base);
  return bases;
}

/** Substitution Group OK (Transitive): the head blocks, and so does each of the type's bases up to the head's type. */
function maySubstitute(type: TypeDefinition, bases: readonly TypeDefinition[], head: ElementDeclaration): boolean {
  const blocked = new Set([
    ...head.blocks,
    ...bases.flatMap((base) => (base.kind === "complex" ? [...base.blocks] : [])),
  ]);
  return blocked.size === 0 || (!blocked.has("substitution") && isDerived(type, head.type, blocked));
}
