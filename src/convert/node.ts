import { onDemand } from "../runtime/on-demand.js";
import type { Source } from "../source/source.js";
import type { Destination } from "../write/destination.js";
import type { Converted, ConvertOptions } from "./options.js";

const load = onDemand("convert", () => import("./convert.js"));

/** Writes the records as a typed table, in NDJSON, CSV, TSV or Parquet. A file appears only when it is whole. */
export async function convert(source: Source, target: Destination, options?: ConvertOptions): Promise<Converted> {
  return (await load()).convert(source, target, options);
}
