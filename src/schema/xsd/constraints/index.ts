// The constraints of XML Schema Part 1 that can be checked only once all components are filled in.

import type { XmlErrorDetails } from "../../../util/errors.js";
import { leavesOf, type Particle } from "../../content/particles.js";
import { badSchema } from "../../files.js";
import { type Name, shown } from "../../names.js";
import type { ComplexType, Term, TypeDefinition } from "../components.js";
import { ANY_TYPE } from "../derivation.js";
import { wildcardWords } from "../wording.js";
import { type Ambiguity, ambiguityIn } from "./attribution.js";
import { type Attributes, attributesError, isRestrictionOf } from "./declarations.js";
import { Effort } from "./effort.js";
import { overlapsAmong } from "./overlaps.js";
import { particleError } from "./restriction.js";

export function checkComplexType(type: ComplexType): void {
  const { base, particle, position } = type;
  if (particle) checkContentModel(particle, position);
  if (type.derivation !== "restriction" || base?.kind !== "complex" || base === ANY_TYPE) return;
  const error = attributesError(type, base) ?? contentError(type, base);
  if (!error) return;
  const subject = type.name ? `The type ${shown(type.name)}` : "The type";
  const baseName = base.name ? shown(base.name) : "its base";
  throw badSchema(`${subject} is not a restriction of ${baseName}: ${error}`, position);
}

export function checkGroupRestriction(
  particle: Particle<Term>,
  original: Particle<Term>,
  position: XmlErrorDetails,
): void {
  const error = particleError(particle, original, new Effort(position));
  if (error) throw badSchema(`The group is not a restriction of the one it redefines: ${error}`, position);
}

export function checkAttributeRestriction(group: Attributes, original: Attributes, position: XmlErrorDetails): void {
  const error = attributesError(group, original);
  if (error) throw badSchema(`The attribute group is not a restriction of the one it redefines: ${error}`, position);
}

/** Derivation Valid (Restriction, Complex), 3.4.6, clause 5. */
function contentError(type: ComplexType, base: ComplexType): string | null {
  if (type.simpleType && base.simpleType)
    return isRestrictionOf(type.simpleType, base.simpleType)
      ? null
      : "the type of its text does not restrict the base's";
  if (base.content === "simple") return "the base has simple content, and it has not";
  if ((type.content === "simple" || type.content === "mixed") && base.content !== "mixed")
    return "it allows text, and the base does not";
  return particleError(type.particle, base.particle, new Effort(type.position));
}

function checkContentModel(particle: Particle<Term>, position: XmlErrorDetails): void {
  const effort = new Effort(position);
  const overlaps = overlapsAmong(leavesOf(particle), effort);
  if (overlaps.size === 0) return;
  const name = inconsistentName(overlaps);
  if (name)
    throw badSchema(`The elements named ${shown(name)} in one content model must have the same named type`, position);
  const ambiguity = ambiguityIn(particle, overlaps, effort);
  if (ambiguity) throw badSchema(`The content model is ambiguous: ${ambiguityWords(ambiguity)}`, position);
}

/** Element Declarations Consistent, 3.8.6. */
function inconsistentName(overlaps: ReadonlyMap<Term, readonly Name[]>): Name | null {
  const types = new Map<Name, TypeDefinition>();
  for (const [term, names] of overlaps) {
    if (term.kind === "wildcard") continue;
    for (const name of names) {
      const { type } = term.substitutes.get(name.key) ?? term;
      if ((types.get(name) ?? type) !== type) return name;
      types.set(name, type);
    }
  }
  return null;
}

function ambiguityWords({ name, terms }: Ambiguity): string {
  const [one, other] = terms.map((term) =>
    term.kind === "wildcard" ? `the wildcard for ${wildcardWords("element", term)}` : `the element ${shown(term.name)}`,
  );
  const subject = name.local ? shown(name) : "an element";
  return `${subject} could match ${one === other ? `${one} at either of two places` : `either ${one} or ${other}`}`;
}
