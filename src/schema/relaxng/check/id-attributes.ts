// The attributes that are IDs or references, by section 4 of RELAX NG DTD Compatibility: names alone tell which.

import { cached } from "../../../util/cached.js";
import type { SimpleType } from "../../datatypes/simple-type.js";
import { collapsed } from "../../datatypes/white-space.js";
import type { Ids } from "../../identity/ids.js";
import type { Name } from "../../names.js";
import type { Tag } from "../../pass/checker.js";
import { alternativesOf, contains, isOpen, type NameClass } from "../terms.js";
import type { Derivatives } from "./derivatives.js";
import { namesOf, type Pattern } from "./pattern.js";

export type IdType = "ID" | "IDREF" | "IDREFS";

/** By the key of the element's name, and then of the attribute's. */
export type IdAttributes = ReadonlyMap<string, ReadonlyMap<string, IdType>>;

function idTypeOf({ term }: Pattern): IdType | null {
  if (term?.kind !== "attribute" || (term.term.kind !== "data" && term.term.kind !== "value")) return null;
  const { role, itemType }: SimpleType = term.term.type;
  if (role === "ID" || role === "IDREF") return role;
  return itemType?.role === "IDREF" ? "IDREFS" : null;
}

const namesIn = (names: NameClass): Name[] =>
  alternativesOf(names).flatMap((one) => (one.kind === "name" ? [one.name] : []));

/** A pair of names is left out if some pattern gives it another type, or none. */
export function idAttributesOf(elements: readonly Pattern[], derivatives: Derivatives): IdAttributes {
  const open = elements.filter((element) => isOpen(namesOf(element)));
  const byName = new Map<string, { name: Name; sameName: Pattern[] }>();
  for (const element of elements)
    for (const name of namesIn(namesOf(element))) {
      cached(byName, name.key, () => ({ name, sameName: [] })).sameName.push(element);
    }

  const allAttributes = new Map(elements.map((element) => [element, derivatives.attributesOf(element.content)]));
  const attributesOf = (element: Pattern): Pattern[] => allAttributes.get(element) ?? [];
  const found = new Map<string, Map<string, IdType>>();
  for (const { name, sameName } of byName.values()) {
    const attributes = new Set(sameName.flatMap(attributesOf));
    const typed = [...attributes].filter(idTypeOf);
    if (typed.length === 0) continue;
    const rivals = [...attributes, ...open.filter((element) => contains(namesOf(element), name)).flatMap(attributesOf)];
    const types = new Map<string, IdType>();
    for (const attribute of typed) {
      const type = idTypeOf(attribute) as IdType;
      for (const own of namesIn(namesOf(attribute)))
        if (rivals.every((rival) => idTypeOf(rival) === type || !contains(namesOf(rival), own)))
          types.set(own.key, type);
    }
    if (types.size > 0) found.set(name.key, types);
  }
  return found;
}

export function noteIds(tag: Tag, idAttributes: IdAttributes, ids: Ids): void {
  const types = idAttributes.get(tag.name.key);
  for (let index = 0; types && index < tag.count; index++) {
    const type = types.get(tag.names[index].key);
    const value = type && collapsed(tag.valueAt(index));
    if (!value) continue;
    if (type === "IDREFS") for (const name of value.split(" ")) ids.noteName("IDREF", name);
    else ids.noteName(type, value);
  }
}
