import { placed, XmlError } from "../base/errors.js";
import type { RowReader } from "../read/row-readers.js";
import { onDemand } from "../runtime/on-demand.js";
import type { Node } from "../tree/node.js";
import type { Column } from "./columns.js";
import type { Format } from "./format.js";

const loadEncoder = onDemand("Parquet", () => import("./parquet/encoder.js"));

/** It serves one file. A row is encoded as it is read, so that one which Parquet cannot hold is refused like any other. */
export async function parquetFormat<Row>(
  reader: RowReader<Row>,
  columns: readonly Column[],
): Promise<Format<unknown, Row>> {
  const encoder = (await loadEncoder()).parquetEncoder(columns);
  const add = (row: Row) => encoder.add(row);
  const reading = (use: (row: Row) => void) => (node: Node) => {
    const row = reader.read(node);
    try {
      use(row);
    } catch (error) {
      throw error instanceof XmlError ? placed(error, node._errorDetails) : error;
    }
    return row;
  };
  return {
    reader: { pattern: reader.pattern, probes: reader.probes, read: reading(add) },
    header: "",
    direct: null,
    relay: { read: reading((row) => encoder.check(row)), add },
    textOf: () => (encoder.isFull ? encoder.take() : ""),
    footer: () => encoder.finish(),
  };
}
