// Reading a range from a guessed start. At anything unusual it gives up, and leaves that to a skim from the true one.

import { NOTHING, type RecordCursor } from "../api/record-cursor.js";
import { type Checkpoint, offsetOf } from "../engine/checkpoints/format.js";
import { XmlError } from "../util/errors.js";
import { MIB } from "../util/limits.js";
import { guessedPlace } from "./guess.js";
import type { Attempt, Range, Reading } from "./range.js";
import { hasMetNone, type SplitOptions, skimmer } from "./split.js";

/** A wrong guess may never come to a record's end. We go on past a range by its own length, or this much. */
const MIN_OVERRUN = 4 * MIB;
const DOUBT = new Error("The range cannot be read on a guess");

/** What is done with a range's records. It must have no effect but its result. */
export interface Work<Result> {
  open(options: SplitOptions): RecordCursor;
  run(cursor: RecordCursor): Promise<Result>;
}

/** As opposed to a failure to get at the input, which another try may not have. */
export const isInDocument = (error: unknown): boolean =>
  error instanceof XmlError && error.code !== "ERR_XML_HTTP" && error.code !== "ERR_XML_SOURCE";

export const skimming = ({ source, pattern }: Reading): Work<undefined> => ({
  open: (options) => skimmer(source, pattern, options),
  async run(cursor) {
    cursor.interceptor = () => true;
    do {
      while (cursor.take() !== NOTHING);
    } while (await cursor.refill());
  },
});

/** Where a range's reading has stopped, or null at the end of the input. */
export const cutReached = ({ tracker }: RecordCursor): Checkpoint | null =>
  tracker.hasArrived ? tracker.checkpoint(tracker.handed) : null;

function doubt(): never {
  throw DOUBT;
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
    if (!isComplete) doubt();
    return { from: options.from, to: cutReached(cursor), isEmpty: hasMetNone(cursor), result };
  } finally {
    await cursor.pump.close();
  }
}

/** Null if no start can be guessed, or the guess leads to a fault, a warning or a broken record. */
export async function tryRange<Result>(
  reading: Reading,
  range: Range,
  work: Work<Result>,
): Promise<Attempt<Result> | null> {
  const { start, end, like } = range;
  const options: SplitOptions = {
    ...reading.options,
    onWarning: doubt,
    onBroken: reading.options.onBroken && doubt,
    onProgress: ({ bytesRead }) => bytesRead > end + Math.max(end - start, MIN_OVERRUN) && doubt(),
  };
  try {
    let from = offsetOf(like) >= start ? like : await guessedPlace(reading, range);
    if (from && offsetOf(from) < start) from = (await readUntil(start, { ...options, from }, skimming(reading))).to;
    return from && offsetOf(from) < end ? await readUntil(end, { ...options, from }, work) : null;
  } catch (error) {
    if (error === DOUBT || isInDocument(error)) return null;
    throw error;
  }
}
