// The threads of one job.

import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Piscina } from "piscina";
import { nameOf, originOf } from "../input/source.js";
import type { SavedFiles } from "../schema/files.js";
import { unlessAborted } from "../util/abort.js";
import { quotedName, XmlError } from "../util/errors.js";
import { importPackage } from "../util/runtime/host.js";
import { isError } from "../util/runtime/realms.js";
import { filesOfSchema, portableOptions } from "./portable.js";
import type { Reading } from "./range.js";
import type { FilesTask, Outcome, RangeTask, Task, TaskReading } from "./task.js";

/** Tasks that may be under way or waiting to be handed out, for each thread. */
const TASKS_AHEAD = 2;

/** What the threads run. */
export interface Program {
  /** Its default export is made by `serve`. */
  readonly file: URL;
  readonly module?: string;
  readonly workers: number;
  readonly data: unknown;
}

function resultOf(outcome: Outcome): unknown {
  if ("result" in outcome) return outcome.result;
  const { error, members } = outcome;
  if (members.name === "XmlError") throw new XmlError(members.code, members, members);
  throw isError(error) ? Object.assign(error, members) : error;
}

export class Pool {
  readonly program: Program;
  /** How many tasks should be under way. */
  readonly ahead: number;
  /** Aborts when the caller's signal does, when a task fails, and when the pool is closed. */
  readonly signal: AbortSignal;
  private readonly stopper = new AbortController();
  private readonly reading: TaskReading;
  private readonly schema: SavedFiles | undefined;
  private threads: Promise<Piscina> | null = null;

  constructor(program: Program, { source, pattern, options }: Reading) {
    if (options.backend === "libxmljs2")
      throw new XmlError(
        "ERR_XML_BACKEND",
        'libxmljs2 cannot load in several threads; parallel needs the backend "simd"',
      );
    this.program = program;
    this.ahead = program.workers * TASKS_AHEAD;
    this.signal = options.signal ? AbortSignal.any([options.signal, this.stopper.signal]) : this.stopper.signal;
    this.schema = filesOfSchema(options);
    this.reading = {
      module: program.module,
      name: nameOf(originOf(source)),
      pattern,
      passesBroken: Boolean(options.onBroken),
      options: { ...portableOptions(options), http: { ...options.http, dispatcher: undefined } },
    };
  }

  /** Starts the threads, unless they run already. */
  start(): Promise<Piscina> {
    this.threads ??= this.createThreads();
    return this.threads;
  }

  /** The first task that fails stops the job, so the promise needs no handler until its turn has come. */
  run<Result>(task: Task | RangeTask | FilesTask): Promise<Result> {
    const outcome = this.start().then((threads) => threads.run({ ...this.reading, ...task }));
    const result = Promise.resolve(unlessAborted(outcome.then(resultOf), this.signal));
    result.catch((error) => this.stop(error));
    return result as Promise<Result>;
  }

  stop(reason?: unknown): void {
    this.stopper.abort(reason);
  }

  async close(): Promise<void> {
    this.stop();
    await (await this.threads?.catch(() => null))?.destroy();
  }

  private async createThreads(): Promise<Piscina> {
    const { file, workers } = this.program;
    const entry = new URL("./thread-entry.cjs", import.meta.url);
    const missing = [file, entry].find(({ href }) => !existsSync(fileURLToPath(href)));
    if (missing) {
      const reason = `Threads run the file ${quotedName(missing.href)}, which is missing; keep xml-node-stream out of the bundle`;
      throw new XmlError("ERR_XML_DEPENDENCY", reason);
    }
    const { Piscina } = await importPackage("piscina", () => import("piscina"));
    // Without Atomics, a worker's timers and sockets go on between parts.
    return new Piscina({
      filename: entry.href,
      workerData: { program: file.href, schema: this.schema },
      minThreads: workers,
      maxThreads: workers,
      atomics: "disabled",
    }).on("error", (error) => this.stop(error));
  }
}
