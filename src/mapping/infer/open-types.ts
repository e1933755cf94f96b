// The option `inferTypes` for one table: an XSD's mapping, with the types that it leaves open taken from the data.

import { stream } from "../../api/stream.js";
import type { StreamOptions } from "../../api/stream-options.js";
import type { Source } from "../../input/source.js";
import { Selector } from "../../selector/selector.js";
import { badOption } from "../../util/errors.js";
import { hinted, option } from "../../util/hints.js";
import { many } from "../fields.js";
import { mappingFromJSON } from "../from-json.js";
import { Mapping } from "../mapping.js";
import type { FieldJson, NestedJson } from "../saved.js";
import { type Xsd, xsdOf } from "../xsd.js";
import { addText, type OpenValues, openValuesFor } from "./open-values.js";

/** Refuses the options that `inferTypes` does not go with. */
export function checkInferTypes(
  options: Pick<StreamOptions, "schema"> & Partial<Record<"text" | "mapping" | "fields" | "wholeRecords", unknown>>,
): void {
  for (const name of ["text", "mapping", "fields", "wholeRecords"] as const)
    if (options[name]) throw badOption(hinted`${option("inferTypes")} cannot go with ${option(name)}`);
  if (!xsdOf(options))
    throw badOption(
      hinted`${option("inferTypes")} needs an XSD as ${option("schema")}; without one, all types are inferred anyway`,
    );
}

interface OpenField {
  /** From the record. */
  readonly selector: Selector;
  readonly values: OpenValues;
  /** Gives the field its type, if the values have one. */
  close(): void;
}

/** `marked` has the same fields as `declared`. `outer` are the fields that lead to both. */
function openFieldsIn(declared: NestedJson, marked: NestedJson, outer: readonly FieldJson[]): OpenField[] {
  return marked.fields.flatMap((field, index) => {
    const [own, steps] = [declared.fields[index], [...outer, field]];
    if (field.mapping) return openFieldsIn(own.mapping as NestedJson, field.mapping, steps);
    const values = openValuesFor(field);
    if (!values) return [];
    const namespaces = Object.fromEntries(steps.flatMap((step) => Object.entries(step.namespaces ?? {})));
    const selector = new Selector(steps.map((step) => step.selector).join("/"), { namespaces });
    // A column that may be blank is optional once it has a type.
    const close = () => values.type.type && Object.assign(own, values.type, { count: field.count });
    return { selector, values, close };
  });
}

export async function inferOpenTypes(
  source: Source,
  pattern: string | Selector | null | undefined,
  options: StreamOptions,
  limit: number,
): Promise<Mapping<Record<string, unknown>>> {
  const [schema, { namespaces }] = [xsdOf(options) as Xsd, options];
  const declared = schema.mapping(pattern, { namespaces });
  const json = declared.toJSON();
  const open = openFieldsIn(json, schema.openMapping(pattern, { namespaces }), []);
  const lists = Object.fromEntries(open.map(({ selector }, index) => [index, many(selector)]));
  let records = 0;
  for await (const row of stream(source, new Mapping<Record<number, string[]>>(declared.pattern, lists), options)) {
    for (let index = 0; index < open.length; index++) for (const text of row[index]) addText(open[index].values, text);
    if (++records >= limit) break;
  }
  for (const field of open) field.close();
  return mappingFromJSON(json);
}
