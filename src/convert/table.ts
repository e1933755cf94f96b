// A mapping's rows as a table, in one of the formats of `convert`.

import { badOption } from "../base/errors.js";
import type { Mapping } from "../mapping/mapping.js";
import { asWritten } from "./as-written.js";
import { type Caveats, noCaveats } from "./caveats.js";
import { type Column, columnsOf } from "./columns.js";
import { DELIMITERS } from "./csv.js";
import { exchangeCaveats } from "./direct.js";
import type { Format } from "./format.js";
import { layoutOf } from "./layout.js";
import { type Counts, OutsideCounter } from "./outside.js";
import { parquetFormat } from "./parquet-format.js";
import { formatBySuffix } from "./suffix.js";
import { csvHeader, csvNames, csvOfRow, jsonOfRow } from "./text-rows.js";

export const TABLE_FORMATS = ["ndjson", "csv", "tsv", "parquet"] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

/** Plain data: threads send it, and `--resume` stores it. */
export interface TableFindings extends Caveats {
  readonly outside: Counts;
}

export const noTableFindings = (): TableFindings => ({ outside: [], ...noCaveats() });

export interface Table extends Format<TableFindings> {
  readonly columnCount: number;
}

export function tableFormatBySuffix(path = ""): TableFormat {
  const suffix = formatBySuffix(path);
  if (suffix === "xml") throw badOption("convert writes NDJSON, CSV or Parquet, and not XML");
  return suffix;
}

export function checkParquetName(path = ""): void {
  if (/\.gz$/i.test(path))
    throw badOption("Parquet is compressed already, and no reader takes it gzipped; leave out the .gz");
}

function textFormat(
  mapping: Mapping<unknown>,
  columns: readonly Column[],
  name: Exclude<TableFormat, "parquet">,
  escapesFormulas: boolean,
): Format<Caveats> {
  const layout = layoutOf(mapping, name, escapesFormulas);
  const common = { reader: asWritten(mapping), direct: layout && { layout, exchange: exchangeCaveats } };
  if (name === "ndjson") return { ...common, header: "", textOf: jsonOfRow(columns) };
  const headerCaveats = noCaveats();
  const header = csvHeader(columns, escapesFormulas, DELIMITERS[name], headerCaveats);
  return { ...common, header, headerCaveats, textOf: csvOfRow(columns, escapesFormulas, DELIMITERS[name]) };
}

export async function tableOf(mapping: Mapping<unknown>, name: TableFormat, escapesFormulas: boolean): Promise<Table> {
  const columns = columnsOf(mapping);
  return {
    ...(name === "parquet"
      ? await parquetFormat(mapping, columns)
      : textFormat(mapping, columns, name, escapesFormulas)),
    columnCount: name in DELIMITERS ? csvNames(columns).length : columns.length,
    watch: (records, { outside }) => records.lookOn(new OutsideCounter(outside)),
  };
}
