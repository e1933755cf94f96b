// `xsi:nil`, and which attributes hold data, as mapping/nil.ts has them.

import * as codes from "../walk-codes";
import { ATTRIBUTE_BYTES, contentOf, firstAttributeOf, firstChildOf, spells, valueEnd, valueStart } from "./elements";
import { word } from "./memory";
import { aboutName, hasTrait } from "./names";
import { namespaceOf } from "./namespaces";
import { afterSpaces, beforeSpaces, hasOwnWords } from "./values";

function isNilAttribute(attribute: usize): bool {
  const name = word(attribute, 0);
  if (!hasTrait(name, codes.MAY_SAY_NIL)) return false;
  const namespace = namespaceOf(attribute);
  const isUnbound = namespace === codes.NO_NAMESPACE || namespace === codes.UNDECLARED;
  return namespace === codes.SCHEMA_INSTANCE || (isUnbound && hasTrait(name, codes.SAYS_NIL_UNBOUND));
}

export function isNil(element: usize): bool {
  for (let at = firstAttributeOf(element), end = contentOf(element); at < end; at += ATTRIBUTE_BYTES) {
    if (!isNilAttribute(at)) continue;
    const from = afterSpaces(valueStart(element, at), valueEnd(at));
    const to = beforeSpaces(from, valueEnd(at));
    if (spells(from, to, "true") || spells(from, to, "1")) return !firstChildOf(element) && !hasOwnWords(element);
  }
  return false;
}

/** Whether a mapping that is exhaustive in this way must have a field for it. */
export function needsField(attribute: usize, exhaustive: i32): bool {
  const name = word(attribute, 0);
  if (hasTrait(name, codes.IS_DECLARATION | codes.IS_XML_SPACE) || isNilAttribute(attribute)) return false;
  const mayBeOfInstance = exhaustive === codes.EXHAUSTIVE_OF_VALUES && aboutName(name, codes.NAME_PREFIX) !== 0;
  return !mayBeOfInstance || namespaceOf(attribute) !== codes.SCHEMA_INSTANCE;
}

export function hasAttributeThatNeedsField(element: usize, exhaustive: i32): bool {
  for (let at = firstAttributeOf(element), end = contentOf(element); at < end; at += ATTRIBUTE_BYTES)
    if (needsField(at, exhaustive)) return true;
  return false;
}
