import type { XmlError } from "../base/errors.js";
import { type Findings, Warner } from "./findings.js";
import type { SharedFlags } from "./flags.js";
import { type FormatFlags, type FormatName, formatBySuffix, formatOf, namesOf, obstacleTo } from "./formats.js";
import type { Job } from "./job.js";
import { type PrintingFlags, printRecords, storedFindings } from "./printing.js";
import { openResumable, type Resumable } from "./resumable.js";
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

/** The files of `--resume`, and the format that they go on in. */
async function resumed(flags: ExtractFlags, format: FormatName, job: Job): Promise<[Resumable, FormatName]> {
  try {
    return [await openResumable({ ...flags, format }), format];
  } catch (error) {
    if (flags.format || format === "ndjson" || (error as XmlError).code !== "ERR_XML_CHECKPOINT") throw error;
    // Earlier releases wrote NDJSON whatever the suffix.
    const resumable = await openResumable({ ...flags, format: "ndjson" }).catch(() => Promise.reject(error));
    job.say(
      "warning: The output goes on as NDJSON, as it began. For the format of its suffix, run this again afterwards",
    );
    return [resumable, "ndjson"];
  }
}

export async function extract(
  words: readonly string[],
  pattern: string,
  given: ExtractFlags,
  job: Job,
): Promise<string> {
  const chosen = chosenFormat(given, job);
  // A bad call is refused before any file is touched.
  formatOf(pattern, { ...given, format: chosen });
  const source = sourceOf(words, given, job);
  const [resumable, format] = given.resume ? await resumed(given, chosen, job) : [null, chosen];
  const flags = { ...given, format };
  const watcher = new Warner(job, storedFindings<Findings>(resumable), resumable?.state?.count ?? 0);
  const worker = { module: new URL("./extract-worker.mjs", import.meta.url), recipe: [pattern, flags] };
  const plan = { source, format: formatOf(pattern, flags), watcher, worker, resumable };
  const tally = await printRecords(plan, flags, job);
  if (flags.limit !== 0) watcher.warnAtEnd(tally, namesOf(flags.field));
  return "";
}
