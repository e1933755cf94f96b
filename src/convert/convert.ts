import { unlessAborted } from "../base/abort.js";
import { badOption } from "../base/errors.js";
import { hinted, option } from "../base/hints.js";
import { ANYTHING, FLAG, oneOf, type Rules } from "../base/option-rules.js";
import { Mapping } from "../mapping/mapping.js";
import { settingsOf } from "../options/settings.js";
import { INTERCEPTED } from "../read/record-cursor.js";
import { STREAM_RULES, stream } from "../read/stream.js";
import type { StreamOptions } from "../read/stream-options.js";
import { pathOfUrl } from "../runtime/node.js";
import { isUrl } from "../runtime/realms.js";
import type { Source } from "../source/source.js";
import { SourceWatch } from "../source/watch.js";
import { type Destination, Output, openerOf } from "../write/destination.js";
import { nothingToReplaceWith, protectOptionFiles, protectSources, type Written } from "../write/overwrite.js";
import { warningsOf } from "./caveats.js";
import { withMapping } from "./choice.js";
import { printDirectly } from "./direct.js";
import type { Converted, ConvertOptions } from "./options.js";
import { rereading } from "./spool.js";
import { checkParquetName, noTableFindings, TABLE_FORMATS, type Table, tableFormatBySuffix, tableOf } from "./table.js";

const RULES: Rules = {
  ...STREAM_RULES,
  mapping: ["made by mapping(), infer() or mappingFromJSON()", (value) => value instanceof Mapping],
  pattern: ANYTHING,
  text: FLAG,
  format: oneOf(...TABLE_FORMATS),
  escapeFormulas: FLAG,
  end: FLAG,
};

function pathOf(target: Destination): string | undefined {
  if (typeof target === "string") return target;
  const path = isUrl(target) ? target.pathname : Object(target).path;
  return typeof path === "string" ? path : undefined;
}

/** The file that the target replaces. A stream replaces none. */
function writtenBy(target: Destination): Written[] {
  const file = isUrl(target) ? pathOfUrl(new URL(target.href)) : "on" in Object(target) ? undefined : pathOf(target);
  return file === undefined ? [] : [{ file, label: "The output", mayBeOnlySource: true }];
}

async function writeTable(source: Source, table: Table, output: Output, options: StreamOptions): Promise<Converted> {
  const findings = noTableFindings();
  const records = stream(source, table.reader, options);
  table.watch?.(records, findings);
  const takePrinted = printDirectly(records, table.direct, findings);
  let rows = 0;
  output.add(table.header);
  for await (const row of records) {
    const printed = takePrinted();
    if (printed) {
      output.add(printed.bytes.slice());
      rows += printed.count;
    }
    if (row !== INTERCEPTED) {
      output.add(table.textOf(row, findings));
      rows++;
    }
    if (output.isFull) await unlessAborted(output.flushAhead(), options.signal);
  }
  output.add(table.footer?.() ?? "");
  for (const warning of warningsOf(findings, table.headerCaveats)) options.onWarning?.(warning);
  const outside = Object.fromEntries(findings.outside);
  return { rows, columns: table.columnCount, pattern: table.reader.pattern.text, outside };
}

export async function convert(source: Source, target: Destination, all: ConvertOptions = {}): Promise<Converted> {
  const { limits } = settingsOf(all, RULES);
  const { mapping, pattern, text, format: given, escapeFormulas = true, end, ...options } = all;
  if (mapping && (pattern !== undefined || text))
    throw badOption(
      hinted`A mapping has its own pattern and types; leave out ${option("pattern")} and ${option("text")}`,
    );
  const format = given ?? tableFormatBySuffix(pathOf(target));
  if (format === "parquet") checkParquetName(pathOf(target));
  const output = new Output(openerOf(target, { end }));
  try {
    const watch = new SourceWatch(source, limits);
    const written = writtenBy(target);
    protectOptionFiles(options, written);
    const isInPlace = protectSources(watch, written);
    // A target that cannot be written should fail now, and not after the first reading.
    if (written.length > 0) await output.flush();
    const run = (options: StreamOptions) =>
      withMapping(watch, { mapping, pattern }, { ...options, text }, async (chosen, again) =>
        writeTable(again, await tableOf(chosen, format, escapeFormulas), output, options).catch((error) =>
          Promise.reject(watch.causeOf(error)),
        ),
      );
    const { dtd } = options;
    const result = await (dtd ? rereading(dtd, (again) => run({ ...options, dtd: again })) : run(options));
    watch.check();
    if (isInPlace && result.rows === 0) throw nothingToReplaceWith();
    await unlessAborted(output.commit(), options.signal);
    return result;
  } catch (error) {
    await output.discard(error);
    throw error;
  }
}
