import type { Source } from "../input/source.js";
import type { Destination } from "../output/destination.js";
import { onDemand } from "../util/runtime/on-demand.js";
import type { Converted, ConvertOptions } from "./options.js";

const load = onDemand("convert", () => import("./convert.js"));
const loadOwnFiles = onDemand("withoutOutput", () => import("./own-files.js"));

/**
 * Writes the records as a typed table, in NDJSON, CSV, TSV or Parquet, or as they are. A file appears only when it is whole.
 * @example
 * const { rows } = await convert("feed.xml.gz", "feed.parquet");
 */
export async function convert(source: Source, target: Destination, options?: ConvertOptions): Promise<Converted> {
  return (await load()).convert(source, target, options);
}

/**
 * The source without the files that `convert` would write for this target and these options, where a folder or a glob
 * takes them in. `onWarning` hears of each. A source that names one is refused.
 */
export async function withoutOutput(source: Source, target: Destination, options?: ConvertOptions): Promise<Source> {
  return (await loadOwnFiles()).withoutOutput(source, target, options);
}
