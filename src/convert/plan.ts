// From what a job is to write, to the parts that write it. Each thread does this for itself.

import { withFields } from "../mapping/context.js";
import { mappingFromJSON } from "../mapping/from-json.js";
import { Mapping } from "../mapping/mapping.js";
import type { FieldJson, MappingJson } from "../mapping/saved.js";
import { Selector, toSelector } from "../selector/selector.js";
import { DECLARATION } from "../tree/xml.js";
import { toUtf8 } from "../util/runtime/node.js";
import { NO_BYTES } from "../util/utf8.js";
import { tableColumnsOf } from "./by-key.js";
import { noCaveats } from "./caveats.js";
import { type Column, columnsOf, withRescued } from "./columns.js";
import type { Dialect } from "./dialect.js";
import type { Encoder, Encoding, Framing } from "./encode/encoder.js";
import { createEncoder, createFraming } from "./encode/index.js";
import { namesOf, parseFields } from "./fields.js";
import type { Format } from "./options.js";
import { objectWriter, rowWriter } from "./rows/index.js";
import { Transcoder } from "./transcoder.js";
import { xmlWriter } from "./xml-writer.js";

/** Records that are written whole, or by the option `fields`. */
export interface Selection {
  readonly pattern: Selector;
  readonly fields: readonly string[] | undefined;
  /** What `withParents` and `withSource` add to `fields`. */
  readonly context?: readonly FieldJson[] | undefined;
}

export const mappingOfFields = ({ pattern, fields = [], context = [] }: Selection): Mapping<unknown> =>
  withFields(new Mapping(pattern, parseFields(fields)), context);

export interface Plan {
  readonly records: Mapping<unknown> | Selection;
  readonly format: Format;
  readonly escapeFormulas: boolean;
  readonly dialect?: Dialect;
  readonly rescue?: boolean | undefined;
}

/** A plan as plain data, for another thread. */
export interface PlanJson extends Omit<Plan, "records"> {
  readonly records:
    | MappingJson
    | {
        readonly text: string;
        readonly namespaces: Record<string, string> | null;
        readonly fields: Selection["fields"];
        readonly context: Selection["context"];
      };
}

/** It throws if the mapping has a converter that is not built in. */
export function planToJson({ records, ...rest }: Plan): PlanJson {
  if (records instanceof Mapping) return { ...rest, records: records.toJSON() };
  const { text, namespaces } = records.pattern;
  const bindings = namespaces ? Object.fromEntries(namespaces) : null;
  return { ...rest, records: { text, namespaces: bindings, fields: records.fields, context: records.context } };
}

export function planFromJson({ records, ...rest }: PlanJson): Plan {
  if ("version" in records) return { ...rest, records: mappingFromJSON(records) };
  const { text, namespaces, ...columns } = records;
  return {
    ...rest,
    records: { pattern: namespaces ? new Selector(text, { namespaces }) : toSelector(text), ...columns },
  };
}

/** Null for whole records and XML, whose writers give finished text. */
function tableOf({
  records,
  format,
  escapeFormulas,
  dialect,
  rescue,
}: Plan): { mapping: Mapping<unknown>; encoding: Encoding } | null {
  if (format === "xml") return null;
  const table = (mapping: Mapping<unknown>, columns: Column[]) => ({
    mapping,
    encoding: { format, tables: [columns], escapeFormulas, ...dialect },
  });
  if (records instanceof Mapping)
    return table(records, rescue ? withRescued(columnsOf(records)) : tableColumnsOf(records, format));
  if (!records.fields) return null;
  const mapping = mappingOfFields(records);
  const names = [...namesOf(records.fields), ...(records.context ?? []).map(({ key }) => key)];
  return table(
    mapping,
    columnsOf(mapping).sort((a, b) => names.indexOf(a.key) - names.indexOf(b.key)),
  );
}

/** For finished text. It is always full, so each `add` is taken before the next. */
function passThrough(): Encoder {
  let text: Uint8Array | null = null;
  return {
    add(bytes) {
      text = bytes;
    },
    isFull: () => true,
    take() {
      const block = text && { bytes: text, caveats: noCaveats() };
      text = null;
      return block;
    },
  };
}

export async function transcoderOf(plan: Plan): Promise<Transcoder> {
  const { records, format } = plan;
  const table = tableOf(plan);
  if (!table) {
    const { pattern, fields } = records as Selection;
    return new Transcoder(format === "xml" ? xmlWriter(pattern, fields) : objectWriter(pattern), passThrough(), {});
  }
  const { mapping, encoding } = table;
  const [writer, encoder] = await Promise.all([
    rowWriter(mapping, encoding.format, encoding.tables[0], plan.rescue),
    createEncoder(encoding),
  ]);
  return new Transcoder(writer, encoder, {
    tableCount: encoding.tables.length,
    countsOutside: records instanceof Mapping,
  });
}

/** One for each table. */
export async function framingsOf(plan: Plan): Promise<Framing[]> {
  const encoding = tableOf(plan)?.encoding;
  if (encoding) return Promise.all(encoding.tables.map((_, table) => createFraming(encoding, table)));
  const isXml = plan.format === "xml";
  return [
    {
      columnCount: (plan.records as Selection).fields?.length ?? 0,
      header: isXml ? toUtf8(`${DECLARATION}<records>\n`) : NO_BYTES,
      headerCaveats: noCaveats(),
      add() {},
      footer: () => (isXml ? toUtf8("</records>\n") : NO_BYTES),
    },
  ];
}
