// Runs a job in worker threads. They read and encode parts, and the main thread adds those to the sink in order.
// A worker declines a part with an error, or with more rejects than it may hold. The main thread then reads that part.

import { stream } from "../api/stream.js";
import type { StreamOptions } from "../api/stream-options.js";
import type { Checkpoint } from "../engine/checkpoints/format.js";
import { Ledger } from "../input/ledger.js";
import { SomeFiles, type Source } from "../input/source.js";
import { hasFiles, inGroups, type Left } from "../parallel/many-files.js";
import { Pool } from "../parallel/pool.js";
import { PART_BYTES, type SplitOptions } from "../parallel/split.js";
import { inThreads, type PureProgram } from "../parallel/threads.js";
import { ALL_ATTRIBUTES, ATTRIBUTE_NAMES } from "../parallel/verify.js";
import { needsOf } from "../selector/needs.js";
import { reachesOf } from "../selector/reach.js";
import { toSelector } from "../selector/selector.js";
import { badOption, XmlError } from "../util/errors.js";
import { hinted, option } from "../util/hints.js";
import { MIB } from "../util/limits.js";
import { isTooManyRejects } from "./max-rejects.js";
import type { EncodedPart, PartData, PartResult } from "./part.js";
import { shifted } from "./rejects.js";
import { passesBroken, type Run } from "./run.js";

const WORKER = new URL("./convert-worker.mjs", import.meta.url);

/** A longer file among many is cut into parts. */
const MAX_WHOLE_FILE = 32 * MIB;

export interface ThreadOptions {
  readonly workers: number;
  readonly partBytes: number | undefined;
}

/** Each reading warns once of a field, and a list of files may take several. */
function withoutRepeats(onWarning: StreamOptions["onWarning"]): (warning: XmlError) => void {
  const given = new Set<string>();
  return (warning) => {
    if (given.has(warning.reason)) return;
    if (warning.code === "ERR_XML_MAPPING") given.add(warning.reason);
    onWarning?.(warning);
  };
}

/** It throws if the mapping has a converter that is not built in. */
type PlanSaver = () => PartData["plan"];

function sendable(plan: PlanSaver): PartData["plan"] {
  try {
    return plan();
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    throw badOption(hinted`${option("workers")} needs a mapping that can be sent to them. ${error}`);
  }
}

class ThreadedRun {
  private readonly run: Run;
  private readonly pattern: string;
  /** For what this thread reads whole. */
  private readonly reading: StreamOptions;
  /** For the skim and the workers, and for the parts that those decline. */
  private readonly partReading: StreamOptions;
  private readonly threading: SplitOptions & { bytes: number };
  readonly pool: Pool;
  private readonly maxWholeFile: number;

  constructor(run: Run, plan: PlanSaver, { workers, partBytes }: ThreadOptions) {
    const { reading, takesRejects } = run.options;
    const { reader } = run.transcoder;
    const { text, namespaces } = reader.pattern;
    const kept = [reading.keep ?? [], reading.keepLast ?? []].flat().map(toSelector);
    const onWarning = withoutRepeats(reading.onWarning);
    const data: PartData = {
      plan: sendable(plan),
      gathersRejects: takesRejects && !reading.onInvalid && !reading.onBroken,
    };
    this.run = run;
    this.pattern = text;
    this.reading = { ...reading, onWarning, needs: needsOf([reader], kept, onWarning) };
    this.partReading = {
      ...this.reading,
      excerpts: false,
      ...(namespaces && { namespaces: { ...reading.namespaces, ...Object.fromEntries(namespaces) } }),
    };
    this.threading = {
      ...this.partReading,
      onInvalid: undefined,
      // The skim only passes over them.
      onBroken: passesBroken(takesRejects, reading) ? () => {} : undefined,
      bytes: partBytes ?? PART_BYTES,
    };
    this.pool = new Pool(
      { file: WORKER, workers, data },
      { source: run.options.source, pattern: text, options: this.threading },
    );
    this.maxWholeFile = partBytes === undefined ? MAX_WHOLE_FILE : 2 * partBytes;
  }

  async readAll(): Promise<void> {
    const { run, threading, reading } = this;
    const { source } = run.options;
    // Ids count the bytes of all earlier files, which a thread that reads a group does not know.
    if (!hasFiles(source, threading) || run.transcoder.openRows)
      return this.readInParts({ source, from: reading.from ?? undefined, inWhole: (checkpoint) => checkpoint });
    const sizes = { usual: threading.bytes / 2, most: this.maxWholeFile };
    for await (const group of inGroups<EncodedPart>(
      this.pool,
      { source, pattern: this.pattern, options: threading },
      sizes,
      true,
    )) {
      if ("result" in group) {
        // Only its beginning has a checkpoint, so the groups before it are flushed now.
        await run.flush(() => group.slice.start);
        if (!(await run.addPart(group.result)))
          await run.read(
            new SomeFiles(group.slice.groups, new Ledger()),
            { ...this.quietly({ from: null }), skips: undefined },
            () => null,
          );
      } else if (group.isLarge) await this.readInParts(group);
      else await run.read(group.source, { ...reading, from: group.from }, group.inWhole);
    }
  }

  private async readInParts({ source, from, inWhole }: Omit<Left, "isLarge">): Promise<void> {
    const { run, threading } = this;
    const program: PureProgram = {
      // The ancestors' attributes are counted by name.
      view: reachesOf(run.transcoder.reader.probes ?? []).length > 0 ? ALL_ATTRIBUTES : ATTRIBUTE_NAMES,
      needsAncestors: run.transcoder.openRows?.visitor?.seesOutside,
      readRest: threading.onBroken && ((rest, start) => this.rejectBroken(rest, start)),
    };
    const reading = { source, pattern: this.pattern, options: { ...threading, from } };
    for await (const done of inThreads<PartResult>(this.pool, reading, program)) {
      const { part, result, shift } = done;
      const isAdded =
        "rejects" in result &&
        (await run.addPart({ ...result, rejects: result.rejects.map((reject) => shifted(reject, shift)) }));
      if (!isAdded) await run.read(done.source, this.quietly(part), inWhole, toSelector(this.pattern));
      if ("error" in result && result.error !== null) this.warnOfFailure(result.error);
      await run.flush(() => part.to && inWhole(part.to));
    }
  }

  /** The skim has told of the progress and the warnings. */
  private quietly(range: Pick<StreamOptions, "from" | "to">): StreamOptions {
    return { ...this.partReading, ...range, onProgress: undefined, onWarning: undefined };
  }

  /** Rejects the broken records between the last sound one and an error. The skim's error is the one to hear. */
  private async rejectBroken(source: Source, from: Checkpoint): Promise<void> {
    const { onBroken } = this.run.rejectHandlers();
    const records = stream(source, this.pattern, { ...this.quietly({ from }), onInvalid: undefined, onBroken });
    await records
      .next()
      .catch((error) => (error instanceof XmlError && !isTooManyRejects(error) ? null : Promise.reject(error)));
    await records.return();
  }

  private warnOfFailure(message: string): void {
    const reason = `A worker failed on a part, and the main thread has read it instead: ${message}`;
    this.reading.onWarning?.(new XmlError("ERR_XML_SOURCE", reason));
  }
}

export function runInThreads(run: Run, plan: PlanSaver, options: ThreadOptions): Promise<void> {
  const threaded = new ThreadedRun(run, plan, options);
  return threaded.readAll().finally(() => threaded.pool.close());
}
