import type { Job, JobsOptions, Queue } from "bullmq";
import { textOfDtd } from "../engine/pump/pump.js";
import type { Source } from "../input/source.js";
import { badOption } from "../util/errors.js";
import { hinted, option } from "../util/hints.js";
import { checkOptions, TEXT } from "../util/option-rules.js";
import { revive } from "./job-children.js";
import { packedSchema } from "./job-schemas.js";
import { hashedParts } from "./job-skim.js";
import { type FileJob, idOf, type JobTask, type PartJob } from "./part-job.js";
import { addressOf, checkPattern, portableOptions } from "./portable.js";
import type { Reading } from "./range.js";
import { type SplitOptions, skimmer } from "./split.js";

/** The options of `enqueueParts`. */
export interface EnqueueOptions extends SplitOptions {
  /** BullMQ's options for each job. Unless set here, a job has three attempts. */
  job?: Omit<JobsOptions, "jobId"> | undefined;
  /** Names this run. Under a new name, parts that have finished under another are read again. */
  run?: string | undefined;
}

type Unsendable = "http" | "onInvalid" | "onBroken" | "onWarning" | "onProgress" | "signal";

/** The options of `enqueueFile`: those that can be stored in a job. */
export type EnqueueFileOptions = Omit<EnqueueOptions, Unsendable>;

const UNSENDABLE: Record<Unsendable, string> = {
  http: "give it to partWorker",
  onInvalid: "give it to partWorker",
  onBroken: "use enqueueParts, which skims here",
  onWarning: "use enqueueParts, which skims here",
  onProgress: "use the job's getDependenciesCount()",
  signal: "use a worker's cancelJob()",
};

const ATTEMPTS: JobsOptions = { attempts: 3, backoff: { type: "exponential", delay: 1000 } };

/** Jobs hold the `dtd` option's text, so that it counts in their ids and cannot change under them. */
async function readDtd({ source, pattern, options }: Reading): Promise<{ xml: string } | undefined> {
  // This checks the pattern and the options, and opens nothing.
  const { pump } = skimmer(source, pattern, options);
  if (!pump.settings.dtd) return undefined;
  return { xml: textOfDtd(await pump.readDtd().finally(() => pump.close())) };
}

function taskOf(source: Source, pattern: string, options: SplitOptions, run: string | undefined): JobTask {
  checkPattern(pattern);
  checkOptions({ run }, { run: TEXT });
  const address = addressOf(source);
  if (!address) throw badOption("The source must be a path or a URL, or { files }, which the workers can open too");
  return { source: address, pattern, options: portableOptions(options), ...packedSchema(options), run };
}

/**
 * Adds one job, with which the workers cut the file into parts and read them. Its result is the ids of the parts' jobs.
 * @example
 * await enqueueFile(new Queue("feeds", { connection }), "/shared/feed.xml", "product");
 */
export async function enqueueFile(
  queue: Queue,
  source: Source,
  pattern: string,
  options: EnqueueFileOptions = {},
): Promise<Job<FileJob, string[]>> {
  const { job, run, ...rest }: EnqueueOptions = options;
  for (const [name, advice] of Object.entries(UNSENDABLE))
    if (rest[name as keyof typeof UNSENDABLE])
      throw badOption(hinted`${option(name)} cannot be sent to the workers; ${advice}`);
  const jobOptions: JobsOptions = { ...ATTEMPTS, ...job };
  if (jobOptions.jobId || jobOptions.deduplication)
    throw badOption(
      hinted`With ${option("jobId")} or ${option("deduplication")}, BullMQ would ignore a file that has changed; leave them out`,
    );
  const task = taskOf(source, pattern, rest, run);
  task.options.dtd = await readDtd({ source, pattern, options: rest });
  const { bytes, from, to } = rest;
  return queue.add("file", { task, cutting: { bytes, from, to } } satisfies FileJob, jobOptions);
}

/**
 * Skims the file here, adds a job for each part as it is found, and gives their ids. Called again, it leaves finished
 * parts alone, and retries failed ones.
 */
export async function enqueueParts(
  queue: Queue,
  source: Source,
  pattern: string,
  options: EnqueueOptions = {},
): Promise<string[]> {
  const { job, run, ...rest } = options;
  if (rest.schema && rest.onInvalid)
    throw badOption(hinted`${option("onInvalid")} cannot be sent to the workers; give it to partWorker`);
  const task = taskOf(source, pattern, rest, run);
  const reading = { source, pattern, options: rest };
  const ids: string[] = [];
  for await (const part of hashedParts(reading)) {
    // By now the skim has found the DTD to be sound.
    if (ids.length === 0) task.options.dtd = await readDtd(reading);
    const data: PartJob = { ...task, ...part, index: ids.length, ...(rest.onBroken && { passesBroken: true }) };
    const jobId = idOf(data);
    const known = await queue.getJob(jobId);
    if (!known) await queue.add("part", data, { ...ATTEMPTS, ...job, jobId });
    else if (!(await known.isCompleted())) await revive(known, data);
    ids.push(jobId);
  }
  return ids;
}
