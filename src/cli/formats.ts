// How `extract` turns records into text.

import { badOption, quoted } from "../base/errors.js";
import { isName } from "../base/grammar.js";
import { type Caveats, noCaveats } from "../convert/caveats.js";
import { columnsOf } from "../convert/columns.js";
import { csvLine, DELIMITERS, escapeFormula } from "../convert/csv.js";
import { type Direct, exchangeCaveats } from "../convert/direct.js";
import type { Format } from "../convert/format.js";
import { jsonOfPlain } from "../convert/json.js";
import { parquetFormat } from "../convert/parquet-format.js";
import { type Field, many, one, optional } from "../mapping/fields.js";
import { mapping } from "../mapping/mapping.js";
import { type Layout, routeOf } from "../print/layout.js";
import { toSelector } from "../selector/selector.js";
import { Node } from "../tree/node.js";
import { DECLARATION } from "../tree/xml.js";
import { type Findings, proseIn } from "./findings.js";
import { harmless } from "./terminal.js";

export type FormatName = "ndjson" | "csv" | "tsv" | "xml" | "parquet";

export interface FormatFlags {
  field?: string[];
  format: FormatName;
  escapeFormulas: boolean;
}

type Cell = string | string[] | null;
type Cells = Record<string, Cell>;

const XML_FRAME = { header: `${DECLARATION}<records>\n`, footer: () => "</records>\n", direct: null };
const NO_FRAME = { header: "" };
/** The key of the record's own name. No field of XML output can have it. */
const RECORD_NAME = "#name";
const FIELD = /^([^=[\]()]+)(\[\])?=(.*)$/s;

function parseField(text: string): { name: string; isList: boolean; selector: string } {
  const [, name = text.replace(/^@/, ""), list, selector = text] = FIELD.exec(text) ?? [];
  return { name, isList: list !== undefined, selector };
}

/** In order. A row's own keys would not keep the order of names like `1`. */
export const namesOf = (fields: readonly string[] = []): string[] => fields.map((text) => parseField(text).name);

/** Why the format cannot hold these fields, or null. */
export function obstacleTo(format: FormatName, names: readonly string[]): string | null {
  if (format in DELIMITERS && names.length === 0)
    return `${format.toUpperCase()} needs its columns: give each as -f name=selector. \`outline\` suggests some`;
  if (format === "parquet" && names.length === 0)
    return "Parquet needs its columns: give each as -f name=selector, or use `convert`, which finds them";
  const unfit = format === "xml" ? names.find((name) => !isName(name)) : undefined;
  return unfit === undefined ? null : `The field ${quoted(unfit)} needs a name that an element can have`;
}

function xmlOf(name: string, names: string[], cells: Cell[]): string {
  const record = new Node(name);
  for (const [index, cell] of cells.entries())
    for (const value of [cell ?? []].flat()) new Node(names[index], record, null, value);
  return record.toXml();
}

/** Wasm leaves the first prose to `textOf`, which notes its path. */
const directAs = (layout: Layout): Direct<Findings> => ({
  layout,
  exchange(findings, printer) {
    exchangeCaveats(findings, printer);
    printer.allowsProse = findings.prose !== null;
    for (const [index, hasMatched] of printer.matched.entries()) findings.matched[index] ||= hasMatched;
  },
});

/** Null unless Wasm can follow every field. */
function directFields(
  given: readonly string[],
  form: "ndjson" | "csv" | "tsv",
  escapesFormulas: boolean,
): Direct<Findings> | null {
  const fields = given.map(parseField).flatMap(({ name, isList, selector }) => {
    const route = routeOf(toSelector(selector).syntax);
    return route ? [{ key: name, count: isList ? "many" : "optional", ...route } as const] : [];
  });
  if (fields.length < given.length) return null;
  return directAs(form === "ndjson" ? { form, fields } : { form, fields, escapesFormulas });
}

function recordFormat(pattern: string, format: FormatName): Format<Findings, Node> {
  const reader = { pattern: toSelector(pattern), read: (node: Node) => node };
  if (format === "xml") return { reader, ...XML_FRAME, textOf: (record) => `${record.toXml()}\n` };
  const textOf = (record: Node, findings: Findings) => {
    const json = jsonOfPlain(record.toObject());
    if (json.includes('"#text"')) findings.prose ??= proseIn(record);
    return `${harmless(json)}\n`;
  };
  return { reader, ...NO_FRAME, textOf, direct: directAs({ form: "objects" }) };
}

async function fieldFormat(
  pattern: string,
  { field = [], format, escapeFormulas }: FormatFlags,
): Promise<Format<Findings, Cells>> {
  const names = namesOf(field);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined) throw badOption(`Two fields are named ${quoted(repeated)}`);
  const fields = field
    .map(parseField)
    .map(({ name, isList, selector }): [string, Field<Cell>] => [name, isList ? many(selector) : optional(selector)]);
  if (format === "xml") fields.push([RECORD_NAME, one("local-name()")]);
  const reader = mapping(pattern, Object.fromEntries(fields));

  const cellsOf = (row: Cells, { matched }: Findings) =>
    names.map((name, index) => {
      const cell = row[name];
      matched[index] ||= Array.isArray(cell) ? cell.length > 0 : cell !== null;
      return cell;
    });
  if (format === "xml") {
    const textOf = (row: Cells, findings: Findings) =>
      `${xmlOf(row[RECORD_NAME] as string, names, cellsOf(row, findings))}\n`;
    return { reader, ...XML_FRAME, textOf };
  }
  if (format === "parquet") {
    const columns = columnsOf(reader).sort((a, b) => names.indexOf(a.key) - names.indexOf(b.key));
    const parquet = await parquetFormat(reader, columns);
    const textOf = (row: Cells, findings: Findings) => {
      cellsOf(row, findings);
      return parquet.textOf(row, findings);
    };
    return { ...parquet, textOf };
  }
  const direct = directFields(field, format, escapeFormulas);
  if (format !== "ndjson") {
    const lineOf = (cells: Cell[], caveats: Caveats) => {
      const texts = cells.map((cell) =>
        Array.isArray(cell) ? JSON.stringify(cell) : escapeFormulas && cell ? escapeFormula(cell, caveats) : cell,
      );
      return csvLine(texts, DELIMITERS[format]);
    };
    const headerCaveats = noCaveats();
    const textOf = (row: Cells, findings: Findings) => lineOf(cellsOf(row, findings), findings);
    return { reader, header: lineOf(names, headerCaveats), headerCaveats, textOf, direct };
  }
  const keys = names.map((name) => `${JSON.stringify(name)}:`);
  const textOf = (row: Cells, findings: Findings) =>
    harmless(`{${cellsOf(row, findings).map((cell, index) => keys[index] + JSON.stringify(cell))}}\n`);
  return { reader, ...NO_FRAME, textOf, direct };
}

export async function formatOf(pattern: string, flags: FormatFlags): Promise<Format<Findings>> {
  const obstacle = obstacleTo(flags.format, namesOf(flags.field));
  if (obstacle !== null) throw badOption(obstacle);
  return flags.field ? fieldFormat(pattern, flags) : recordFormat(pattern, flags.format);
}
