import {
  infer,
  type Mapping,
  type MappingChange,
  mappingToSql,
  mappingToTypeScript,
  type TableMapping,
} from "../index.js";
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
  inferTypes?: boolean;
  tables?: boolean;
  withParents?: boolean;
  withSource?: boolean;
  format: "json" | "ts" | "sql";
}

async function chosen(words: readonly string[], flags: InferFlags, job: Job): Promise<Mapping<unknown> | TableMapping> {
  const { records, text, inferTypes, limit, format, withParents, withSource } = flags;
  const { schema, namespaces } = job.options;
  const mapping = flags.mapping === undefined ? undefined : await savedMapping(flags.mapping);
  const xsd = !mapping && typeof schema === "object" && schema.language === "xsd" ? (schema as Schema) : null;
  const tables = mapping ? "tables" in mapping : flags.tables || format === "sql";
  if (mapping && records !== undefined) throw badCall("A mapping has its own pattern; with -m, leave out -r");
  if (!tables && (flags.tables || format === "sql")) throw badCall("The mapping of -m is not one of related tables");
  if (tables && format === "ts") throw badCall("Related tables can be printed as json or sql");
  const dataFlag =
    (inferTypes && "--infer-types") || (withParents && "--with-parents") || (withSource && "--with-source");
  if (dataFlag && words.length === 0) throw badCall(`With ${dataFlag}, infer needs a source`);
  if (xsd && !dataFlag) return xsd[tables ? "tables" : "mapping"](records, { text, namespaces });
  if (words.length === 0 && mapping && format !== "json") return mapping;
  if (words.length === 0)
    throw badCall(mapping ? "With -m, infer needs a source" : "infer needs a source, or an XSD as --schema");

  const source = await reportSourceOf(words, job);
  const onChange = ({ kind, message }: MappingChange) =>
    job.say(`${kind === "added" ? "added" : "needs --rescue"}: ${message}`);
  const options = { ...job.options, text, inferTypes, limit, withParents, withSource, ...(mapping && { onChange }) };
  if (tables) return infer(source, records, { ...options, tables, mapping: mapping as TableMapping | undefined });
  if (xsd && !inferTypes)
    return infer(source, null, { ...options, mapping: xsd.mapping(records, { text, namespaces }) });
  return infer(source, records, {
    ...options,
    mapping: mapping as Mapping<unknown> | undefined,
    strictCounts: !mapping && format === "ts",
  });
}

export async function printMapping(words: readonly string[], flags: InferFlags, job: Job): Promise<string> {
  const mapping = await chosen(words, flags, job);
  if (flags.format === "json") return `${JSON.stringify(mapping, null, 2)}\n`;
  return "tables" in mapping ? mappingToSql(mapping) : mappingToTypeScript(mapping);
}
