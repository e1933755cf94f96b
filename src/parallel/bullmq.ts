import { setImmediate as nextTurn } from "node:timers/promises";
import type { Job, Worker, WorkerOptions } from "bullmq";
import { Records } from "../api/records.js";
import { validateOptions } from "../engine/options/settings.js";
import type { HttpOptions } from "../input/http-options.js";
import type { Node } from "../tree/node.js";
import type { XmlError } from "../util/errors.js";
import { checkOptions, FUNCTION } from "../util/option-rules.js";
import { runFileJob } from "./file-job.js";
import { JobCursor } from "./job-cursor.js";
import { schemaCache } from "./job-schemas.js";
import { skimRange } from "./job-skim.js";
import type { FileJob, JobTask, PartJob, RangeJob } from "./part-job.js";
import { peer } from "./portable.js";
import type { Reading } from "./range.js";

export { type EnqueueFileOptions, type EnqueueOptions, enqueueFile, enqueueParts } from "./enqueue.js";
export type { FileJob, JobTask, PartJob } from "./part-job.js";

/** The options of `partWorker`: BullMQ's, and these. */
export interface PartWorkerOptions extends WorkerOptions {
  /** Headers may be secret, so they are not stored in jobs. */
  http?: HttpOptions | undefined;
  /** Takes each record that the job's schema refuses. Without it, such a record fails the job. */
  onInvalid?: ((error: XmlError, record: Node, job: Job<PartJob>) => unknown) | undefined;
}

/** Lets the event loop turn, and renews the lock when it is due: BullMQ's timer needs several turns for that. */
function pauseFor(job: Job, { lockDuration = 30_000, skipLockRenewal }: WorkerOptions): () => Promise<void> {
  let renewedAt = Date.now();
  return async () => {
    await nextTurn();
    if (skipLockRenewal || Date.now() - renewedAt < lockDuration / 4) return;
    renewedAt = Date.now();
    // The worker's own renewal reports failures.
    await job.extendLock(job.token as string, lockDuration).catch(() => {});
  };
}

/**
 * A BullMQ worker that calls `handle` with each part's records, and serves the jobs that cut files.
 * A part may run more than once, so make `handle` idempotent.
 * @example
 * const worker = await partWorker("feeds", async (records) => {
 *   for await (const product of records) await upsert(product.toObject());
 * }, { connection });
 */
export async function partWorker<Result>(
  queueName: string,
  handle: (records: Records<Node>, job: Job<PartJob, Result>, signal: AbortSignal) => Promise<Result>,
  options: PartWorkerOptions,
): Promise<Worker<PartJob, Result>> {
  const { http, onInvalid, ...workerOptions } = options;
  checkOptions({ onInvalid }, { onInvalid: FUNCTION });
  const schemaOf = schemaCache();
  const bullmq = await peer("bullmq", () => import("bullmq"));

  async function readingOf(task: JobTask, signal: AbortSignal, cutting?: FileJob["cutting"]): Promise<Reading> {
    const { source, pattern, options } = task;
    const schema = await schemaOf(task);
    return { source, pattern, options: { ...options, ...cutting, schema, backend: "simd", http, signal } };
  }

  async function runFile(job: Job<FileJob>, signal: AbortSignal): Promise<unknown> {
    const reading = await readingOf(job.data.task, signal, job.data.cutting);
    const { connection, prefix, telemetry, skipVersionCheck } = workerOptions;
    const queue = new bullmq.Queue(queueName, {
      connection,
      prefix,
      telemetry,
      skipVersionCheck,
      skipMetasUpdate: true,
    });
    // The worker reports a lost connection.
    queue.on("error", () => {});
    return runFileJob({ bullmq, job, queue, reading }).finally(() => queue.close());
  }

  async function runRange({ data }: Job<RangeJob>, signal: AbortSignal): Promise<unknown> {
    return skimRange(await readingOf(data, signal), data.range);
  }

  async function runPart(job: Job<PartJob, Result>, signal: AbortSignal): Promise<Result> {
    const settings = validateOptions((await readingOf(job.data, signal)).options);
    const refuse = onInvalid && ((error: XmlError, record: Node) => onInvalid(error, record, job));
    const cursor = new JobCursor(job.data, settings, pauseFor(job, workerOptions), refuse);
    const records = new Records<Node>(cursor);
    try {
      const result = await handle(records, job, signal);
      signal.throwIfAborted();
      await cursor.verify();
      return result;
    } finally {
      await records.return();
    }
  }

  // BullMQ passes a signal only to a function that declares three parameters.
  async function run(job: Job, _token?: string, cancelled?: AbortSignal): Promise<Result> {
    const signal = cancelled as AbortSignal;
    const runJob = job.name === "file" ? runFile : job.name === "range" ? runRange : runPart;
    try {
      return (await runJob(job, signal)) as Result;
    } catch (error) {
      if (!signal.aborted || error instanceof bullmq.WaitingChildrenError) throw error;
      // Any other error would start the next attempt.
      const reason = typeof signal.reason === "string" ? `: ${signal.reason}` : "";
      throw new bullmq.UnrecoverableError(`The job was cancelled${reason}`);
    }
  }
  return new bullmq.Worker<PartJob, Result>(queueName, run, workerOptions);
}
