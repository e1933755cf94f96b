// A worker's half of speculative splitting: it reads a range from a guessed checkpoint. At anything unusual it gives
// up, and the planner skims that range itself.

import { type CursorHooks, NOTHING, type RecordCursor } from "../api/record-cursor.js";
import { type Checkpoint, offsetOf } from "../engine/checkpoints/format.js";
import { XmlError } from "../util/errors.js";
import { MIB } from "../util/limits.js";
import { guessCheckpoint } from "./guess.js";
import type { Attempt, Range, Reading } from "./range.js";
import { hasMetNone, type SplitOptions, skimmer } from "./split.js";

/** A wrong guess may never come to a record's end. We go on past a range by its own length, or this much. */
const MIN_OVERRUN = 4 * MIB;
const GIVEN_UP = new Error("The range cannot be read on a guess");

/** What is done with a range's records. It must have no effect but its result. */
export interface Work<Result> {
  open(options: SplitOptions): RecordCursor;
  run(cursor: RecordCursor): Promise<Result>;
}

/** Whether the document itself has the error. A failure to fetch it may be gone at the next try. */
export const isInDocument = (error: unknown): boolean =>
  error instanceof XmlError && error.code !== "ERR_XML_HTTP" && error.code !== "ERR_XML_SOURCE";

/** Skims to the end of the cursor's range. */
export const skimAll = (cursor: RecordCursor): Promise<void> =>
  cursor.drive(() => {
    while (cursor.take() !== NOTHING);
    return false;
  });

/** No part is cut inside a range, so its records need not be seen one by one. */
export const IN_RUNS: CursorHooks = { interceptor: () => true };

export const skimming = ({ source, pattern }: Reading): Work<void> => ({
  open: (options) => skimmer(source, pattern, options, IN_RUNS),
  run: skimAll,
});

/** Where a range's reading has stopped, or null at the end of the input. */
export const cutReached = ({ tracker }: RecordCursor): Checkpoint | null =>
  tracker.hasArrived ? tracker.checkpoint(tracker.handed) : null;

function giveUp(): never {
  throw GIVEN_UP;
}

async function readUntil<Result>(
  until: number,
  options: SplitOptions & { from: Checkpoint },
  work: Work<Result>,
): Promise<Attempt<Result>> {
  const cursor = work.open(options);
  const { tracker } = cursor;
  tracker.until = until;
  try {
    const result = await work.run(cursor);
    const isComplete = (tracker.hasArrived || cursor.hasEnded) && tracker.handed === tracker.met;
    if (!isComplete) giveUp();
    return { from: options.from, to: cutReached(cursor), isEmpty: hasMetNone(cursor), result };
  } finally {
    await cursor.pump.close();
  }
}

/** Null if no start can be guessed, or the guess leads to an error, a warning or a broken record. */
export async function tryRange<Result>(
  reading: Reading,
  range: Range,
  work: Work<Result>,
): Promise<Attempt<Result> | null> {
  const { start, end, like } = range;
  const options: SplitOptions = {
    ...reading.options,
    onWarning: giveUp,
    onBroken: reading.options.onBroken && giveUp,
    onProgress: ({ bytesRead }) => bytesRead > end + Math.max(end - start, MIN_OVERRUN) && giveUp(),
  };
  try {
    let from = offsetOf(like) >= start ? like : await guessCheckpoint(reading, range);
    if (from && offsetOf(from) < start) from = (await readUntil(start, { ...options, from }, skimming(reading))).to;
    return from && offsetOf(from) < end ? await readUntil(end, { ...options, from }, work) : null;
  } catch (error) {
    if (error === GIVEN_UP || isInDocument(error)) return null;
    throw error;
  }
}
