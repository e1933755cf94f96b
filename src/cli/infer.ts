import { rereading } from "../convert/spool.js";
import { infer } from "../infer/index.js";
import { typeScriptOf } from "../mapping/typescript.js";
import type { Source } from "../source/source.js";
import type { SharedFlags } from "./flags.js";
import type { Job } from "./job.js";
import { sourceOf } from "./sources.js";

export interface InferFlags extends SharedFlags {
  records?: string;
  text?: boolean;
  format: "json" | "ts";
}

export async function printMapping(words: readonly string[], flags: InferFlags, job: Job): Promise<string> {
  const { records, text, limit, format } = flags;
  const source = sourceOf(words, {}, job);
  const read = (from: Source) => infer(from, records, { ...job.options, text, limit, strictCounts: format === "ts" });
  // Only to choose the records by a sample is the source read twice.
  const json = (await (records === undefined && limit !== undefined ? rereading(source, read) : read(source))).toJSON();
  return format === "ts" ? typeScriptOf(json) : `${JSON.stringify(json, null, 2)}\n`;
}
