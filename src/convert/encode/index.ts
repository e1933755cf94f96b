import type { Encoder, Encoding, Framing } from "./encoder.js";
import { bestRuntime } from "./instance.js";
import { ParquetEncoder } from "./parquet/encoder.js";
import { parquetFraming } from "./parquet/framing.js";
import { LineEncoder, textFraming } from "./text.js";

export async function createEncoder(encoding: Encoding): Promise<Encoder> {
  const runtime = await bestRuntime();
  return encoding.format === "parquet" ? new ParquetEncoder(encoding, runtime) : new LineEncoder(encoding, runtime);
}

export async function createFraming(encoding: Encoding, table: number): Promise<Framing> {
  if (encoding.format === "parquet") return parquetFraming(encoding.tables[table]);
  return textFraming(encoding, table, await bestRuntime());
}
