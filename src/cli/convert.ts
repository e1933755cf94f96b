import { readFile } from "node:fs/promises";
import { badOption, hintedMessageOf, quotedName } from "../base/errors.js";
import { hinted } from "../base/hints.js";
import { addCaveats, warningsOf } from "../convert/caveats.js";
import { withMapping } from "../convert/choice.js";
import { addCounts, type Counts, OTHERS } from "../convert/outside.js";
import {
  noTableFindings,
  type TableFindings,
  type TableFormat,
  tableFormatBySuffix,
  tableOf,
} from "../convert/table.js";
import { mappingFromJSON } from "../mapping/from-json.js";
import type { Mapping } from "../mapping/mapping.js";
import type { MappingJson } from "../mapping/saved.js";
import { settingsOf } from "../options/settings.js";
import { SourceWatch } from "../source/watch.js";
import { protectFile, protectSources } from "../write/overwrite.js";
import type { SharedFlags } from "./flags.js";
import type { Job } from "./job.js";
import { checkOutputs, checkParquet } from "./outputs.js";
import { writtenFiles } from "./own-files.js";
import { type PrintingFlags, passesBroken, printRecords, storedFindings, type Watcher } from "./printing.js";
import { openResumable } from "./resumable.js";
import { resumeInFormat } from "./resumed-format.js";
import { sourceOf } from "./sources.js";

export interface ConvertFlags extends SharedFlags, PrintingFlags {
  records?: string;
  mapping?: string;
  text?: boolean;
  format?: TableFormat;
  escapeFormulas: boolean;
}

/** With the mapping, a run that goes on need not infer it again. */
type Stored = TableFindings & { readonly mapping?: MappingJson };

async function savedMapping(path: string): Promise<Mapping<unknown>> {
  try {
    const bytes = await readFile(path);
    // Windows PowerShell's `>` writes UTF-16.
    const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8";
    return mappingFromJSON(JSON.parse(new TextDecoder(encoding).decode(bytes)));
  } catch (error) {
    throw badOption(
      hinted`-m needs a mapping in JSON, as infer prints it, and ${quotedName(path)} is none: ${hintedMessageOf(error)}`,
    );
  }
}

function watcherOf(stored: Stored | undefined, mapping: MappingJson): Watcher<Stored> {
  // Earlier releases stored no caveats.
  const findings = { ...noTableFindings(), ...stored };
  return {
    findings,
    get findingsToStore() {
      return { ...findings, outside: structuredClone(findings.outside), mapping };
    },
    add(more) {
      addCounts(findings.outside, more.outside);
      addCaveats(findings, more);
    },
    afterRecords() {},
  };
}

const figure = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");
const counted = (count: number, noun: string): string => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

const LONGEST_PATTERN_SHOWN = 300;

/** A schema with many roots gives a pattern of many pages. */
const shortPattern = (pattern: string): string =>
  pattern.length > LONGEST_PATTERN_SHOWN
    ? `${pattern.slice(0, LONGEST_PATTERN_SHOWN)}… (\`infer\` shows all; -r names others)`
    : pattern;

function outsideLine(outside: Counts): string {
  const items = outside.map(([name, count]) => `${name === OTHERS ? "others" : name.slice(0, 100)} (${figure(count)})`);
  return `Outside the records, and not written: ${items.join(", ")}`;
}

export async function convert(words: readonly string[], flags: ConvertFlags, job: Job): Promise<string> {
  const { escapeFormulas, records: pattern, text, limit } = flags;
  if (flags.mapping !== undefined && (pattern !== undefined || text))
    throw badOption("A mapping has its own pattern and types; with -m, leave out -r and --text");
  const written = writtenFiles(flags);
  if (flags.mapping !== undefined) protectFile(flags.mapping, "the mapping", written);
  const saved = flags.mapping === undefined ? undefined : await savedMapping(flags.mapping);
  const watch = new SourceWatch(sourceOf(words, flags, job), settingsOf(job.options).limits);
  protectSources(watch, written);
  await checkOutputs(flags);
  const [resumable, format] = await resumeInFormat(
    flags,
    () => flags.format ?? tableFormatBySuffix(flags.output),
    (format) => openResumable({ ...flags, format, command: "convert", mapping: saved }, job.options),
    job,
  );
  if (format === "parquet") checkParquet(flags);
  const stored = storedFindings<Stored>(resumable);
  const inferring = {
    ...{ ...job.options, text, limit },
    onBroken: passesBroken(flags, job) ? () => {} : undefined,
    onInvalid: flags.rejects === undefined ? undefined : () => {},
  };
  let isPrinting = false;
  try {
    const mapping = saved ?? (stored && mappingFromJSON(stored.mapping));
    await withMapping(watch, { mapping, pattern }, inferring, async (chosen, source) => {
      const table = await tableOf(chosen, format, escapeFormulas);
      const json = chosen.toJSON();
      const watcher = watcherOf(stored, json);
      const worker = {
        module: new URL("./convert-worker.mjs", import.meta.url),
        recipe: [json, format, escapeFormulas],
      };
      isPrinting = true;
      const { count, rejected } = await printRecords(
        { source, watch, format: table, watcher, worker, resumable },
        flags,
        job,
      );
      job.say(
        `Wrote ${counted(count, "row")} of ${counted(table.columnCount, "column")}, from the records ${shortPattern(json.pattern)}`,
      );
      if (watcher.findings.outside.length > 0) job.say(outsideLine(watcher.findings.outside));
      for (const warning of warningsOf(watcher.findings, table.headerCaveats)) job.warn(warning);
      if (count + rejected === 0 && limit !== 0)
        job.say("warning: Nothing matches the pattern; `outline` shows the paths that there are");
    });
  } catch (error) {
    if (!isPrinting) await resumable?.abandon(error);
    throw error;
  }
  return "";
}
