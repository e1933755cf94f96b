// The jobs that a file's job adds and waits for. Adding one a second time does no harm.

import type { Job, JobsOptions, Queue } from "bullmq";
import { badCheckpoint } from "../input/identity.js";
import { badOption } from "../util/errors.js";
import { idOf, type PartJob, type RangeJob, startInId } from "./part-job.js";

const INHERITED = /^(attempts|backoff|priority|removeOnComplete|removeOnFail|keepLogs|stackTraceLimit|sizeLimit)$/;
const MAX_AT_ONCE = 200;

/** BullMQ ignores a job whose id it has, so one that is unfinished is given the new data, and a failed one new attempts. */
export async function revive(known: Job, data: PartJob): Promise<void> {
  try {
    await known.updateData({ ...known.data, ...data });
    if (await known.isFailed()) await known.retry("failed", { resetAttemptsMade: true, resetAttemptsStarted: true });
  } catch (error) {
    // Meanwhile another caller may have revived it, or a worker finished and removed it.
    if (await known.isFailed()) throw error;
  }
}

/** As they were when this run of the parent began. BullMQ keeps their outcomes with it, even once they are removed. */
export class Children {
  readonly values: ReadonlyMap<string, unknown>;
  readonly failures: ReadonlyMap<string, string>;
  private readonly pending: ReadonlySet<string>;
  private readonly partsByStart: ReadonlyMap<string | undefined, string>;
  private readonly queue: Queue;
  private readonly parent: Job;
  private readonly options: JobsOptions;

  static async of(parent: Job, queue: Queue): Promise<Children> {
    return new Children(parent, queue, await parent.getDependencies());
  }

  private constructor(parent: Job, queue: Queue, known: Awaited<ReturnType<Job["getDependencies"]>>) {
    const idIn = (key: string) => key.slice(queue.toKey("").length);
    const byId = <Value>(byKey: Record<string, Value> = {}) =>
      new Map(Object.entries(byKey).map(([key, value]) => [idIn(key), value]));
    this.values = byId(known.processed);
    this.failures = byId(known.ignored);
    this.pending = new Set(known.unprocessed?.map(idIn));
    const ids = [...this.values.keys(), ...this.failures.keys(), ...this.pending];
    this.partsByStart = new Map(ids.map((id) => [startInId(id), id]));
    this.queue = queue;
    this.parent = parent;
    this.options = {
      ...Object.fromEntries(Object.entries(parent.opts).filter(([name]) => INHERITED.test(name))),
      parent: { id: parent.id as string, queue: parent.queueQualifiedName },
      // The parent wakes when all have ended, in whichever way, and looks at how.
      ignoreDependencyOnFailure: true,
    };
  }

  idOfRange(start: number): string {
    return `range-${this.parent.id}-${start}`;
  }

  /** Gives whether there are any to wait for. */
  async addRanges(ranges: readonly RangeJob[]): Promise<boolean> {
    const options = { ...this.options, removeOnComplete: true, removeOnFail: true };
    const jobs = ranges
      .map((data) => ({ name: "range", data, opts: { ...options, jobId: this.idOfRange(data.range.start) } }))
      .filter(({ opts: { jobId } }) => !this.values.has(jobId) && !this.failures.has(jobId));
    const fresh = jobs.filter(({ opts }) => !this.pending.has(opts.jobId));
    while (fresh.length > 0) await this.queue.addBulk(fresh.splice(0, MAX_AT_ONCE));
    return jobs.length > 0;
  }

  /** A part that has completed for another job is left, and is no child of this one. */
  async addPart(data: PartJob): Promise<{ id: string; isChild: boolean }> {
    const id = idOf(data);
    if ((this.partsByStart.get(startInId(id)) ?? id) !== id)
      throw badCheckpoint("The file has changed since its first parts were enqueued; enqueue it again");
    if (this.values.has(id)) return { id, isChild: true };
    const known = await this.queue.getJob(id);
    if (known && known.parent?.id === this.parent.id) {
      await revive(known, data);
      return { id, isChild: true };
    }
    const state = await known?.getState();
    if (state === "completed") return { id, isChild: false };
    // A job has only one parent.
    if (state === "failed") await known?.remove();
    else if (state && state !== "unknown")
      throw badOption(`Part ${data.index} is already in the queue; enqueue the file again when that has ended`);
    await this.queue.add("part", data, { ...this.options, jobId: id });
    return { id, isChild: true };
  }
}
