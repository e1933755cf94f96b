// A file's job. It runs three times: to add ranges, to verify them and add parts, and to see how those have ended.
// A run may die anywhere, since the next makes the same cuts and ids.

import type { Job, Queue } from "bullmq";
import { type Checkpoint, offsetOf } from "../engine/checkpoints/format.js";
import type { XmlError } from "../util/errors.js";
import { isInDocument } from "./attempt.js";
import { Children } from "./job-children.js";
import { hashedParts, readDigest, type Skimmed, skimRange } from "./job-skim.js";
import type { Added, FileJob } from "./part-job.js";
import type { Planner, Trial } from "./planner.js";
import { type Range, type Reading, rangeAt } from "./range.js";
import { PART_BYTES } from "./split.js";

export interface FileContext {
  readonly bullmq: typeof import("bullmq");
  readonly job: Job<FileJob>;
  readonly queue: Queue;
  readonly reading: Reading;
}

function rangesAfter(head: Checkpoint, size: number, bytes = PART_BYTES): Range[] {
  const ranges: Range[] = [];
  for (let start = offsetOf(head); start <= size; start = ranges[ranges.length - 1].end)
    ranges.push(rangeAt(start, bytes, size, head));
  return ranges;
}

async function waitForChildren({ bullmq, job }: FileContext): Promise<void> {
  if (await job.moveToWaitingChildren(job.token as string)) throw new bullmq.WaitingChildrenError();
}

/** Gives the children as they are once every range's job has ended. */
async function skimRanges(context: FileContext, children: Children, ranges: Range[]): Promise<Children> {
  const { job, queue } = context;
  if (!(await children.addRanges(ranges.map((range) => ({ ...job.data.task, range }))))) return children;
  await waitForChildren(context);
  return Children.of(job, queue);
}

/** The queue as the planner's executor: a job for each range. */
async function* tryInJobs(
  context: FileContext,
  children: Children,
  planner: Planner<string>,
): AsyncGenerator<Trial<string>> {
  const { job, reading } = context;
  const head = job.data.head ?? (planner.at as Checkpoint);
  if (!job.data.head) await job.updateData({ ...job.data, head });
  const ranges = rangesAfter(head, planner.size as number, reading.options.bytes);
  const { values } = await skimRanges(context, children, ranges);
  for (const range of ranges) {
    const id = children.idOfRange(range.start);
    // A range whose job has failed is tried here in the same way, or the cuts would depend on luck.
    yield [range, values.has(id) ? (values.get(id) as Skimmed) : await skimRange(reading, range)];
  }
}

async function addParts(context: FileContext): Promise<Added> {
  const { job, queue, reading } = context;
  const children = await Children.of(job, queue);
  const { head } = job.data;
  const ids: string[] = [];
  const finished: string[] = [];
  try {
    // This refuses a file other than the one that the ranges are of.
    if (head) await readDigest(reading, { from: head, to: head });
    for await (const part of hashedParts(reading, (planner) => tryInJobs(context, children, planner))) {
      reading.options.signal?.throwIfAborted();
      const { id, isChild } = await children.addPart({ ...job.data.task, ...part, index: ids.length });
      ids.push(id);
      if (!isChild) finished.push(id);
    }
    return { ids, finished };
  } catch (error) {
    if (!isInDocument(error)) throw error;
    const { code, message, reason, hints } = error as XmlError;
    return { ids, finished, fault: { code, message, reason, hints } };
  }
}

function failureOfParts({ ids, finished }: Added, { values, failures }: Children): { message: string } | null {
  const earlier = new Set(finished);
  const lost = ids.filter((id) => !values.has(id) && !earlier.has(id));
  if (lost.length === 0) return null;
  const reason = failures.get(lost[0]) ?? "Its job was removed";
  return { message: `${lost.length} of ${ids.length} parts failed. Part ${ids.indexOf(lost[0])}: ${reason}` };
}

/** Gives the ids of the parts' jobs, once all have completed. */
export async function runFileJob(context: FileContext): Promise<readonly string[]> {
  const { bullmq, job, queue } = context;
  const added = job.data.added ?? (await addParts(context));
  if (!job.data.added) await job.updateData({ ...job.data, added });
  await waitForChildren(context);
  const failure = added.fault ?? failureOfParts(added, await Children.of(job, queue));
  if (!failure) return added.ids;
  // So that `job.retry()` revives the parts that failed.
  await job.updateData({ ...job.data, added: undefined });
  throw Object.assign(new bullmq.UnrecoverableError(failure.message), failure);
}
