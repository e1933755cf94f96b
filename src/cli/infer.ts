import { infer, type Mapping, mappingToTypeScript } from "../index.js";
import type { Schema } from "../schema/index.js";
import { badCall } from "./errors.js";
import type { SharedFlags } from "./flags.js";
import type { Job } from "./job.js";
import { reportSourceOf } from "./sources.js";

export interface InferFlags extends SharedFlags {
  records?: string;
  text?: boolean;
  format: "json" | "ts";
}

async function inferred(words: readonly string[], flags: InferFlags, job: Job): Promise<Mapping<unknown>> {
  if (words.length === 0) throw badCall("infer needs a source, or an XSD as --schema");
  const { records, text, limit, format } = flags;
  const source = await reportSourceOf(words, job);
  return infer(source, records, { ...job.options, text, limit, strictCounts: format === "ts" });
}

export async function printMapping(words: readonly string[], flags: InferFlags, job: Job): Promise<string> {
  const { schema, namespaces } = job.options;
  const mapping =
    typeof schema === "object" && schema.language === "xsd"
      ? (schema as Schema).mapping(flags.records, { text: flags.text, namespaces })
      : await inferred(words, flags, job);
  return flags.format === "ts" ? mappingToTypeScript(mapping) : `${JSON.stringify(mapping, null, 2)}\n`;
}
