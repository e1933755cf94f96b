// A thread's side of a pool: it opens each task's input, and runs a handler on the records.

import { workerData } from "node:worker_threads";
import { RecordCursor } from "../api/record-cursor.js";
import { Records } from "../api/records.js";
import type { RowReader } from "../api/row-readers.js";
import { STREAM_RULES } from "../api/stream.js";
import type { Options } from "../engine/options/options.js";
import { validateOptions } from "../engine/options/settings.js";
import { toSelector } from "../selector/selector.js";
import { XmlError } from "../util/errors.js";
import { skimming, tryRange, type Work } from "./attempt.js";
import { brokenOptions, schemaFrom } from "./portable.js";
import type { Attempt } from "./range.js";
import type { SplitOptions } from "./split.js";
import { type FilesTask, type Outcome, originOfTask, type PartInfo, type RangeTask, type Task } from "./task.js";
import { type Refusal, tryFiles, type Yield } from "./whole-files.js";

/** What is done with the records of one part. */
export interface PartHandler extends Pick<Options, "onInvalid" | "onBroken">, Pick<RowReader, "read"> {
  run(records: Records<unknown>): unknown;
}

export type HandlerFactory = (part: PartInfo, module: string | undefined) => Promise<PartHandler>;

/** A thread serves one pool, and so one schema. */
let schema: Options["schema"];

async function optionsOf({ options }: Pick<Task, "options">): Promise<SplitOptions> {
  if (options.schema) schema ??= options.schema === "doctype" ? "doctype" : await schemaFrom(workerData.schema);
  return { ...options, schema };
}

function workOf(task: Pick<Task, "source" | "name" | "pattern">, { read, onInvalid, run }: PartHandler): Work<unknown> {
  const readers = [{ pattern: toSelector(task.pattern), read }];
  return {
    open: (options) =>
      new RecordCursor(originOfTask(task), readers, validateOptions(options, STREAM_RULES), { ...options, onInvalid }),
    async run(cursor) {
      const records = new Records(cursor);
      try {
        return await run(records);
      } finally {
        await records.return();
      }
    },
  };
}

async function readPart(task: Task, handlerOf: HandlerFactory): Promise<unknown> {
  const { part, passesBroken } = task;
  const handler = await handlerOf(part, task.module);
  const { open, run } = workOf(task, handler);
  const broken = brokenOptions(passesBroken, handler.onBroken);
  return run(open({ ...(await optionsOf(task)), ...broken, from: part.from, to: part.to }));
}

async function attempt(task: RangeTask, handlerOf: HandlerFactory): Promise<Attempt | null> {
  const { source, pattern, passesBroken, range, work } = task;
  const reading = { source, pattern, options: { ...(await optionsOf(task)), ...brokenOptions(passesBroken) } };
  // Which part it is, is not known yet.
  const handler = work && (await handlerOf({ from: range.like, to: null, index: -1, data: work.data }, task.module));
  return tryRange(reading, range, handler ? workOf(task, handler) : skimming(reading)).catch((error) =>
    // The input could not be reached. The skim of this range tries again.
    error instanceof XmlError ? null : Promise.reject(error),
  );
}

async function readFiles(task: FilesTask, handlerOf: HandlerFactory): Promise<Yield<unknown> | Refusal> {
  const handler = await handlerOf(task.part, task.module);
  const options = { ...(await optionsOf(task)), ...brokenOptions(task.passesBroken, handler.onBroken) };
  return tryFiles(task, options, (source) => workOf({ ...task, source }, handler));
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
export function serve(handlerOf: HandlerFactory): (task: Task | RangeTask | FilesTask) => Promise<Outcome> {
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
