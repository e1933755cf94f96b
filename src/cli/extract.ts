import { unlessAborted } from "../abort.js";
import type { Checkpoint } from "../checkpoint/format.js";
import { badOption, XmlError } from "../errors.js";
import { MIB } from "../limits.js";
import type { StreamOptions } from "../read/options.js";
import { stream } from "../read/stream.js";
import { parallel } from "../scale/parallel.js";
import { Output, openerOf } from "../write/destination.js";
import type { FormattedPart } from "./extract-worker.js";
import { type SharedFlags, sourceOf } from "./flags.js";
import { type Format, type FormatFlags, formatOf } from "./formats.js";
import type { Job } from "./job.js";
import { openResumable, type ResumableFile } from "./resumable.js";
import { harmless } from "./terminal.js";

export interface ExtractFlags extends SharedFlags, FormatFlags {
  output?: string;
  keep?: string[];
  resume?: boolean;
  jobs?: number;
}

/** Where the records' text goes, and how many have gone. */
class Printer {
  count: number;
  readonly output: Output;
  private readonly file: ResumableFile | null;
  private readonly isForTerminal: boolean;
  private readonly signal: AbortSignal | undefined;

  constructor(path: string | undefined, file: ResumableFile | null, signal: AbortSignal | undefined) {
    this.count = file?.state?.count ?? 0;
    this.output = new Output(file ? () => file : openerOf(path === undefined ? process.stdout : { path }, {}));
    this.file = file;
    this.isForTerminal = path === undefined && process.stdout.isTTY;
    this.signal = signal;
  }

  /** Gives whether it is time to flush. */
  add(text: string, count: number): boolean {
    this.count += count;
    this.output.add(this.isForTerminal ? harmless(text) : text);
    return this.output.isFull || this.isForTerminal;
  }

  async flush(checkpoint: () => Checkpoint | null): Promise<void> {
    await unlessAborted(this.output.flush(), this.signal);
    await this.file?.save(this.count, checkpoint);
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
  const records = stream(sourceOf(source), format, options);
  job.excerpts.startAt(options.from?.position.offset ?? 0);
  records.rows.pump.attach(job.excerpts);
  if (printer.count === limit) return;
  for await (const text of records) {
    if (printer.add(text, 1)) await printer.flush(() => records.checkpoint());
    if (printer.count === limit) break;
  }
}

async function printInThreads(
  source: string,
  pattern: string,
  options: StreamOptions,
  flags: ExtractFlags,
  printer: Printer,
): Promise<void> {
  const module = new URL("./extract-worker.mjs", import.meta.url);
  const parts = parallel<FormattedPart>(sourceOf(source), pattern, module, {
    ...options,
    workers: flags.jobs,
    bytes: 4 * MIB,
    data: [pattern, flags],
  });
  for await (const { text, count, to, fault } of parts) {
    printer.add(text, count);
    if (fault) throw new XmlError(fault.code, fault.reason, fault);
    await printer.flush(() => to);
  }
}

export async function extract(source: string, pattern: string, flags: ExtractFlags, job: Job): Promise<string> {
  // The flags that are left out change no record that was read without them, so a run may go on with others.
  const { output: path, resume, jobs = 1, header: _h, retries: _r, recover: _m, limits: _l, ...shaping } = flags;
  const format = formatOf(pattern, flags);
  if (resume && path === undefined) throw badOption("--resume needs -o FILE");
  const file = resume && path !== undefined ? await openResumable(path, shaping) : null;
  const options = { ...job.options, keep: flags.keep, from: file?.state?.checkpoint };
  const printer = new Printer(path, file, options.signal);
  const { output } = printer;
  try {
    if (!file?.state) output.add(format.header);
    if (jobs > 1 && flags.limit === undefined) await printInThreads(source, pattern, options, flags, printer);
    else await printInOneThread(source, format, options, flags.limit, printer, job);
    output.add(format.footer);
    await output.commit();
  } catch (error) {
    // Standard output gets the records before the fault. A file appears only when it is whole.
    if (path === undefined && printer.count > 0 && !options.signal?.aborted) await output.flush();
    await output.discard(error);
    throw error;
  }
  if (printer.count === 0 && flags.limit !== 0 && process.stderr.isTTY)
    job.say("warning: Nothing matches the pattern; `outline` shows the paths that there are");
  return "";
}
