import { infer, type Mapping, type MappingChange, mappingToTypeScript } from "../index.js";
import type { Schema } from "../schema/index.js";
import { savedMapping } from "./convert.js";
import { badCall } from "./errors.js";
import type { SharedFlags } from "./flags.js";
import type { Job } from "./job.js";
import { reportSourceOf } from "./sources.js";

export interface InferFlags extends SharedFlags {
  records?: string;
  mapping?: string;
  text?: boolean;
  format: "json" | "ts";
}

async function inferred(words: readonly string[], flags: InferFlags, job: Job): Promise<Mapping<unknown>> {
  if (words.length === 0) throw badCall("infer needs a source, or an XSD as --schema");
  const { records, text, limit, format } = flags;
  const source = await reportSourceOf(words, job);
  return infer(source, records, { ...job.options, text, limit, strictCounts: format === "ts" });
}

async function widened(words: readonly string[], path: string, flags: InferFlags, job: Job): Promise<Mapping<unknown>> {
  const { records, text, limit } = flags;
  if (words.length === 0) throw badCall("With -m, infer needs a source");
  if (records !== undefined) throw badCall("A mapping has its own pattern; with -m, leave out -r");
  const mapping = await savedMapping(path);
  const onChange = ({ kind, message }: MappingChange) =>
    job.say(`${kind === "added" ? "added" : "needs --rescue"}: ${message}`);
  return infer(await reportSourceOf(words, job), null, { ...job.options, text, limit, mapping, onChange });
}

async function chosen(words: readonly string[], flags: InferFlags, job: Job): Promise<Mapping<unknown>> {
  const { schema, namespaces } = job.options;
  if (flags.mapping !== undefined) return widened(words, flags.mapping, flags, job);
  return typeof schema === "object" && schema.language === "xsd"
    ? (schema as Schema).mapping(flags.records, { text: flags.text, namespaces })
    : inferred(words, flags, job);
}

export async function printMapping(words: readonly string[], flags: InferFlags, job: Job): Promise<string> {
  const mapping = await chosen(words, flags, job);
  return flags.format === "ts" ? mappingToTypeScript(mapping) : `${JSON.stringify(mapping, null, 2)}\n`;
}
