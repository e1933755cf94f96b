import type { Job, JobsOptions, Queue, Worker, WorkerOptions } from "bullmq";
import { badOption } from "../errors.js";
import { hashOfJson } from "../hash.js";
import type { Options } from "../read/options.js";
import type { Records } from "../read/records.js";
import { stream } from "../read/stream.js";
import type { HttpOptions } from "../source/http-options.js";
import type { Source } from "../source/source.js";
import type { Node } from "../tree/node.js";
import { type Address, addressOf, checkPattern, peer, portableOptions } from "./portable.js";
import { type Part, type SplitOptions, split } from "./split.js";

/** A job's data. */
export interface PartJob extends Part {
  readonly source: Address;
  readonly pattern: string;
  readonly options: Options;
  /** Counts from 0. */
  readonly index: number;
}

export interface EnqueueOptions extends SplitOptions {
  /** BullMQ's options for each job. Unless set here, a job has three attempts. */
  job?: Omit<JobsOptions, "jobId">;
}

export interface PartWorkerOptions extends WorkerOptions {
  /** Headers may be secret, so they are not stored in jobs. */
  http?: HttpOptions;
}

/** The same for the same part of an unchanged file. A query is left out, since a signed URL's changes. */
function idOf({ source, options, from, to }: PartJob): string {
  const { size, head, stamp } = from.source;
  const place = "url" in source ? source.url.split("?")[0] : source.path;
  const digest = hashOfJson([
    place,
    stamp?.version ?? null,
    options,
    from.query,
    size,
    head,
    from.source.tail,
    to?.source.tail ?? null,
  ]);
  return `xml-${digest}-${from.position.offset}-${to?.position.offset ?? "end"}`;
}

/** Adds a job for each part of a file, as the skim finds it, and gives their ids. Jobs that are there already stay as they are. */
export async function enqueueParts(
  queue: Queue,
  source: Source,
  pattern: string,
  options: EnqueueOptions = {},
): Promise<string[]> {
  const { job, ...rest } = options;
  checkPattern(pattern);
  const address = addressOf(source);
  if (!address) throw badOption("The source must be a path or a URL, which the workers can open too");
  const shared = { source: address, pattern, options: portableOptions(rest) };
  const ids: string[] = [];
  for await (const part of split(source, pattern, rest)) {
    const data: PartJob = { ...shared, ...part, index: ids.length };
    ids.push(idOf(data));
    await queue.add("part", data, {
      attempts: 3,
      backoff: { type: "exponential", delay: 1000 },
      ...job,
      jobId: idOf(data),
    });
  }
  return ids;
}

/** A BullMQ worker that calls `handle` with each part's records. A part may run more than once. */
export async function partWorker<Result>(
  queueName: string,
  handle: (records: Records<Node>, job: Job<PartJob, Result>) => Promise<Result>,
  options: PartWorkerOptions,
): Promise<Worker<PartJob, Result>> {
  const { http, ...workerOptions } = options;
  const bullmq = await peer("bullmq", () => import("bullmq"));
  async function run(job: Job<PartJob, Result>): Promise<Result> {
    const { source, pattern, options: reading, from, to } = job.data;
    const records = stream(source, pattern, { ...reading, backend: "simd", http, from, to });
    try {
      return await handle(records, job);
    } finally {
      await records.return();
    }
  }
  return new bullmq.Worker(queueName, run, workerOptions);
}
