// Reading records and printing their text, in one thread or several, for any format.

import { chooseBackend } from "../backends/registry.js";
import { XmlError } from "../base/errors.js";
import { MIB } from "../base/limits.js";
import { printDirectly } from "../convert/direct.js";
import type { Format } from "../convert/format.js";
import { settingsOf } from "../options/settings.js";
import { INTERCEPTED } from "../read/record-cursor.js";
import { checkNamespacesKept } from "../read/row-readers.js";
import { stream } from "../read/stream.js";
import type { StreamOptions } from "../read/stream-options.js";
import type { Checkpoint } from "../resume/format.js";
import type { Left, Read } from "../scale/many-files.js";
import type { ParallelOptions } from "../scale/threads.js";
import { needsOf } from "../selector/needs.js";
import { reachesOf } from "../selector/reach.js";
import { toSelector } from "../selector/selector.js";
import { nameOf, originOf, type Source } from "../source/source.js";
import { SourceWatch } from "../source/watch.js";
import { nothingToReplaceWith, protectSources } from "../write/overwrite.js";
import type { Job } from "./job.js";
import { giveBack } from "./lending.js";
import { writtenFiles } from "./own-files.js";
import type { FormattedPart, PartData } from "./part.js";
import { type OutputFlags, Printer } from "./printer.js";
import {
  brokenRecord,
  type Reject,
  RejectQueue,
  refusedRecord,
  shifted,
  shiftedPlace,
  stopAtRefusal,
} from "./rejects.js";
import type { Resumable } from "./resumable.js";

export interface PrintingFlags extends OutputFlags {
  limit?: number;
  jobs?: number;
  keep?: string[];
  keepLast?: string[];
  comments?: boolean;
  instructions?: boolean;
}

/** Gathers what a format notices, for the command's warnings. */
export interface Watcher<Findings> {
  readonly findings: Findings;
  /** `--resume` stores these beside its checkpoint. */
  readonly findingsToStore: Findings | undefined;
  /** A thread's. */
  add(findings: Findings): void;
  afterRecords(): void;
}

/** What one command brings. */
export interface Plan<Findings> {
  readonly source: Source;
  /** The watch that `source` comes from, if it has been read before. */
  readonly watch?: SourceWatch;
  readonly format: Format<Findings>;
  readonly watcher: Watcher<Findings>;
  /** The module that hands a part to `formatPart`, and the plain data that it makes the format from. */
  readonly worker: { readonly module: URL; readonly recipe: unknown };
  readonly resumable: Resumable | null;
}

/** What `--resume` stores as its place. State of earlier releases has no findings. */
type Place<Findings> = Checkpoint & { readonly findings?: Findings };

export const storedFindings = <Findings>(resumable: Resumable | null): Findings | undefined =>
  (resumable?.state?.checkpoint as Place<Findings> | undefined)?.findings;

function storedCheckpoint(resumable: Resumable | null): Checkpoint | undefined {
  if (!resumable?.state) return undefined;
  const { findings: _, ...checkpoint } = resumable.state.checkpoint as Place<unknown>;
  return checkpoint;
}

/** Other backends cannot find their way past a broken record. */
export const passesBroken = ({ rejects }: OutputFlags, job: Job): boolean =>
  rejects !== undefined && chooseBackend(job.options.backend) === "simd";

/** Each reading warns once of a field, and a list of files may take several. */
function withoutRepeats(onWarning: StreamOptions["onWarning"]): (warning: XmlError) => void {
  const given = new Set<string>();
  return (warning) => {
    if (given.has(warning.reason)) return;
    if (warning.code === "ERR_XML_MAPPING") given.add(warning.reason);
    onWarning?.(warning);
  };
}

/** What is read in one go. */
type Piece = Pick<Left, "source" | "from" | "inWhole">;

class Printing<Findings> {
  private readonly plan: Plan<Findings>;
  private readonly flags: PrintingFlags;
  private readonly job: Job;
  private options: StreamOptions;
  private readonly printer: Printer;
  private hasMetBroken = false;

  constructor(plan: Plan<Findings>, flags: PrintingFlags, job: Job) {
    const { keep, keepLast, comments, instructions } = flags;
    checkNamespacesKept(plan.format.reader, job.options);
    this.plan = plan;
    this.flags = flags;
    this.job = job;
    this.options = { ...job.options, keep, keepLast, comments, instructions };
    this.printer = new Printer(flags, plan.resumable, job.options.signal);
  }

  async run(): Promise<Tally> {
    const { printer, plan } = this;
    const { jobs = 1, limit } = this.flags;
    const isThreaded = jobs > 1 && limit === undefined;
    let { watch } = plan;
    try {
      watch ??= new SourceWatch(plan.source, settingsOf(this.job.options).limits);
      const isInPlace = protectSources(watch, writtenFiles(this.flags));
      const source = plan.watch ? plan.source : watch.source;
      const whole: Piece = { source, from: storedCheckpoint(plan.resumable), inWhole: (place) => place };
      await printer.begin(plan.format.header);
      await (isThreaded ? this.inThreads(whole) : this.inOneThread(whole));
      watch.check(isThreaded);
      if (isInPlace && printer.count === 0) throw nothingToReplaceWith();
      await printer.commit(plan.format.footer?.() ?? "");
    } catch (error) {
      const cause = watch ? watch.causeOf(error) : error;
      if (await printer.fail(cause)) this.tellRejected();
      throw cause;
    }
    this.tellRejected();
    return printer;
  }

  private async inOneThread({ source, from, inWhole }: Piece): Promise<void> {
    const { printer, options, job, flags } = this;
    const { format, watcher } = this.plan;
    const records = stream(source, format.reader, {
      ...options,
      from,
      onBroken: this.onBroken((reject) => this.reject(reject)),
      onInvalid: flags.rejects === undefined ? stopAtRefusal : (error, node) => this.reject(refusedRecord(error, node)),
    });
    job.excerpts.startAt(from?.position.offset ?? 0);
    records.listen(job.excerpts);
    format.watch?.(records, watcher.findings);
    const { limit = Infinity } = flags;
    if (printer.count === limit) return;
    // The last record comes by the loop, so that nothing after it is read.
    const takePrinted = printDirectly(records, format.direct, watcher.findings, () => limit - printer.count - 1);
    const addPrinted = () => {
      const printed = takePrinted();
      if (printed) printer.add(printed.bytes, printed.count);
    };
    try {
      for await (const row of records) {
        addPrinted();
        if (row !== INTERCEPTED) printer.add(format.textOf(row, watcher.findings), 1);
        watcher.afterRecords();
        if (printer.isFull) await this.flush(() => inWhole(records.checkpoint()));
        if (printer.count === limit) break;
      }
    } finally {
      addPrinted();
    }
  }

  private async inThreads(whole: Piece): Promise<void> {
    const { flags, job } = this;
    const { format, worker } = this.plan;
    const { hasFiles, inGroups } = await import("../scale/many-files.js");
    const kept = [...(flags.keep ?? []), ...(flags.keepLast ?? [])].map(toSelector);
    const onWarning = withoutRepeats(this.options.onWarning);
    this.options = { ...this.options, onWarning, needs: needsOf([format.reader], kept, onWarning) };
    // Each group's broken records come with it.
    const threading = this.threading(whole.from, () => {});
    if (!hasFiles(whole.source, threading)) return this.inParts(whole);

    const { text } = format.reader.pattern;
    for await (const group of inGroups<FormattedPart<Findings>>(whole.source, text, worker.module, threading)) {
      if ("result" in group) await this.addGroup(group);
      else await (group.isLarge ? this.inParts(group) : this.inOneThread(group));
      // They are not those of a later fault.
      job.excerpts.startAt(0);
    }
  }

  private async addGroup({ result, broken, start }: Read<FormattedPart<Findings>>): Promise<void> {
    // Only its beginning has a checkpoint, so the groups before it are flushed now.
    await this.flush(start);
    this.add(result);
    const queue = new RejectQueue();
    for (const [error, bytes] of broken) queue.add(brokenRecord(error, bytes));
    for (const reject of [...queue.take(result.stretches, 0, Infinity), ...queue.takeRest()]) await this.reject(reject);
  }

  private add({ bytes, count, rows, findings }: FormattedPart<Findings>): void {
    const { printer } = this;
    const { format, watcher } = this.plan;
    watcher.add(findings);
    printer.add(bytes, count);
    giveBack(bytes);
    for (const row of rows) {
      format.relay?.add(row);
      printer.add(format.textOf(row, watcher.findings), 1);
    }
    watcher.afterRecords();
  }

  private threading(from: Piece["from"], onBroken: (reject: Reject) => void): ParallelOptions & { workers: number } {
    const { options, flags } = this;
    const { format, worker } = this.plan;
    const { namespaces } = format.reader.pattern;
    const data: PartData<unknown> = { recipe: worker.recipe, takesRejects: flags.rejects !== undefined };
    return {
      ...options,
      ...(namespaces && { namespaces: { ...options.namespaces, ...Object.fromEntries(namespaces) } }),
      from,
      onBroken: this.onBroken(onBroken),
      workers: flags.jobs ?? 1,
      // Rows that are relayed take far more memory than their text.
      bytes: (format.relay ? 2 : 16) * MIB,
      data,
    };
  }

  private async inParts({ source, from, inWhole }: Piece): Promise<void> {
    const { options } = this;
    const { format, worker } = this.plan;
    const [{ inThreads }, { SEES_ALL, SEES_NAMES }] = await Promise.all([
      import("../scale/threads.js"),
      import("../scale/proof.js"),
    ]);
    const queue = new RejectQueue();
    const { text } = format.reader.pattern;
    const threading = this.threading(from, (reject) => queue.add(reject));
    // `convert` counts the ancestors' attributes by name.
    const sight = reachesOf(format.reader.probes ?? []).length > 0 ? SEES_ALL : SEES_NAMES;
    const parts = inThreads<FormattedPart<Findings>>(source, text, worker.module, threading, sight);
    let hasFault = false;
    try {
      for await (const { part, result, shift } of parts) {
        const { stretches, fault, brokenCount } = result;
        hasFault = fault !== null;
        if (hasFault) queue.keepFirst(brokenCount);
        this.add(result);
        for (const reject of queue.take(stretches, part.from.position.offset, part.to?.position.offset ?? Infinity))
          await this.reject(shifted(reject, shift));
        if (fault) throw new XmlError(fault.code, fault, shiftedPlace(fault, shift));
        await this.flush(() => part.to && inWhole(part.to));
      }
    } finally {
      if (!hasFault && !options.signal?.aborted) for (const reject of queue.takeRest()) await this.reject(reject);
    }
  }

  private onBroken(take: (reject: Reject) => unknown): StreamOptions["onBroken"] {
    if (!passesBroken(this.flags, this.job)) return undefined;
    return (error, bytes) => {
      this.hasMetBroken = true;
      return take(brokenRecord(error, bytes));
    };
  }

  private reject(reject: Reject): PromiseLike<void> | null {
    return this.printer.reject({ ...reject, source: reject.source ?? nameOf(originOf(this.plan.source)) ?? "-" });
  }

  private flush(checkpoint: () => Checkpoint | null): Promise<void> {
    return this.printer.flush((): Place<Findings> | null => {
      const place = checkpoint();
      // From inside a record, a run goes back to the last whole one, and would meet broken ones since then again.
      if (!place || (place.skip > 0 && this.hasMetBroken)) return null;
      return { ...place, findings: this.plan.watcher.findingsToStore };
    });
  }

  private tellRejected(): void {
    const { rejected } = this.printer;
    const { rejects } = this.flags;
    if (rejects === undefined) return;
    const sentence = `${rejected} ${rejected === 1 ? "record was" : "records were"} rejected`;
    this.job.say(rejected === 0 ? sentence : `warning: ${sentence}; see ${rejects}`);
  }
}

/** The records of all runs, if there were earlier ones. */
export interface Tally {
  readonly count: number;
  readonly rejected: number;
}

export const printRecords = <Findings>(plan: Plan<Findings>, flags: PrintingFlags, job: Job): Promise<Tally> =>
  new Printing(plan, flags, job).run();
