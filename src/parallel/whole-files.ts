// A thread's reading of a group of whole files. At anything unusual it gives up, and leaves the group to the caller.

import { refuseIdentities } from "../engine/checkpoints/validation.js";
import { Ledger } from "../input/ledger.js";
import { type Group, SomeFiles } from "../input/source.js";
import { XmlError } from "../util/errors.js";
import type { Work } from "./attempt.js";
import type { SplitOptions } from "./split.js";

/** What a group has given, and what it adds to the ledger. */
export interface Yield<Result> {
  readonly result: Result;
  readonly signs: readonly string[];
  readonly length: number;
  readonly unpacked: number;
}

export interface Files {
  readonly files: readonly Group[];
  /** A thread holds all that it makes of them, so it gives up past this many bytes, unpacked. */
  readonly most: number;
}

export type Refusal = "unusual" | "large";

export async function tryFiles<Result>(
  { files, most }: Files,
  options: SplitOptions,
  workOn: (source: SomeFiles) => Work<Result>,
): Promise<Yield<Result> | Refusal> {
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
    refuseIdentities(cursor.pump);
    const result = await work.run(cursor);
    const { length, unpacked, entries } = ledger;
    // Only an archive has entries here.
    if (cursor.hasEnded && !aborter.signal.aborted && entries === 0) return { result, signs, length, unpacked };
  } catch (error) {
    // The caller will meet a fault in the input too.
    if (!(error instanceof XmlError) && error !== aborter.signal.reason) throw error;
  }
  return ledger.unpacked > most ? "large" : "unusual";
}
