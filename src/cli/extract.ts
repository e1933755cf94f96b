import { badOption, type XmlError } from "../base/errors.js";
import { type Findings, Warner } from "./findings.js";
import type { SharedFlags } from "./flags.js";
import { type FormatFlags, type FormatName, formatBySuffix, formatOf, namesOf, obstacleTo } from "./formats.js";
import type { Job } from "./job.js";
import { checkParquet, PARQUET_CANNOT_RESUME } from "./outputs.js";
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

/** Earlier releases wrote NDJSON whatever the suffix. Null unless such a run is there to go on with. */
async function begunAsNdjson(flags: ExtractFlags, job: Job): Promise<[Resumable, FormatName] | null> {
  const resumable = flags.format
    ? null
    : await openResumable({ ...flags, format: "ndjson" }, job.options).catch(() => null);
  if (!resumable?.state) {
    await resumable?.abandon(null);
    return null;
  }
  job.say(
    "warning: The output goes on as NDJSON, as it began. For the format of its suffix, run this again afterwards",
  );
  return [resumable, "ndjson"];
}

/** The files of `--resume`, and the format that they go on in. */
async function resumed(flags: ExtractFlags, format: FormatName, job: Job): Promise<[Resumable, FormatName]> {
  try {
    if (format === "parquet") throw badOption(PARQUET_CANNOT_RESUME);
    return [await openResumable({ ...flags, format }, job.options), format];
  } catch (error) {
    const mayBeOlder =
      format === "parquet" || (format !== "ndjson" && (error as XmlError).code === "ERR_XML_CHECKPOINT");
    return (mayBeOlder && (await begunAsNdjson(flags, job))) || Promise.reject(error);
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
  await formatOf(pattern, { ...given, format: chosen });
  const source = sourceOf(words, given, job);
  const [resumable, format] = given.resume ? await resumed(given, chosen, job) : [null, chosen];
  const flags = { ...given, format };
  if (format === "parquet") checkParquet(flags);
  const watcher = new Warner(job, storedFindings<Findings>(resumable), resumable?.state?.count ?? 0);
  const worker = { module: new URL("./extract-worker.mjs", import.meta.url), recipe: [pattern, flags] };
  const plan = { source, format: await formatOf(pattern, flags), watcher, worker, resumable };
  const tally = await printRecords(plan, flags, job);
  if (flags.limit !== 0) watcher.warnAtEnd(tally, namesOf(flags.field));
  return "";
}
