// A thread's reading of a group of whole files. At anything unusual it gives up, and leaves the group to the caller.

import type { XmlError } from "../base/errors.js";
import { refuseIdentities } from "../resume/validation.js";
import { Ledger } from "../source/ledger.js";
import { type Group, SomeFiles } from "../source/source.js";
import type { Work } from "./attempt.js";
import type { SplitOptions } from "./split.js";

/** What a group has given, and what it adds to the ledger. */
export interface Yield<Result> {
  readonly result: Result;
  /** The errors are plain data. */
  readonly broken: [error: XmlError, bytes: Uint8Array][];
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
  workOn: (source: SomeFiles) => Promise<Work<Result>>,
): Promise<Yield<Result> | Refusal> {
  const signs: string[] = [];
  const ledger = new Ledger(signs);
  const broken: Yield<Result>["broken"] = [];
  const aborter = new AbortController();
  try {
    const work = await workOn(new SomeFiles(files, ledger));
    const cursor = work.open({
      ...options,
      limits: { ...options.limits, inputBytes: most },
      signal: aborter.signal,
      onWarning: () => aborter.abort(),
      onBroken: options.onBroken && ((error, bytes) => void broken.push([{ ...error }, new Uint8Array(bytes)])),
    });
    refuseIdentities(cursor.pump);
    const result = await work.run(cursor);
    const { length, unpacked, entries } = ledger;
    // Only an archive has entries here.
    if (cursor.hasEnded && !aborter.signal.aborted && entries === 0) return { result, broken, signs, length, unpacked };
  } catch {
    // The caller will meet it too.
  }
  return ledger.unpacked > most ? "large" : "unusual";
}
