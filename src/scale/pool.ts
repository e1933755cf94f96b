// The threads of one reading.

import { XmlError } from "../base/errors.js";
import type { Options } from "../options/options.js";
import { importPackage } from "../runtime/host.js";
import { isError } from "../runtime/realms.js";
import type { SavedFiles } from "../schema/files.js";
import { portableOptions } from "./portable.js";
import type { Attempt } from "./range.js";
import type { FilesTask, Outcome, RangeTask, Task } from "./task.js";
import type { Refusal, Yield } from "./whole-files.js";

export interface Pool<Result> {
  read(task: Task): Promise<Result>;
  /** A failure is left for the skim of that range to meet. */
  attempt(task: RangeTask): Promise<Attempt<Result | undefined> | null>;
  readFiles(task: FilesTask): Promise<Yield<Result> | Refusal>;
  destroy(): Promise<void>;
}

/** What all tasks of one reading say of how to read. */
export const readingForThreads = (
  pattern: string,
  options: Options,
): Pick<Task, "pattern" | "passesBroken" | "options"> => ({
  pattern,
  passesBroken: Boolean(options.onBroken),
  options: { ...portableOptions(options), http: { ...options.http, dispatcher: undefined } },
});

function resultOf(outcome: Outcome): unknown {
  if ("result" in outcome) return outcome.result;
  const { error, members } = outcome;
  if (members.name === "XmlError") throw new XmlError(members.code, members, members);
  throw isError(error) ? Object.assign(error, members) : error;
}

export async function openPool<Result>(
  workers: number,
  schema: SavedFiles | undefined,
  onError: (error: unknown) => void,
): Promise<Pool<Result>> {
  const { Piscina } = await importPackage("piscina", () => import("piscina"));
  const filename = new URL("./parallel-worker.mjs", import.meta.url).href;
  // Without Atomics, a worker's timers and sockets go on between parts.
  const pool = new Piscina({
    filename,
    workerData: schema,
    minThreads: workers,
    maxThreads: workers,
    atomics: "disabled",
  });
  pool.on("error", onError);
  return {
    read: async (task) => resultOf(await pool.run(task)) as Result,
    attempt: (task) => pool.run(task, { name: "attempt" }).catch(() => null),
    readFiles: (task) => pool.run(task, { name: "readFiles" }),
    destroy: () => pool.destroy(),
  };
}
