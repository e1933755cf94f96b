// A thread's side of a pool: it opens each task's input, and runs a handler on the records.

import { workerData } from "node:worker_threads";
import { type CursorHooks, RecordCursor } from "../api/record-cursor.js";
import type { RowReader } from "../api/row-readers.js";
import { STREAM_RULES } from "../api/stream.js";
import type { Options } from "../engine/options/options.js";
import { validateOptions } from "../engine/options/settings.js";
import { type Origin, originOf } from "../input/source.js";
import { toSelector } from "../selector/selector.js";
import { XmlError } from "../util/errors.js";
import { skimAll, skimming, tryRange, type Work } from "./attempt.js";
import { brokenOptions, schemaFrom } from "./portable.js";
import type { Attempt } from "./range.js";
import { hasMetNone, type SplitOptions } from "./split.js";
import {
  type FilesTask,
  type Outcome,
  originOfTask,
  type PartInfo,
  type RangeTask,
  type Task,
  type TaskReading,
} from "./task.js";
import { type Declined, type GroupResult, tryFiles } from "./whole-files.js";

/** What is done with the records of one part. */
export interface PartHandler extends Pick<Options, "onInvalid" | "onBroken">, Pick<RowReader, "read"> {
  readonly hooks?: CursorHooks;
  run(cursor: RecordCursor): Promise<unknown>;
}

/** On a guess it is not yet known which part it is, so `part` has only `data`. */
export type HandlerFactory = (part: Pick<PartInfo, "data">, module: string | undefined) => Promise<PartHandler>;

/** A thread serves one pool, and so one schema. */
let schema: Options["schema"];

async function optionsOf(
  { options, passesBroken }: TaskReading,
  onBroken?: Options["onBroken"],
): Promise<SplitOptions> {
  if (options.schema) schema ??= options.schema === "doctype" ? "doctype" : await schemaFrom(workerData.schema);
  return { ...options, schema, ...brokenOptions(passesBroken, onBroken) };
}

function workOf(origin: Origin, pattern: string, { read, onInvalid, hooks, run }: PartHandler): Work<unknown> {
  const readers = [{ pattern: toSelector(pattern), read }];
  const open = (options: SplitOptions) =>
    new RecordCursor(
      origin,
      readers,
      validateOptions(options, STREAM_RULES),
      { ...options, onInvalid },
      { ...hooks, isPartial: true },
    );
  return { open, run };
}

async function readPart(task: Task & TaskReading, handlerOf: HandlerFactory): Promise<unknown> {
  const { source, name, pattern, part } = task;
  const handler = await handlerOf(part, task.module);
  const { open, run } = workOf(originOfTask(source, name), pattern, handler);
  const { from, to } = "groups" in source ? { from: source.start, to: null } : part;
  return run(open({ ...(await optionsOf(task, handler.onBroken)), from, to }));
}

async function attempt(task: RangeTask & TaskReading, handlerOf: HandlerFactory): Promise<Attempt | null> {
  const { source, name, pattern, range } = task;
  const reading = { source, pattern, options: await optionsOf(task) };
  const handler = task.work && (await handlerOf(task.work, task.module));
  const work = handler ? workOf(originOfTask(source, name), pattern, handler) : skimming(reading);
  // An XmlError here means that the input could not be reached. The planner's skim of this range tries again.
  return tryRange(reading, range, work).catch((error) => (error instanceof XmlError ? null : Promise.reject(error)));
}

async function readFiles(
  task: FilesTask & TaskReading,
  handlerOf: HandlerFactory,
): Promise<GroupResult<unknown> | Declined> {
  const { pattern } = task;
  const handler = task.work && (await handlerOf(task.work, task.module));
  if (handler)
    return tryFiles(task, await optionsOf(task, handler.onBroken), (source) =>
      workOf(originOf(source), pattern, handler),
    );
  // A broken record makes the skim give up, so that the planner's own skim reports it.
  const options = { ...(await optionsOf(task)), onBroken: undefined };
  return tryFiles(task, options, (source) => ({
    open: skimming({ source, pattern, options }).open,
    async run(cursor) {
      await skimAll(cursor);
      return hasMetNone(cursor) ? null : cursor.tracker.checkpoint(cursor.tracker.handed);
    },
  }));
}

function failure(error: unknown): Outcome {
  if (!(error instanceof Error)) return { error, members: {} as XmlError };
  const members = Object.entries(error).filter(
    ([key, value]) => value !== Object(value) || (key === "hints" && error.name === "XmlError"),
  );
  // A DOMException cannot be cloned.
  const clonable = error instanceof DOMException ? new Error(error.message) : error;
  return { error: clonable, members: { ...Object.fromEntries(members), name: error.name } as XmlError };
}

/** Gives the default export for a thread's program. */
export function serve(
  handlerOf: HandlerFactory,
): (task: (Task | RangeTask | FilesTask) & TaskReading) => Promise<Outcome> {
  return (task) => {
    const work =
      "range" in task
        ? attempt(task, handlerOf)
        : "files" in task
          ? readFiles(task, handlerOf)
          : readPart(task, handlerOf);
    return work.then((result) => ({ result }), failure);
  };
}
