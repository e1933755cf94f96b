import type { RowReader } from "../read/row-readers.js";
import { onDemand } from "../runtime/on-demand.js";
import type { Column } from "./columns.js";
import type { Format } from "./format.js";

const loadEncoder = onDemand("Parquet", () => import("./parquet/encoder.js"));

/** It serves one file. A row gives no bytes until its group is full. */
export async function parquetFormat<Row>(
  reader: RowReader<Row>,
  columns: readonly Column[],
): Promise<Format<unknown, Row>> {
  const encoder = (await loadEncoder()).parquetEncoder(columns);
  return {
    reader,
    header: "",
    direct: null,
    isSequential: true,
    textOf(row) {
      encoder.add(row as Record<string, unknown>);
      return encoder.isFull ? encoder.take() : "";
    },
    footer: () => encoder.finish(),
  };
}
