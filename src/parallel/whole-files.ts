// A thread's reading of a group of whole files. At anything unusual it gives up, and leaves the group to the caller.

import { Ledger } from "../input/ledger.js";
import { SomeFiles } from "../input/source.js";
import { XmlError } from "../util/errors.js";
import type { Work } from "./attempt.js";
import type { SplitOptions } from "./split.js";
import type { FilesTask } from "./task.js";

/** What a group has given, and what it adds to the ledger. */
export interface GroupResult<Result> {
  readonly result: Result;
  readonly signs: readonly string[];
  readonly length: number;
  readonly unpacked: number;
}

export type Declined = "unusual" | "large";

export async function tryFiles<Result>(
  { files, most }: FilesTask,
  options: SplitOptions,
  workOn: (source: SomeFiles) => Work<Result>,
): Promise<GroupResult<Result> | Declined> {
  const signs: string[] = [];
  const ledger = new Ledger(signs);
  const aborter = new AbortController();
  try {
    const work = workOn(new SomeFiles(files, ledger));
    const cursor = work.open({
      ...options,
      limits: { ...options.limits, inputBytes: most },
      signal: aborter.signal,
      onWarning: () => aborter.abort(),
    });
    const result = await work.run(cursor);
    const { length, unpacked, entries } = ledger;
    // Only an archive has entries here.
    if (cursor.hasEnded && !aborter.signal.aborted && entries === 0) return { result, signs, length, unpacked };
  } catch (error) {
    // The caller will meet an error in the input too.
    if (!(error instanceof XmlError) && error !== aborter.signal.reason) throw error;
  }
  return ledger.unpacked > most ? "large" : "unusual";
}
