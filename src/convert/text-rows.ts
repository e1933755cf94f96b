// The rows of `asWritten(mapping)` as lines of NDJSON and CSV. Each line has its line feed.

import { harmless } from "../base/harmless.js";
import { givesDates } from "../mapping/converters.js";
import { keepsDigits } from "../mapping/exact.js";
import { type Caveats, noCaveats } from "./caveats.js";
import type { Column } from "./columns.js";
import { csvLine, type Delimiter, escapeFormula } from "./csv.js";
import { jsonOfUnknown } from "./json.js";
import { distinct } from "./names.js";

type Struct = Record<string, unknown>;
type Json = (value: unknown, caveats: Caveats) => string;
type Line = (row: unknown, caveats?: Caveats) => string;

/** A double holds any decimal of this many digits. */
const SAFE_DIGITS = 15;

const jsonOfNumber: Json = (value, caveats) => {
  const digits = value as string;
  if (digits.length > SAFE_DIGITS && caveats.longNumber === null && !keepsDigits(digits)) caveats.longNumber = digits;
  return digits;
};

/** JSON has no number for INF or NaN. */
const jsonOfDouble: Json = (digits, caveats) =>
  /N/.test(digits as string) ? `"${digits}"` : jsonOfNumber(digits, caveats);

function structJson(columns: readonly Column[]): Json {
  const labels = columns.map(({ key }, index) => `${index === 0 ? "" : ","}${JSON.stringify(key)}:`);
  const members = columns.map(columnJson);
  return (struct, caveats) => {
    let json = "{";
    for (let index = 0; index < members.length; index++)
      json += labels[index] + members[index]((struct as Struct)[columns[index].key], caveats);
    return `${json}}`;
  };
}

function itemJson({ type, columns }: Column): Json {
  if (type === "struct") return structJson(columns);
  if (type === "unknown") return (value, caveats) => jsonOfUnknown(value, (digits) => jsonOfNumber(digits, caveats));
  if (type === "double") return jsonOfDouble;
  if (type === "boolean") return String;
  return type === "text" || givesDates(type) ? (text) => JSON.stringify(text) : jsonOfNumber;
}

function columnJson(column: Column): Json {
  const json = itemJson(column);
  const orNull: Json = (value, caveats) => (value === null ? "null" : json(value, caveats));
  return column.isList ? (list, caveats) => `[${(list as unknown[]).map((item) => orNull(item, caveats))}]` : orNull;
}

export function jsonOfRow(columns: readonly Column[]): Line {
  const json = structJson(columns);
  return (row, caveats = noCaveats()) => `${harmless(json(row, caveats))}\n`;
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

/** Only text gets a formula escape: with one, a number such as `-INF` would be none. */
function cellReader(
  { keys, column }: Flat,
  escapesFormulas: boolean,
): (row: unknown, caveats: Caveats) => string | null {
  const { isList, type } = column;
  const json = isList || type === "struct" ? columnJson(column) : null;
  const mayEscape = escapesFormulas && (type === "text" || type === "unknown");
  return (row, caveats) => {
    let value = row;
    for (let index = 0; index < keys.length && value !== null; index++) value = (value as Struct)[keys[index]];
    if (value === null) return null;
    // A cell is text to its reader, so no number in it is too long.
    if (json) return json(value, noCaveats());
    const text = type === "unknown" ? textOfUnknown(value) : String(value);
    return mayEscape && text !== null && typeof value !== "number" ? escapeFormula(text, caveats) : text;
  };
}

export const csvNames = (columns: readonly Column[]): string[] =>
  distinct(flattened(columns).map(({ keys }) => keys.join(".")));

export function csvHeader(
  columns: readonly Column[],
  escapesFormulas: boolean,
  delimiter: Delimiter = ",",
  caveats: Caveats = noCaveats(),
): string {
  const names = csvNames(columns).map((name) => (escapesFormulas ? escapeFormula(name, caveats) : name));
  return csvLine(names, delimiter);
}

export function csvOfRow(columns: readonly Column[], escapesFormulas: boolean, delimiter: Delimiter = ","): Line {
  const readers = flattened(columns).map((flat) => cellReader(flat, escapesFormulas));
  return (row, caveats = noCaveats()) =>
    csvLine(
      readers.map((read) => read(row, caveats)),
      delimiter,
    );
}
