import { warningsOf } from "../convert/caveats.js";
import { formatBySuffix } from "../convert/suffix.js";
import { type Findings, Warner } from "./findings.js";
import type { SharedFlags } from "./flags.js";
import { type FormatFlags, type FormatName, formatOf, namesOf, obstacleTo } from "./formats.js";
import type { Job } from "./job.js";
import { checkParquet } from "./outputs.js";
import { type PrintingFlags, printRecords, storedFindings } from "./printing.js";
import { openResumable } from "./resumable.js";
import { resumeInFormat } from "./resumed-format.js";
import { sourceOf } from "./sources.js";

export interface ExtractFlags extends SharedFlags, PrintingFlags, Omit<FormatFlags, "format"> {
  format?: FormatName;
}

function chosenFormat({ format, output, field }: ExtractFlags, job: Job): FormatName {
  if (format) return format;
  const bySuffix = formatBySuffix(output);
  const obstacle = obstacleTo(bySuffix, namesOf(field));
  if (obstacle === null) return bySuffix;
  job.say(`warning: The output is NDJSON, despite its suffix. ${obstacle}`);
  return "ndjson";
}

export async function extract(
  words: readonly string[],
  pattern: string,
  given: ExtractFlags,
  job: Job,
): Promise<string> {
  // A bad call is refused before any file is touched.
  await formatOf(pattern, { ...given, format: given.format ?? "ndjson" });
  const source = sourceOf(words, given, job);
  const [resumable, format] = await resumeInFormat(
    given,
    () => chosenFormat(given, job),
    (format) => openResumable({ ...given, format }, job.options),
    job,
  );
  const flags = { ...given, format };
  if (format === "parquet") checkParquet(flags);
  const watcher = new Warner(job, storedFindings<Findings>(resumable), resumable?.state?.count ?? 0);
  const worker = { module: new URL("./extract-worker.mjs", import.meta.url), recipe: [pattern, flags] };
  const plan = { source, format: await formatOf(pattern, flags), watcher, worker, resumable };
  const tally = await printRecords(plan, flags, job);
  for (const warning of warningsOf(watcher.findings, plan.format.headerCaveats)) job.warn(warning);
  if (flags.limit !== 0) watcher.warnAtEnd(tally, namesOf(flags.field));
  return "";
}
