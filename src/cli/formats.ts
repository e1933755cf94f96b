// How `extract` turns records into text.

import { stringify } from "csv-stringify/sync";
import { badOption, quoted } from "../errors.js";
import { isName } from "../grammar.js";
import { many, optional } from "../mapping/fields.js";
import { mapping } from "../mapping/mapping.js";
import type { RowReader } from "../read/kinds.js";
import { toSelector } from "../selector/selector.js";
import { Node } from "../tree/node.js";
import { DECLARATION } from "../tree/xml.js";
import { harmless } from "./terminal.js";

export interface FormatFlags {
  field?: string[];
  format: "ndjson" | "csv" | "xml";
  escapeFormulas: boolean;
}

/** Each record's text, and what stands around them all. */
export interface Format extends RowReader<string> {
  readonly header: string;
  readonly footer: string;
}

type Cell = string | string[] | null;

const FIELD = /^([^=[\]()]+)(\[\])?=(.*)$/s;
const FORMULA = /^[\t\r]|^\s*[=+\-@＝＋－＠]/;
const PLAIN_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** The names in order, and a reader of the cells. The row's own keys would not keep the order of names like `1`. */
function fieldsOf(pattern: string, written: readonly string[]): [string[], (node: Node) => Cell[]] {
  const fields = written.map((text) => {
    const [, name = text.replace(/^@/, ""), list, selector = text] = FIELD.exec(text) ?? [];
    return [name, list ? many(selector) : optional(selector)] as const;
  });
  const names = fields.map(([name]) => name);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined) throw badOption(`Two fields are named ${quoted(repeated)}`);
  const rows = mapping(pattern, Object.fromEntries(fields));
  const cellsOf = (node: Node) => {
    const row = rows.read(node);
    return names.map((name) => row[name]);
  };
  return [names, cellsOf];
}

function csvLine(cells: Cell[], escapesFormulas: boolean): string {
  const texts = cells.map((cell) => {
    const text = Array.isArray(cell) ? JSON.stringify(cell) : (cell ?? "");
    return escapesFormulas && FORMULA.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;
  });
  // Readers pass over a line with nothing on it.
  return stringify([texts], { quoted_empty: cells.length === 1, quoted_match: /\r/ });
}

function xmlOf(name: string, names: string[], cells: Cell[]): string {
  const record = new Node(name);
  for (const [index, cell] of cells.entries())
    for (const value of [cell ?? []].flat()) new Node(names[index], record, null, value);
  return record.toXml();
}

export function formatOf(pattern: string, { field = [], format, escapeFormulas }: FormatFlags): Format {
  const [names, cellsOf] = fieldsOf(pattern, field);
  const bare = { pattern: toSelector(pattern), header: "", footer: "" };
  if (format === "ndjson") {
    const keys = names.map((name) => `${JSON.stringify(name)}:`);
    const json = (node: Node) =>
      names.length > 0
        ? `{${cellsOf(node).map((cell, index) => keys[index] + JSON.stringify(cell))}}`
        : JSON.stringify(node.toObject());
    return { ...bare, read: (node) => `${harmless(json(node))}\n` };
  }
  if (format === "csv") {
    if (names.length === 0)
      throw badOption("CSV needs its columns: give each as -f name=selector. `outline` suggests some");
    return { ...bare, header: csvLine(names, escapeFormulas), read: (node) => csvLine(cellsOf(node), escapeFormulas) };
  }
  const unfit = names.find((name) => !isName(name));
  if (unfit !== undefined) throw badOption(`The field ${quoted(unfit)} needs a name that an element can have`);
  const xml = (node: Node) => (names.length > 0 ? xmlOf(node.localName, names, cellsOf(node)) : node.toXml());
  return { ...bare, header: `${DECLARATION}<records>\n`, footer: "</records>\n", read: (node) => `${xml(node)}\n` };
}
