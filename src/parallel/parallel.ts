import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";
import type { Source } from "../input/source.js";
import { badOption } from "../util/errors.js";
import { hinted, option } from "../util/hints.js";
import { checkOptions, POSITIVE_INTEGER } from "../util/option-rules.js";
import { Pool } from "./pool.js";
import { checkPattern } from "./portable.js";
import type { SplitOptions } from "./split.js";
import { inThreads } from "./threads.js";

export type { PartInfo } from "./task.js";

/** The options of `parallel`. For invalid records, export `onInvalid` from the module. */
export interface ParallelOptions extends Omit<SplitOptions, "onInvalid"> {
  /** Threads; as many as there are cores unless set. */
  workers?: number | undefined;
  /** Cloned to the module's function, as `part.data`. */
  data?: unknown;
}

/**
 * Reads a source in worker threads.
 * @param module A file whose default export is called with each part's records, and the `PartInfo`.
 * @returns What that function gives for each part, in document order.
 * @example
 * let total = 0;
 * for await (const sum of parallel<number>("books.xml", "book", "./sum.mjs")) total += sum;
 */
export async function* parallel<Result = unknown>(
  source: Source,
  pattern: string,
  module: string | URL,
  options: ParallelOptions = {},
): AsyncGenerator<Result, void, undefined> {
  const { workers = availableParallelism(), data, ...rest } = options;
  checkPattern(pattern);
  checkOptions({ workers }, { workers: POSITIVE_INTEGER });
  if ((rest as SplitOptions).onInvalid)
    throw badOption(hinted`${option("onInvalid")} cannot be sent to the workers; export it from their module`);
  const reading = { source, pattern, options: rest };
  const file = new URL("./parallel-worker.mjs", import.meta.url);
  const href = typeof module === "string" && !module.startsWith("file:") ? pathToFileURL(module).href : String(module);
  const pool = new Pool({ file, module: href, workers, data }, reading);
  try {
    for await (const { result } of inThreads<Result>(pool, reading)) yield result;
  } finally {
    await pool.close();
  }
}
