import { pathToFileURL } from "node:url";
import type { Source } from "../input/source.js";
import { inThreads, type ParallelOptions } from "./threads.js";

export type { PartInfo } from "./task.js";
export type { ParallelOptions } from "./threads.js";

/** Calls the default export of `module` with each part's records, in worker threads, and gives the results in document order. */
export async function* parallel<Result = unknown>(
  source: Source,
  pattern: string,
  module: string | URL,
  options: ParallelOptions = {},
): AsyncGenerator<Result, void, undefined> {
  const program = {
    file: new URL("./parallel-worker.mjs", import.meta.url),
    module: typeof module === "string" && !module.startsWith("file:") ? pathToFileURL(module).href : String(module),
    sight: null,
  };
  for await (const { result } of inThreads<Result>(source, pattern, program, options)) yield result;
}
