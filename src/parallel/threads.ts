// Threads as the planner's executor: they try ranges or groups of files, and read the parts.

import type { Checkpoint } from "../engine/checkpoints/format.js";
import { Monitored, nameOf, originOf, type Source } from "../input/source.js";
import { unlessAborted } from "../util/abort.js";
import { isInDocument } from "./attempt.js";
import { guessAhead } from "./guess-ahead.js";
import { hasFiles, inGroups } from "./many-files.js";
import { type SourcingSkim, sourcingSkim } from "./part-sources.js";
import { type Executor, isWorthSpeculating, type PlannedPart, Planner, shiftIn, withoutEmptyEnd } from "./planner.js";
import type { Pool } from "./pool.js";
import { addressOf } from "./portable.js";
import type { Reading } from "./range.js";
import { Reporting } from "./reporting.js";
import { PART_BYTES, type Part } from "./split.js";
import { originOfTask, type Task } from "./task.js";
import { type AttributeView, haveSameAncestors, haveSameState, type Shift } from "./verify.js";

export interface Done<Result> {
  readonly part: Part;
  readonly result: Result;
  /** Corrects the positions in the result. */
  readonly shift: Shift;
  /** The source from which the caller can read the part again. */
  readonly source: Source;
}

/** For a program that has no effect but its result, and so may run on a guess. */
export interface PureProgram {
  readonly view: AttributeView;
  /** Its result has the offsets of the records' ancestors in it, so a guess must have the very same ancestors. */
  readonly needsAncestors?: boolean | undefined;
  /** Is given the input between the last part and an error that ends the skim. That has no record, but may have broken ones. */
  readRest?(source: Source, from: Checkpoint): Promise<void>;
}

interface Ready<Result> extends PlannedPart<Result | undefined> {
  readonly source: Task["source"];
}

/** The parts of a list's first groups of files, which threads skim. Gives the checkpoint to go on from, or null at the end. */
async function* groupParts(pool: Pool, reading: Reading): AsyncGenerator<Ready<never>, Checkpoint | null | undefined> {
  const { bytes = PART_BYTES } = reading.options;
  const sizes = { usual: bytes, most: 2 * bytes, isWorthIt: (total: number) => isWorthSpeculating(total, bytes) };
  let last: Ready<never> | undefined;
  for await (const group of inGroups<Checkpoint | null>(pool, reading, sizes, false)) {
    if (!("result" in group)) return last?.part.to ?? undefined;
    if (!group.result) continue;
    const part = { from: last?.part.to ?? group.slice.start, to: group.inWhole(group.result) };
    last = { part, isEmpty: false, attempt: null, source: group.slice };
    yield last;
  }
  if (last) yield { ...last, isEmpty: true };
  return last && null;
}

/** Reads the source's parts in the pool's threads, and gives the results in order. The caller closes the pool. */
export async function* inThreads<Result>(
  pool: Pool,
  { source, pattern, options: given }: Reading,
  pure?: PureProgram,
): AsyncGenerator<Done<Result>, void, undefined> {
  const { ahead, signal, program } = pool;
  const { workers, data } = program;
  const options = { ...given, signal };
  const address = addressOf(source);
  const reporting = new Reporting(options);
  let skim!: SourcingSkim;
  /** Whether threads run the program on their guess, and not only skim. It stops while guessed ancestors prove wrong. */
  let works = pure !== undefined;
  const executor: Executor<Result | undefined> = {
    skim(options) {
      skim = sourcingSkim({ source, pattern, options });
      return skim.cursor;
    },
  };
  if (address && workers > 1)
    executor.tryRanges = (planner) =>
      guessAhead(planner, { bytes: options.bytes ?? PART_BYTES, ahead }, (range) =>
        pool.run({ source: address, range, work: works ? { data } : null }),
      );
  const planner = new Planner({ source, pattern, options }, executor, reporting);

  // No skim holds the bytes of a range that a thread has tried, so such a file's parts are always read by address.
  const sourceOf = (part: Part) => (address && planner.size !== null ? address : skim.sourceOf(part));

  async function* allParts(): AsyncGenerator<Ready<Result>> {
    if (!pure && workers > 1 && hasFiles(source, options)) {
      const from = yield* groupParts(pool, { source, pattern, options: { ...options, ...reporting.forNextSkim() } });
      if (from === null) return;
      planner.at = from ?? planner.at;
    }
    for await (const planned of planner.plan()) yield { ...planned, source: sourceOf(planned.part) };
  }

  const reopened = (own: Task["source"]): Source =>
    "path" in own || "url" in own
      ? source
      : (new Monitored(originOfTask(own, nameOf(originOf(source)))) as unknown as Source);

  async function done(ready: Ready<Result>, index: number): Promise<Done<Result>> {
    const { part, attempt } = ready;
    if (attempt && pure)
      works =
        haveSameState(part.from, attempt.from, pure.view) &&
        (!pure.needsAncestors || haveSameAncestors(part.from, attempt.from));
    if (works && attempt?.result !== undefined) return { part, result: attempt.result, shift: shiftIn(ready), source };
    const result = await pool.run<Result>({ source: ready.source, part: { ...part, index, data } });
    return { part, result, shift: (position) => position, source: reopened(ready.source) };
  }

  async function failAfterRest(error: unknown): Promise<never> {
    if (skim && pure?.readRest && isInDocument(error) && !signal.aborted) {
      const { tracker } = skim.cursor;
      const from = planner.at ?? tracker.checkpoint(tracker.handed);
      await pure.readRest(reopened(sourceOf({ from, to: null })), from);
    }
    throw error;
  }

  const pending: Promise<Done<Result>>[] = [];
  const oldest = () => unlessAborted(pending.shift() as Promise<Done<Result>>, signal);
  const parts = withoutEmptyEnd(allParts(), (ready) => planner.size !== null || "groups" in ready.source);
  let isComplete = false;
  try {
    await pool.start();
    for (let index = 0; ; index++) {
      const next = parts.next();
      const ready = (await next.catch(() => null))?.value;
      if (!ready) {
        // The parts before an error in the input come first, and then that error.
        while (pending.length > 0) yield await oldest();
        await next.catch(failAfterRest);
        signal.throwIfAborted();
        isComplete = true;
        return;
      }
      const result = done(ready, index);
      result.catch((error) => pool.stop(error));
      if (pending.push(result) >= ahead) yield await oldest();
    }
  } finally {
    if (!isComplete) pool.stop();
    await parts.return(undefined);
  }
}
