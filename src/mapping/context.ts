// Columns that say where a record is from: its ancestors' values, and its document's name.

import { Field } from "./fields.js";
import { mappingFromJSON } from "./from-json.js";
import { Mapping } from "./mapping.js";
import type { FieldJson } from "./saved.js";

export const SOURCE_FIELD: FieldJson = { key: "_source", count: "optional", selector: "base-uri()" };

/** A field that is there already keeps its type, but a struct gains the members that it lacks. */
function widened(field: Field, { mapping }: FieldJson): Field {
  const { count, selector, conversion } = field;
  if (!mapping || conversion.of !== "element" || !(conversion.reader instanceof Mapping)) return field;
  return new Field(count, selector, withFields(conversion.reader, mapping.fields));
}

/** Adds fields at the end. A key that another field has gets a `_` in front. */
export function withFields<Row>(mapping: Mapping<Row>, more: readonly FieldJson[]): Mapping<Row> {
  if (more.length === 0) return mapping;
  const fields = new Map(mapping.fields.map(({ key, field }) => [key, field]));
  for (const json of more) {
    const isThere = (key: string) => fields.get(key)?.selector.text === json.selector;
    const isTaken = (key: string) => [...fields.keys()].some((other) => other.toLowerCase() === key.toLowerCase());
    let { key } = json;
    while (isTaken(key) && !isThere(key)) key = `_${key}`;
    const old = fields.get(key);
    fields.set(
      key,
      old ? widened(old, json) : mappingFromJSON({ version: 1, pattern: "*", fields: [json] }).fields[0].field,
    );
  }
  return new Mapping(mapping.pattern, Object.fromEntries(fields), { exhaustive: mapping.exhaustive });
}
