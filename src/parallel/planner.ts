// Exact parts from guessed ranges. One counts only if the last ended just as it began; the rest is skimmed here.

import type { RecordCursor } from "../api/record-cursor.js";
import { type Checkpoint, offsetOf } from "../engine/checkpoints/format.js";
import { toSelector } from "../selector/selector.js";
import { DEFAULT_LIMITS, MIB } from "../util/limits.js";
import type { Attempt, Range, Reading } from "./range.js";
import { Reporting } from "./reporting.js";
import { hasMetNone, PART_BYTES, type Part, partsOf, skimmer } from "./split.js";
import { mayAmplify, readAlike, type Shift, type Sight, shiftOf, sightOfPatterns, trueEnd } from "./verify.js";

/** This much is skimmed first, to learn what surrounds the records. */
const HEAD_BYTES = 64 * 1024;
/** Below these, one skim is as quick. */
const MIN_PART = HEAD_BYTES;
const MIN_FILE = 2 * MIB;

export interface Link<Result> {
  readonly part: Part;
  /** Only the last can be. */
  readonly isEmpty: boolean;
  /** Null if it was skimmed here. */
  readonly attempt: Attempt<Result> | null;
}

export class Chain {
  /** How far the cuts are proved; null at the end. */
  at: Checkpoint | null;
  /** The file's, once it is known that ranges can be guessed in it. */
  size: number | null = null;
  /** Guesses in a row that were of no use. */
  misses = 0;
  protected readonly reading: Reading;
  private readonly reporting: Reporting;
  private readonly sight: Sight;
  private readonly keepsRest: ((error: unknown) => boolean) | undefined;

  /** `keepsRest` is that of `partsOf`. */
  constructor(reading: Reading, keepsRest?: (error: unknown) => boolean) {
    const { pattern, options } = reading;
    this.at = options.from ?? null;
    this.reading = reading;
    this.reporting = new Reporting(options);
    this.sight = sightOfPatterns([pattern, options.keep ?? [], options.keepLast ?? []].flat().map(toSelector));
    this.keepsRest = keepsRest;
  }

  /** Goes on from `at`, or at first from the beginning. */
  skimmer(): RecordCursor {
    const { source, pattern, options } = this.reading;
    return skimmer(source, pattern, { ...options, ...this.reporting.forNextSkim(), from: this.at });
  }

  /** Opens the first skimmer. If ranges can be guessed in its source, it is made to stop soon. */
  async stopsAfterHead(cursor: RecordCursor): Promise<boolean> {
    const { pump, tracker } = cursor;
    const { bytes = PART_BYTES, to, http } = this.reading.options;
    await cursor.refill().catch((error) => pump.close().then(() => Promise.reject(error)));
    const { size } = pump.input.identity;
    const start = this.at ? offsetOf(this.at) : 0;
    if (!pump.input.canSeek || pump.place || http?.dispatcher || to || tracker.countsPositions) return false;
    if (size === null || bytes < MIN_PART || size - start <= Math.max(MIN_FILE, 2 * bytes)) return false;
    this.size = size;
    tracker.until = start + HEAD_BYTES;
    return true;
  }

  /** Whether only one skim of all the rest can hold it to the limits. */
  get needsOneSkim(): boolean {
    const times = this.reading.options.limits?.entityAmplification ?? DEFAULT_LIMITS.entityAmplification;
    return this.at !== null && times < Number.POSITIVE_INFINITY && mayAmplify(this.at, times);
  }

  /** Skims on to the first record's end at or past the offset, or to the end if that needs one skim. */
  async *skimTo(offset: number): AsyncGenerator<Link<never>> {
    if (!this.at || offsetOf(this.at) >= offset) return;
    const cursor = this.skimmer();
    if (!this.needsOneSkim) cursor.tracker.until = offset;
    yield* this.linksOf(cursor);
  }

  async *linksOf(cursor: RecordCursor): AsyncGenerator<Link<never>> {
    for await (const part of partsOf(cursor, this.reading.options, this.keepsRest)) {
      this.at = part.to;
      yield { part, isEmpty: hasMetNone(cursor), attempt: null };
    }
  }

  /** Gives the parts up to the range's end. Ranges must come in order. */
  async *follow<Result>(range: Range, attempt: Attempt<Result> | null): AsyncGenerator<Link<Result>> {
    if (attempt) yield* this.skimTo(offsetOf(attempt.from));
    const { at: from, size } = this;
    if (!from || !attempt || this.needsOneSkim || !readAlike(from, attempt.from, this.sight)) {
      this.misses++;
      return yield* this.skimTo(range.end);
    }
    this.misses = 0;
    this.at = attempt.to && trueEnd(from, attempt.from, attempt.to);
    if (size !== null) this.reporting.onProgress({ bytesRead: this.at ? offsetOf(this.at) : size, totalBytes: size });
    yield { part: { from, to: this.at }, isEmpty: attempt.isEmpty, attempt };
  }
}

/** For the places in a link's result, which count lines from its guess. */
export const shiftIn = ({ part, attempt }: Link<unknown>): Shift => shiftOf(part.from, (attempt ?? part).from);

/** An empty last part becomes the end of the one before it. */
export async function* withoutEmptyEnd<Result>(links: AsyncIterable<Link<Result>>): AsyncGenerator<Link<Result>> {
  let held: Link<Result> | null = null;
  try {
    for await (const link of links) {
      const last = held as Link<Result> | null;
      held = last && link.isEmpty ? { part: { from: last.part.from, to: null }, isEmpty: false, attempt: null } : link;
      if (last && !link.isEmpty) yield last;
    }
  } catch (error) {
    if (held) yield held;
    throw error;
  }
  if (held) yield held;
}
