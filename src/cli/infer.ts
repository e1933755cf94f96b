import { badOption } from "../base/errors.js";
import { declaredMapping } from "../convert/choice.js";
import { rereading } from "../convert/spool.js";
import { infer } from "../infer/index.js";
import type { Mapping } from "../mapping/mapping.js";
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

function inferred(words: readonly string[], flags: InferFlags, job: Job): Promise<Mapping<unknown>> {
  if (words.length === 0) throw badOption("infer needs a source, or an XSD as --schema");
  const { records, text, limit, format } = flags;
  const source = sourceOf(words, {}, job);
  const read = (from: Source) => infer(from, records, { ...job.options, text, limit, strictCounts: format === "ts" });
  // Only to choose the records by a sample is the source read twice.
  return records === undefined && limit !== undefined ? rereading(source, read) : read(source);
}

export async function printMapping(words: readonly string[], flags: InferFlags, job: Job): Promise<string> {
  const declared = declaredMapping(flags.records, { ...job.options, text: flags.text });
  const json = (declared ?? (await inferred(words, flags, job))).toJSON();
  return flags.format === "ts" ? typeScriptOf(json) : `${JSON.stringify(json, null, 2)}\n`;
}
