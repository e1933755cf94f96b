// The threads of one reading.

import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Options } from "../engine/options/options.js";
import type { SavedFiles } from "../schema/files.js";
import { quotedName, XmlError } from "../util/errors.js";
import { importPackage } from "../util/runtime/host.js";
import { isError } from "../util/runtime/realms.js";
import { portableOptions } from "./portable.js";
import type { Attempt } from "./range.js";
import type { FilesTask, Outcome, RangeTask, Task } from "./task.js";
import type { Refusal, Yield } from "./whole-files.js";

export interface Pool<Result> {
  read(task: Task): Promise<Result>;
  /** Null if the guess was of no use. */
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

/** `program` is the file that each thread runs, whose default export is made by `serve`. */
export async function openPool<Result>(
  program: URL,
  workers: number,
  schema: SavedFiles | undefined,
  onError: (error: unknown) => void,
): Promise<Pool<Result>> {
  const entry = new URL("./thread-entry.cjs", import.meta.url);
  const missing = [program, entry].find((file) => !existsSync(fileURLToPath(file.href)));
  if (missing) {
    const reason = `Threads run the file ${quotedName(missing.href)}, which is missing; keep xml-node-stream out of the bundle`;
    throw new XmlError("ERR_XML_DEPENDENCY", reason);
  }
  const { Piscina } = await importPackage("piscina", () => import("piscina"));
  // Without Atomics, a worker's timers and sockets go on between parts.
  const pool = new Piscina({
    filename: entry.href,
    workerData: { program: program.href, schema },
    minThreads: workers,
    maxThreads: workers,
    atomics: "disabled",
  });
  pool.on("error", onError);
  const run = async <Value>(task: Task | RangeTask | FilesTask) => resultOf(await pool.run(task)) as Value;
  return { read: run, attempt: run, readFiles: run, destroy: () => pool.destroy() };
}
