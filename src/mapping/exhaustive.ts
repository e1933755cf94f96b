// Checks that a mapping maps everything in a record.

import { covers } from "../tree/coverage.js";
import type { Node } from "../tree/node.js";
import { type FieldOwner, hasFields } from "./fields.js";
import { Outline } from "./outline.js";
import { checkAllMapped } from "./unmapped.js";

/** Whether a nested mapping may be given an element outside the record, of which an outline knows nothing. */
function nestsOutside({ fields }: FieldOwner): boolean {
  return fields.some(({ field: { selector, conversion } }) => {
    if (conversion.of !== "element") return conversion.of === "kinds";
    return !selector.staysInside || (hasFields(conversion.reader) && nestsOutside(conversion.reader));
  });
}

/** The check throws a mapping error that names the content that no field maps. */
export function exhaustiveCheck(mapping: FieldOwner): (record: Node) => void {
  if (nestsOutside(mapping)) return (record) => checkAllMapped(mapping, record);
  let outline: Outline | undefined;
  return (record) => {
    const namespaces = record._selectorNamespaces;
    if (outline?.namespaces !== namespaces) outline = Outline.of(mapping, namespaces);
    if (!covers(outline.forKind(record.name), record)) checkAllMapped(mapping, record);
  };
}
