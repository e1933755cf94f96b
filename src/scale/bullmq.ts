import { setImmediate as nextTurn } from "node:timers/promises";
import type { Job, JobsOptions, Queue, Worker, WorkerOptions } from "bullmq";
import { badOption, type XmlError } from "../base/errors.js";
import { checkOptions, FUNCTION, TEXT } from "../base/option-rules.js";
import { type Settings, settingsOf } from "../options/settings.js";
import { Records } from "../read/records.js";
import type { HttpOptions } from "../source/http-options.js";
import { Input } from "../source/input.js";
import { type Origin, originOf, type Source } from "../source/source.js";
import type { Node } from "../tree/node.js";
import { isInDocument } from "./attempt.js";
import { JobCursor } from "./job-cursor.js";
import { packedSchema, schemaCache } from "./job-schemas.js";
import { partDigester } from "./part-bytes.js";
import { idOf, type PartJob } from "./part-job.js";
import { addressOf, checkPattern, peer, portableOptions } from "./portable.js";
import { partsOf, type SplitOptions, skimmer } from "./split.js";

export type { PartJob } from "./part-job.js";

export interface EnqueueOptions extends SplitOptions {
  /** BullMQ's options for each job. Unless set here, a job has three attempts. */
  job?: Omit<JobsOptions, "jobId">;
  /** Names this run. Under a new name, parts that have finished under another are read again. */
  run?: string;
}

export interface PartWorkerOptions extends WorkerOptions {
  /** Headers may be secret, so they are not stored in jobs. */
  http?: HttpOptions;
  /** Takes each record that the job's schema refuses. Without it, such a record fails the job. */
  onInvalid?: (error: XmlError, record: Node, job: Job<PartJob>) => unknown;
}

/** Jobs hold the `dtd` option's text, so that it counts in their ids and cannot change under them. */
async function textOfDtd(origin: Origin, settings: Settings): Promise<string> {
  const http = { ...settings.http, headers: {} };
  const input = new Input(origin, { ...settings, encoding: null, entry: null, onProgress: null, http });
  const chunks: Uint8Array[] = [];
  try {
    for await (const chunk of input.chunks()) chunks.push(new Uint8Array(chunk));
  } finally {
    await input.close();
  }
  return Buffer.concat(chunks).toString();
}

/** BullMQ ignores a job whose id it has, so one that is unfinished is given the new data, and a failed one new attempts. */
async function addOrRevive(queue: Queue, jobId: string, data: PartJob, options: JobsOptions): Promise<void> {
  const known = await queue.getJob(jobId);
  if (!known) return void (await queue.add("part", data, { ...options, jobId }));
  if (await known.isCompleted()) return;
  try {
    await known.updateData({ ...known.data, ...data });
    if (await known.isFailed()) await known.retry("failed", { resetAttemptsMade: true, resetAttemptsStarted: true });
  } catch (error) {
    // Meanwhile another caller may have revived it, or a worker finished and removed it.
    if (await known.isFailed()) throw error;
  }
}

/** Adds a job for each part of a file, as the skim finds it, and gives their ids. Finished parts are left, and failed ones tried again. */
export async function enqueueParts(
  queue: Queue,
  source: Source,
  pattern: string,
  options: EnqueueOptions = {},
): Promise<string[]> {
  const { job, run, ...rest } = options;
  checkPattern(pattern);
  checkOptions({ run }, { run: TEXT });
  if (rest.schema && rest.onInvalid)
    throw badOption("`onInvalid` cannot be sent to the workers; give it to partWorker");
  const address = addressOf(source);
  if (!address) throw badOption("The source must be a path or a URL, or { files }, which the workers can open too");
  const reading = portableOptions(rest);
  const jobOptions = { attempts: 3, backoff: { type: "exponential", delay: 1000 }, ...job };
  const cursor = skimmer(source, pattern, rest);
  const { settings } = cursor.pump;
  const digestOf = partDigester(originOf(source), cursor);
  const schema = packedSchema(rest);
  const ids: string[] = [];
  // A broken download gives no last, short part: the whole one, from the next attempt, would overlap it.
  for await (const part of partsOf(cursor, rest, isInDocument)) {
    // By now the skim has found the DTD to be sound.
    if (ids.length === 0 && settings.dtd) reading.dtd = { xml: await textOfDtd(settings.dtd, settings) };
    const digest = await digestOf(part);
    const data: PartJob = {
      source: address,
      pattern,
      options: reading,
      ...schema,
      ...part,
      index: ids.length,
      digest,
      run,
      ...(rest.onBroken && { passesBroken: true }),
    };
    const id = idOf(data);
    await addOrRevive(queue, id, data, jobOptions);
    ids.push(id);
  }
  return ids;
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

/** A BullMQ worker that calls `handle` with each part's records. A part may run more than once. */
export async function partWorker<Result>(
  queueName: string,
  handle: (records: Records<Node>, job: Job<PartJob, Result>, signal: AbortSignal) => Promise<Result>,
  options: PartWorkerOptions,
): Promise<Worker<PartJob, Result>> {
  const { http, onInvalid, ...workerOptions } = options;
  checkOptions({ onInvalid }, { onInvalid: FUNCTION });
  const schemaOf = schemaCache();
  const bullmq = await peer("bullmq", () => import("bullmq"));
  // BullMQ passes a signal only to a function that declares three parameters.
  async function run(job: Job<PartJob, Result>, _token?: string, cancelled?: AbortSignal): Promise<Result> {
    const signal = cancelled as AbortSignal;
    const schema = await schemaOf(job.data);
    const refuse = onInvalid && ((error: XmlError, record: Node) => onInvalid(error, record, job));
    const settings = settingsOf({ ...job.data.options, schema, backend: "simd", http, signal });
    const cursor = new JobCursor(job.data, settings, pauseFor(job, workerOptions), refuse);
    const records = new Records<Node>(cursor);
    try {
      const result = await handle(records, job, signal);
      signal.throwIfAborted();
      await cursor.verify();
      return result;
    } catch (error) {
      if (!signal.aborted) throw error;
      // Any other error would start the next attempt.
      const reason = typeof signal.reason === "string" ? `: ${signal.reason}` : "";
      throw new bullmq.UnrecoverableError(`The job was cancelled${reason}`);
    } finally {
      await records.return();
    }
  }
  return new bullmq.Worker(queueName, run, workerOptions);
}
