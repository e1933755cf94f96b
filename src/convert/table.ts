// A mapping's rows as a table, in one of the formats of `convert`.

import { badOption } from "../base/errors.js";
import type { Mapping } from "../mapping/mapping.js";
import { asWritten } from "./as-written.js";
import { type Column, columnsOf } from "./columns.js";
import type { Format } from "./format.js";
import { layoutOf } from "./layout.js";
import { type Counts, OutsideCounter } from "./outside.js";
import { parquetFormat } from "./parquet-format.js";
import { csvHeader, csvNames, csvOfRow, jsonOfRow } from "./text-rows.js";

export const TABLE_FORMATS = ["ndjson", "csv", "parquet"] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

/** Plain data: threads send it, and `--resume` stores it. */
export interface TableFindings {
  readonly outside: Counts;
}

export interface Table extends Format<TableFindings> {
  readonly columnCount: number;
}

export function tableFormatBySuffix(path = ""): TableFormat {
  const suffix = /\.(csv|parquet|xml)(\.gz)?$/i.exec(path)?.[1].toLowerCase() ?? "ndjson";
  if (suffix === "xml") throw badOption("convert writes NDJSON, CSV or Parquet, and not XML");
  return suffix as TableFormat;
}

export function checkParquetName(path = ""): void {
  if (/\.gz$/i.test(path))
    throw badOption("Parquet is compressed already, and no reader takes it gzipped; leave out the .gz");
}

function textFormat(
  mapping: Mapping<unknown>,
  columns: readonly Column[],
  name: "ndjson" | "csv",
  escapesFormulas: boolean,
): Format<unknown> {
  const layout = layoutOf(mapping, name, escapesFormulas);
  return {
    reader: asWritten(mapping),
    header: name === "csv" ? csvHeader(columns, escapesFormulas) : "",
    direct: layout && { layout },
    textOf: name === "csv" ? csvOfRow(columns, escapesFormulas) : jsonOfRow(columns),
  };
}

export async function tableOf(mapping: Mapping<unknown>, name: TableFormat, escapesFormulas: boolean): Promise<Table> {
  const columns = columnsOf(mapping);
  return {
    ...(name === "parquet"
      ? await parquetFormat(mapping, columns)
      : textFormat(mapping, columns, name, escapesFormulas)),
    columnCount: name === "csv" ? csvNames(columns).length : columns.length,
    watch: (records, { outside }) => records.lookOn(new OutsideCounter(outside)),
  };
}
