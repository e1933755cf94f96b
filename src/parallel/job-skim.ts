// Skimming for jobs, which hold the hash of their part's bytes.

import { validateOptions } from "../engine/options/settings.js";
import { originOf } from "../input/source.js";
import { cutReached, IN_RUNS, isInDocument, skimAll, tryRange } from "./attempt.js";
import { digestOfPart, type HashingSkim, hashingSkim } from "./part-bytes.js";
import { type Executor, type PlannedPart, Planner, withoutEmptyEnd } from "./planner.js";
import type { Attempt, Range, Reading } from "./range.js";
import type { Part } from "./split.js";

/** The result is the hash. */
export type Skimmed = Attempt<string> | null;

export function skimRange(reading: Reading, range: Range): Promise<Skimmed> {
  let skim: HashingSkim;
  return tryRange(reading, range, {
    open(options) {
      skim = hashingSkim({ ...reading, options }, IN_RUNS);
      return skim.cursor;
    },
    async run(cursor) {
      const from = cursor.tracker.checkpoint(cursor.tracker.handed);
      await skimAll(cursor);
      return skim.digestOf({ from, to: cutReached(cursor) });
    },
  });
}

/** Reads the part, from a source that must be the one that it was cut from. */
export function readDigest({ source, options }: Reading, part: Part): Promise<string> {
  const { bytes: _bytes, from: _from, to: _to, ...rest } = options;
  return digestOfPart(originOf(source), validateOptions(rest), part);
}

/** The source's parts, with their hashes. */
export async function* hashedParts(
  reading: Reading,
  tryRanges?: Executor<string>["tryRanges"],
): AsyncGenerator<Part & { digest: string }> {
  let skim: HashingSkim;
  let isInterrupted = false;
  const planner = new Planner<string>(reading, {
    skim(options) {
      skim = hashingSkim({ ...reading, options });
      return skim.cursor;
    },
    tryRanges,
    // A broken download gives no last, short part: the whole one, from the next attempt, would overlap it.
    keepsRest: isInDocument,
  });
  async function* withDigests(): AsyncGenerator<PlannedPart<string> & { digest: string; hashed: Part }> {
    try {
      for await (const { part, ...rest } of planner.plan())
        yield { part, ...rest, digest: rest.attempt?.result ?? (await skim.digestOf(part)), hashed: part };
    } catch (error) {
      isInterrupted = !isInDocument(error);
      throw error;
    }
  }
  for await (const { part, digest, hashed } of withoutEmptyEnd(withDigests(), () => tryRanges !== undefined)) {
    // The next attempt might find that a held part goes on to the end, and the two would overlap.
    if (!isInterrupted) yield { ...part, digest: part === hashed ? digest : await readDigest(reading, part) };
  }
}
