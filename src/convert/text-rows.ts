// The rows of `asWritten(mapping)` as lines of NDJSON and CSV. Each line has its line feed.

import { harmless } from "../base/harmless.js";
import { givesDates } from "../mapping/converters.js";
import type { Column } from "./columns.js";
import { csvLine } from "./csv.js";
import { jsonOfUnknown } from "./json.js";
import { distinct } from "./names.js";

type Struct = Record<string, unknown>;
type Json = (value: unknown) => string;

/** JSON has no number for INF or NaN. */
const jsonOfDouble: Json = (digits) => (/N/.test(digits as string) ? `"${digits}"` : (digits as string));

function structJson(columns: readonly Column[]): Json {
  const labels = columns.map(({ key }, index) => `${index === 0 ? "" : ","}${JSON.stringify(key)}:`);
  const members = columns.map(columnJson);
  return (struct) => {
    let json = "{";
    for (let index = 0; index < members.length; index++)
      json += labels[index] + members[index]((struct as Struct)[columns[index].key]);
    return `${json}}`;
  };
}

function itemJson({ type, columns }: Column): Json {
  if (type === "struct") return structJson(columns);
  if (type === "unknown") return jsonOfUnknown;
  if (type === "double") return jsonOfDouble;
  return type === "text" || givesDates(type) ? JSON.stringify : String;
}

function columnJson(column: Column): Json {
  const json = itemJson(column);
  const orNull: Json = (value) => (value === null ? "null" : json(value));
  return column.isList ? (list) => `[${(list as unknown[]).map((item) => orNull(item))}]` : orNull;
}

export function jsonOfRow(columns: readonly Column[]): (row: unknown) => string {
  const json = structJson(columns);
  return (row) => `${harmless(json(row))}\n`;
}

/** One column of CSV, and the keys that lead to its value. */
interface Flat {
  readonly keys: readonly string[];
  readonly column: Column;
}

/** A struct with no members stays a column, which tells whether it is there. */
const flattened = (columns: readonly Column[], above: readonly string[] = []): Flat[] =>
  columns.flatMap((column) => {
    const keys = [...above, column.key];
    return column.columns.length > 0 && !column.isList ? flattened(column.columns, keys) : [{ keys, column }];
  });

function textOfUnknown(value: unknown): string | null {
  const json = jsonOfUnknown(value);
  return json === "null" || json.startsWith('"') ? JSON.parse(json) : json;
}

function cellReader({ keys, column }: Flat): (row: unknown) => string | null {
  const isJson = column.isList || column.type === "struct";
  const textOf = isJson ? columnJson(column) : column.type === "unknown" ? textOfUnknown : String;
  return (row) => {
    let value = row;
    for (let index = 0; index < keys.length && value !== null; index++) value = (value as Struct)[keys[index]];
    return value === null ? null : textOf(value);
  };
}

export const csvNames = (columns: readonly Column[]): string[] =>
  distinct(flattened(columns).map(({ keys }) => keys.join(".")));

export const csvHeader = (columns: readonly Column[], escapesFormulas: boolean): string =>
  csvLine(csvNames(columns), escapesFormulas);

export function csvOfRow(columns: readonly Column[], escapesFormulas: boolean): (row: unknown) => string {
  const readers = flattened(columns).map(cellReader);
  return (row) =>
    csvLine(
      readers.map((read) => read(row)),
      escapesFormulas,
    );
}
