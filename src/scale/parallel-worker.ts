import { workerData } from "node:worker_threads";
import { badOption, type XmlError } from "../base/errors.js";
import type { Options } from "../options/options.js";
import { settingsOf } from "../options/settings.js";
import { RecordCursor } from "../read/record-cursor.js";
import { Records } from "../read/records.js";
import { readersOf } from "../read/row-readers.js";
import { STREAM_RULES } from "../read/stream.js";
import { type Origin, originOf } from "../source/source.js";
import { skimming, tryRange, type Work } from "./attempt.js";
import { brokenOptions, schemaFrom } from "./portable.js";
import type { Attempt } from "./range.js";
import type { SplitOptions } from "./split.js";
import type { FilesTask, Outcome, PartInfo, RangeTask, Task } from "./task.js";
import { type Refusal, tryFiles, type Yield } from "./whole-files.js";

function originIn(source: Task["source"]): Origin {
  if (source instanceof Uint8Array) return { kind: "excerpt", bytes: source };
  return Array.isArray(source) ? { kind: "excerpts", documents: source } : originOf(source);
}

/** A thread serves one call of `parallel`, and so one schema. */
let schema: Options["schema"];

async function optionsOf({ options }: Pick<Task, "options">): Promise<SplitOptions> {
  if (options.schema) schema ??= options.schema === "doctype" ? "doctype" : await schemaFrom(workerData);
  return { ...options, schema };
}

/** Gives the module's work on a part. */
async function workOf({ module, source, name, pattern }: Task | RangeTask, part: PartInfo): Promise<Work<unknown>> {
  const { default: handle, onInvalid } = await import(module);
  if (typeof handle !== "function") throw badOption("The module's default export must be a function");
  return {
    open: (options) =>
      new RecordCursor({ ...originIn(source), name }, readersOf(pattern), settingsOf(options, STREAM_RULES), {
        ...options,
        onInvalid: onInvalid && ((error, record) => onInvalid(error, record, part)),
      }),
    async run(cursor) {
      const records = new Records(cursor);
      try {
        return await handle(records, part);
      } finally {
        await records.return();
      }
    },
  };
}

export async function attempt(task: RangeTask): Promise<Attempt | null> {
  const { source, pattern, passesBroken, range, work } = task;
  const reading = { source, pattern, options: { ...(await optionsOf(task)), ...brokenOptions(passesBroken) } };
  if (!work) return tryRange(reading, range, skimming(reading));
  // Which part it is, is not known yet.
  const part = { from: range.like, to: null, index: -1, data: work.data, brokenCount: 0 };
  return tryRange(reading, range, await workOf(task, part));
}

export async function readFiles(task: FilesTask): Promise<Yield<unknown> | Refusal> {
  const options = { ...(await optionsOf(task)), ...brokenOptions(task.passesBroken) };
  return tryFiles(task, options, (source) => workOf({ ...task, source }, task.part));
}

export default async function read(task: Task): Promise<Outcome> {
  const { part, passesBroken } = task;
  try {
    const { open, run } = await workOf(task, part);
    const broken = brokenOptions(passesBroken, () => part.brokenCount++);
    return { result: await run(open({ ...(await optionsOf(task)), ...broken, from: part.from, to: part.to })) };
  } catch (error) {
    if (!(error instanceof Error)) return { error, members: {} as XmlError };
    const members = Object.entries(error).filter(
      ([key, value]) => value !== Object(value) || (key === "hints" && error.name === "XmlError"),
    );
    // A DOMException cannot be cloned.
    const clonable = error instanceof DOMException ? new Error(error.message) : error;
    return { error: clonable, members: { ...Object.fromEntries(members), name: error.name } as XmlError };
  }
}
