// Element declarations, 3.3, as yet without their types.

import type { ElementDeclaration } from "../components.js";
import { ANY_TYPE } from "../derivation.js";
import { declaredName, derivationsIn, isTrue, METHODS, referenceIn, valueIn } from "../documents/properties.js";
import type { Syntax } from "../documents/syntax.js";
import type { Compilation } from "./compilation.js";
import { identitiesIn } from "./identities.js";

export function elementOf(compilation: Compilation, syntax: Syntax): ElementDeclaration {
  return compilation.once(syntax, () => {
    const headName = referenceIn(syntax, "substitutionGroup");
    const element: ElementDeclaration = {
      kind: "element",
      name: declaredName(syntax),
      position: syntax.position,
      isNillable: isTrue(syntax.attributes.get("nillable")),
      isAbstract: isTrue(syntax.attributes.get("abstract")),
      blocks: derivationsIn(syntax, "block", [...METHODS, "substitution"]),
      final: derivationsIn(syntax, "final", METHODS),
      value: valueIn(syntax),
      type: ANY_TYPE,
      head: headName && elementOf(compilation, compilation.find("element", headName, syntax)),
      substitutes: new Map(),
      constraints: identitiesIn(compilation, syntax),
    };
    compilation.untyped.push([element, syntax]);
    return element;
  });
}
