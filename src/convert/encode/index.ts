import { putCopyLine } from "./copy.js";
import type { Encoder, Encoding, Framing } from "./encoder.js";
import { copyRow, FlatEncoder } from "./flat.js";
import { bestRuntime } from "./instance.js";
import { ParquetEncoder } from "./parquet/encoder.js";
import { parquetFraming } from "./parquet/framing.js";
import { LineEncoder, textFraming } from "./text.js";

export async function createEncoder(encoding: Encoding): Promise<Encoder> {
  if (encoding.format === "rows") return new FlatEncoder(encoding, copyRow);
  if (encoding.format === "copy") return new FlatEncoder(encoding, putCopyLine);
  const runtime = await bestRuntime();
  return encoding.format === "parquet" ? new ParquetEncoder(encoding, runtime) : new LineEncoder(encoding, runtime);
}

export async function createFraming(encoding: Encoding, table: number): Promise<Framing> {
  if (encoding.format === "parquet") return parquetFraming(encoding.tables[table]);
  return textFraming(encoding, table, await bestRuntime());
}
