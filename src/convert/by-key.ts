// Mappings by key in one table. NDJSON has `{ kind, value }`, and the other formats `kind` and a struct for each kind.

import { areMappingsByKey, joinMappings } from "../mapping/by-key.js";
import { kindsOfRecord, RECORD_KEY } from "../mapping/kinds.js";
import { Mapping } from "../mapping/mapping.js";
import { badOption, type XmlError } from "../util/errors.js";
import { hinted, option } from "../util/hints.js";
import { type Column, column, columnsOf } from "./columns.js";
import type { Encoding } from "./encode/encoder.js";
import { distinct } from "./names.js";
import type { ConvertOptions } from "./options.js";

type Row = Record<string, unknown>;

export const notByKey = (name: string): XmlError => badOption(hinted`${option(name)} does not go with mappings by key`);

/** The options, with mappings by key joined into one mapping. */
export function withOneMapping<Options extends ConvertOptions>(options: Options): Options {
  const mapping = areMappingsByKey(options?.mapping) ? joinMappings(options.mapping) : options?.mapping;
  if (!(mapping instanceof Mapping && kindsOfRecord(mapping))) return options;
  for (const name of ["rescue", "append"] as const) if (options[name]) throw notByKey(name);
  return { ...options, mapping };
}

/** The columns that stand for the field of kinds. The mapping's other fields keep their names. */
function columnsOfKinds(mapping: Mapping<unknown>, format: Encoding["format"]): Column[] {
  const structs = Object.entries(kindsOfRecord(mapping) ?? {}).map(([kind, reader]) => ({
    ...column(kind, "struct"),
    columns: columnsOf(reader as Mapping<unknown>),
  }));
  const columns = [column("kind", "text"), ...(format === "ndjson" ? [column("value", "unknown")] : structs)];
  const keys = distinct([...mapping.fields, ...columns].map(({ key }) => key)).slice(-columns.length);
  return columns.map((own, index) => ({ ...own, key: keys[index] }));
}

/** Like `columnsOf`, also for a joined mapping. */
export function tableColumnsOf(mapping: Mapping<unknown>, format: Encoding["format"]): Column[] {
  if (!kindsOfRecord(mapping)) return columnsOf(mapping);
  return columnsOf(mapping).flatMap((own) => (own.key === RECORD_KEY ? columnsOfKinds(mapping, format) : own));
}

/** Gives the function that makes a row of the mapping into a row of `tableColumnsOf`. */
export function rowShaper(mapping: Mapping<unknown>, format: Encoding["format"]): (row: Row) => Row {
  const readers = kindsOfRecord(mapping);
  if (!readers) return (row) => row;
  const kinds = Object.keys(readers);
  const [kindKey, ...valueKeys] = columnsOfKinds(mapping, format).map(({ key }) => key);
  const blank = Object.fromEntries(valueKeys.map((key) => [key, null]));
  return (row) => {
    const { kind, value } = row[RECORD_KEY] as { kind: string; value: unknown };
    return { ...row, ...blank, [kindKey]: kind, [valueKeys[format === "ndjson" ? 0 : kinds.indexOf(kind)]]: value };
  };
}
