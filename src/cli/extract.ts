import { unlessAborted } from "../abort.js";
import type { Checkpoint } from "../checkpoint/format.js";
import { badOption, XmlError } from "../errors.js";
import { MIB } from "../limits.js";
import { needsOf } from "../read/needs.js";
import type { StreamOptions } from "../read/options.js";
import { stream } from "../read/stream.js";
import { parallel } from "../scale/parallel.js";
import { toSelector } from "../selector/selector.js";
import { Output, openerOf } from "../write/destination.js";
import type { FormattedPart } from "./extract-worker.js";
import { type Findings, Warner } from "./findings.js";
import { type SharedFlags, sourceOf } from "./flags.js";
import {
  type Format,
  type FormatFlags,
  type FormatName,
  formatBySuffix,
  formatOf,
  namesOf,
  obstacleTo,
} from "./formats.js";
import type { Job } from "./job.js";
import { openResumable, type ResumableFile } from "./resumable.js";
import { harmless } from "./terminal.js";

export interface ExtractFlags extends SharedFlags, Omit<FormatFlags, "format"> {
  format?: FormatName;
  output?: string;
  keep?: string[];
  keepLast?: string[];
  comments?: boolean;
  instructions?: boolean;
  resume?: boolean;
  jobs?: number;
}

/** What `--resume` stores as its place. State of earlier releases has no findings. */
type Place = Checkpoint & { readonly findings?: Findings };

/** Where the records' text goes, and how many have gone. */
class Printer {
  count: number;
  readonly output: Output;
  readonly warner: Warner;
  private readonly file: ResumableFile | null;
  private readonly isForTerminal: boolean;
  private readonly signal: AbortSignal | undefined;

  constructor(path: string | undefined, file: ResumableFile | null, warner: Warner, signal: AbortSignal | undefined) {
    this.warner = warner;
    this.count = file?.state?.count ?? 0;
    this.output = new Output(file ? () => file : openerOf(path === undefined ? process.stdout : { path }, {}));
    this.file = file;
    this.isForTerminal = path === undefined && process.stdout.isTTY;
    this.signal = signal;
  }

  /** Gives whether it is time to flush. */
  add(text: string, count: number): boolean {
    this.count += count;
    this.warner.warnOfProse();
    this.output.add(this.isForTerminal ? harmless(text) : text);
    return this.output.isFull || this.isForTerminal;
  }

  async flush(checkpoint: () => Checkpoint | null): Promise<void> {
    await unlessAborted(this.output.flush(), this.signal);
    await this.file?.save(this.count, (): Place | null => {
      const place = checkpoint();
      return place && { ...place, findings: this.warner.findingsToStore };
    });
  }
}

async function printInOneThread(
  source: string,
  format: Format,
  options: StreamOptions,
  limit: number | undefined,
  printer: Printer,
  job: Job,
): Promise<void> {
  const records = stream(sourceOf(source), format.reader, options);
  job.excerpts.startAt(options.from?.position.offset ?? 0);
  records.rows.pump.attach(job.excerpts);
  if (printer.count === limit) return;
  for await (const row of records) {
    if (printer.add(format.textOf(row, printer.warner.findings), 1)) await printer.flush(() => records.checkpoint());
    if (printer.count === limit) break;
  }
}

async function printInThreads(
  source: string,
  { reader }: Format,
  options: StreamOptions,
  flags: ExtractFlags & FormatFlags,
  printer: Printer,
): Promise<void> {
  const pattern = reader.pattern.text;
  const kept = [...(flags.keep ?? []), ...(flags.keepLast ?? [])].map(toSelector);
  const module = new URL("./extract-worker.mjs", import.meta.url);
  const parts = parallel<FormattedPart>(sourceOf(source), pattern, module, {
    ...options,
    needs: needsOf([reader], kept, options.onWarning ?? null),
    workers: flags.jobs,
    bytes: 4 * MIB,
    data: [pattern, flags],
  });
  for await (const { text, count, findings, to, fault } of parts) {
    printer.warner.add(findings);
    printer.add(text, count);
    if (fault) throw new XmlError(fault.code, fault.reason, fault);
    await printer.flush(() => to);
  }
}

function chosenFormat({ format, output, field }: ExtractFlags, job: Job): FormatName {
  if (format) return format;
  const bySuffix = formatBySuffix(output);
  const obstacle = obstacleTo(bySuffix, namesOf(field));
  if (obstacle === null) return bySuffix;
  job.say(`warning: The output is NDJSON, despite its suffix. ${obstacle}`);
  return "ndjson";
}

/** The file of `--resume`, and the format that it goes on in. */
async function resumed(flags: ExtractFlags, format: FormatName, job: Job): Promise<[ResumableFile, FormatName]> {
  // The flags that are left out change no record that was read without them, so a run may go on with others.
  const { output, resume: _s, jobs: _j, header: _h, retries: _r, recover: _m, limits: _l, ...shaping } = flags;
  if (output === undefined) throw badOption("--resume needs -o FILE");
  try {
    return [await openResumable(output, { ...shaping, format }), format];
  } catch (error) {
    if (flags.format || format === "ndjson" || (error as XmlError).code !== "ERR_XML_CHECKPOINT") throw error;
    // Earlier releases wrote NDJSON whatever the suffix.
    const file = await openResumable(output, { ...shaping, format: "ndjson" });
    job.say(
      "warning: The output goes on as NDJSON, as it began. For the format of its suffix, run this again afterwards",
    );
    return [file, "ndjson"];
  }
}

export async function extract(source: string, pattern: string, given: ExtractFlags, job: Job): Promise<string> {
  const { output: path, jobs = 1, keep, keepLast, comments, instructions } = given;
  const chosen = chosenFormat(given, job);
  // A bad call is refused before any file is touched.
  formatOf(pattern, { ...given, format: chosen });
  const [file, formatName] = given.resume ? await resumed(given, chosen, job) : [null, chosen];
  const flags = { ...given, format: formatName };
  const format = formatOf(pattern, flags);
  const { findings, ...checkpoint } = (file?.state?.checkpoint ?? {}) as Place;
  const from = file?.state ? checkpoint : undefined;
  const options = { ...job.options, keep, keepLast, comments, instructions, from };
  const warner = new Warner(job, findings, file?.state?.count ?? 0);
  const printer = new Printer(path, file, warner, options.signal);
  const { output } = printer;
  try {
    if (!file?.state) output.add(format.header);
    if (jobs > 1 && flags.limit === undefined) await printInThreads(source, format, options, flags, printer);
    else await printInOneThread(source, format, options, flags.limit, printer, job);
    output.add(format.footer);
    await output.commit();
  } catch (error) {
    // Standard output gets the records before the fault. A file appears only when it is whole.
    if (path === undefined && printer.count > 0 && !options.signal?.aborted) await output.flush();
    await output.discard(error);
    throw error;
  }
  if (flags.limit !== 0) warner.warnAtEnd(printer.count, namesOf(flags.field));
  return "";
}
