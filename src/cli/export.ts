// What `convert` and `extract` share: the library's `convert`, with the flags as its options.

import { type Converted, type ConvertOptions, convert, OPTIONS, withoutOutput, XmlError } from "../index.js";
import { StandardOutputClosed } from "./closed-pipe.js";
import { badCall } from "./errors.js";
import { withFlags } from "./flag-words.js";
import type { SharedFlags } from "./flags.js";
import type { Job } from "./job.js";
import { sourceOf } from "./sources.js";

export interface ExportFlags extends SharedFlags {
  format?: ConvertOptions["format"];
  output?: string;
  rejects?: string;
  rejectDocuments?: boolean;
  maxRejects?: ConvertOptions["maxRejects"];
  withParents?: boolean;
  withSource?: boolean;
  resume?: boolean;
  replace?: boolean;
  append?: boolean;
  jobs?: number;
  escapeFormulas: boolean;
  delimiter?: string;
  decimalComma?: boolean;
  excel?: boolean;
}

/** These change no record that was read without them, so a run may go on with others. Stored state has the hash of the rest. */
const FREE_FLAGS = [
  ...["output", "rejects", "maxRejects", "resume", "jobs", "header", "retries", "htmlEntities"],
  ...Object.entries(OPTIONS).flatMap(([name, { changes }]) => (changes === "acceptance" ? name : [])),
];

const RELATED_TABLES = /\{table\}|^postgres(ql)?:\/\/|\.(sqlite3?|db)$/i;

/** Ends a job that has no `--rejects`. */
function stopAtInvalid(error: XmlError): never {
  const reason = `${error.reason}. --rejects FILE passes over this record`;
  throw new XmlError(error.code, { reason, hints: error.hints }, error);
}

const hasAdviceOn = ({ hints }: XmlError, ...options: string[]): boolean =>
  hints.some(({ kind, name }) => kind === "option" && options.includes(name));

/** The library names any other pipe in the error's `path`. */
const isClosedStandardOutput = (error: unknown): boolean => Object(error).code === "EPIPE" && !Object(error).path;

function tellRejected(rejected: number, { rejects }: ExportFlags, job: Job, documents = 0): void {
  if (rejects === undefined) return;
  const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;
  const kinds = documents > 0 ? [counted(documents, "document")] : [];
  if (rejected > documents || documents === 0) kinds.push(counted(rejected - documents, "record"));
  const sentence = `${kinds.join(" and ")} ${rejected === 1 ? "was" : "were"} rejected`;
  job.say(rejected === 0 ? sentence : `warning: ${sentence}; see ${rejects}`);
}

/** `own` has the options of one command. `summarize` may print its lines, before the warnings about the whole output. */
export async function exportRecords(
  words: readonly string[],
  flags: ExportFlags,
  own: ConvertOptions,
  job: Job,
  summarize: (result: Converted) => void = () => {},
): Promise<string> {
  const { format, output, rejects, resume, jobs, limit, escapeFormulas } = flags;
  if (format === "parquet" && output === undefined && process.stdout.isTTY)
    throw badCall("Parquet is not for a terminal; give -o FILE");
  const shaping = Object.entries(flags).filter(([name]) => !FREE_FLAGS.includes(name));
  const closingWarnings: XmlError[] = [];
  let rejectedSoFar = 0;
  // Rewording costs more than all else about a reject, and the same reason tends to recur.
  let last = { reason: "", reworded: "" };
  const options: ConvertOptions = {
    ...job.options,
    ...{ format, resume, limit, escapeFormulas, workers: jobs, replace: flags.replace, append: flags.append },
    ...{ delimiter: flags.delimiter, decimalComma: flags.decimalComma, excel: flags.excel },
    ...{ withParents: flags.withParents, withSource: flags.withSource },
    ...own,
    excerpts: true,
    resumeKey: { ...Object.fromEntries(shaping), ...own.resumeKey },
    rejects: rejects === undefined ? undefined : { path: rejects },
    rejectDocuments: flags.rejectDocuments,
    maxRejects: flags.maxRejects,
    rejectReason(error) {
      rejectedSoFar++;
      if (error.hints.length === 0) return error.reason;
      if (error.reason !== last.reason) last = { reason: error.reason, reworded: withFlags(error).reason };
      return last.reworded;
    },
    // With a handler, related tables would have to hold each record in memory.
    onInvalid: rejects === undefined && !RELATED_TABLES.test(output ?? "") ? stopAtInvalid : undefined,
    // Those about the output are shown however many repairs there were.
    onWarning(warning) {
      if (hasAdviceOn(warning, "format", "convert", "append", "resume")) job.warn(warning);
      else if (hasAdviceOn(warning, "escapeFormulas", "text", "fields")) closingWarnings.push(warning);
      else job.options.onWarning?.(warning);
    },
  };
  const target = output === undefined ? process.stdout : { path: output };
  const source = await withoutOutput(sourceOf(words), target, options);
  const result = await convert(source, target, options).catch((error) => {
    if (error instanceof XmlError && error.code === "ERR_XML_LIMIT" && hasAdviceOn(error, "maxRejects"))
      throw new XmlError(error.code, { reason: `${error.reason}; see ${rejects}`, hints: error.hints });
    // The rejects stay, as the records on standard output do.
    if (output === undefined && rejectedSoFar > 0 && !options.signal?.aborted) tellRejected(rejectedSoFar, flags, job);
    throw isClosedStandardOutput(error) ? new StandardOutputClosed() : error;
  });
  tellRejected(result.rejected, flags, job, result.rejectedDocuments);
  summarize(result);
  for (const warning of closingWarnings) job.warn(warning);
  if (result.rows + result.rejected === 0 && limit !== 0 && !(result.tables && (flags.append || resume)))
    job.say("warning: Nothing matches the pattern; `outline` shows the paths that there are");
  return "";
}
