// Plans a source's parts by speculative splitting, for any executor: threads, or the workers of a queue.
//
// To cut a file exactly, someone must parse all of it, and that one skim would limit any number of workers. So the
// planner skims only the head, to learn the parser's state between two records. Each worker then guesses that the same
// state holds at the first end tag of a record in its range of bytes, and reads on from there:
//
//   <feed><a/><a/><a/><a/><a/><a/><a/></feed>
//   └── head ─┘└─ range 1 ─┘└── range 2 ───┘
//
// The planner takes the ranges in order. A range counts only if the one before it has ended at the guessed offset, in
// the guessed state (verify.ts). If not, say because the tag was in a comment, the planner skims that range itself.
// A wrong guess therefore costs only time.

import type { RecordCursor } from "../api/record-cursor.js";
import { type Checkpoint, offsetOf } from "../engine/checkpoints/format.js";
import { toSelector } from "../selector/selector.js";
import { DEFAULT_LIMITS, MIB } from "../util/limits.js";
import type { Attempt, Range, Reading } from "./range.js";
import { Reporting } from "./reporting.js";
import { hasMetNone, PART_BYTES, type Part, partsOf, type SplitOptions } from "./split.js";
import {
  type AttributeView,
  correctEnd,
  haveSameState,
  mayAmplify,
  type Shift,
  shiftOf,
  viewOfPatterns,
} from "./verify.js";

const HEAD_BYTES = 64 * 1024;
/** With smaller parts or a smaller input, one skim is as quick. */
const MIN_PART = HEAD_BYTES;
const MIN_INPUT = 2 * MIB;

export const isWorthSpeculating = (size: number, bytes = PART_BYTES): boolean =>
  bytes >= MIN_PART && size > Math.max(MIN_INPUT, 2 * bytes);

export interface PlannedPart<Result> {
  readonly part: Part;
  /** Whether it has no record. Only the last part can be empty. */
  readonly isEmpty: boolean;
  /** Null if the planner has skimmed the part itself. */
  readonly attempt: Attempt<Result> | null;
}

/** A range that was given to a worker. The attempt is null if the worker gave up. */
export type Trial<Result> = readonly [Range, Attempt<Result> | null | Promise<Attempt<Result> | null>];

export interface Executor<Result> {
  /** Opens one of the planner's own skims. */
  skim(options: SplitOptions): RecordCursor;
  /** Has workers try ranges from `planner.at` on, and gives them in order. Without it, the planner skims everything. */
  tryRanges?: ((planner: Planner<Result>) => Iterable<Trial<Result>> | AsyncIterable<Trial<Result>>) | undefined;
  /** Whether the records before this error make a last, short part. By default they do. */
  keepsRest?(error: unknown): boolean;
}

export class Planner<Result> {
  /** How far the parts are verified; null before the first and after the last. */
  at: Checkpoint | null;
  /** The file's size, once it is known that ranges can be tried in it. */
  size: number | null = null;
  /** Guesses in a row that were of no use. */
  misses = 0;
  private readonly options: SplitOptions;
  private readonly executor: Executor<Result>;
  private readonly reporting: Reporting;
  private readonly view: AttributeView;

  constructor({ pattern, options }: Reading, executor: Executor<Result>, reporting = new Reporting(options)) {
    this.at = options.from ?? null;
    this.options = options;
    this.executor = executor;
    this.reporting = reporting;
    this.view = viewOfPatterns([pattern, options.keep ?? [], options.keepLast ?? []].flat().map(toSelector));
  }

  /** All the parts, in order. */
  async *plan(): AsyncGenerator<PlannedPart<Result>> {
    const cursor = this.openSkim();
    if (this.executor.tryRanges) await this.limitToHead(cursor);
    yield* this.partsOf(cursor);
    if (this.size !== null) yield* this.planRest();
  }

  /** The parts after the head. */
  async *planRest(): AsyncGenerator<PlannedPart<Result>> {
    const trials = this.at && !this.needsOneSkim ? this.executor.tryRanges?.(this) : null;
    for await (const [range, attempt] of trials ?? []) {
      yield* this.skimTo(range.start);
      yield* this.verify(range, await attempt);
      if (!this.at || this.needsOneSkim) break;
    }
    // The file may have grown since it was opened.
    yield* this.skimTo(Number.POSITIVE_INFINITY);
  }

  private openSkim(): RecordCursor {
    return this.executor.skim({ ...this.options, ...this.reporting.forNextSkim(), from: this.at });
  }

  /** Opens the source. If ranges can be tried in it, the cursor is made to stop after the head. */
  private async limitToHead({ pump, tracker }: RecordCursor): Promise<void> {
    const { bytes, to, http } = this.options;
    if (to || http?.dispatcher || tracker.countsPositions) return;
    await pump.fill().catch((error) => pump.close().then(() => Promise.reject(error)));
    const { size } = pump.input.identity;
    const start = this.at ? offsetOf(this.at) : 0;
    if (!pump.input.canSeek || pump.documentPosition || size === null || !isWorthSpeculating(size - start, bytes))
      return;
    this.size = size;
    tracker.until = start + HEAD_BYTES;
  }

  /** The limit on entities holds for a whole document, so if they could pass it, one skim must read all the rest. */
  private get needsOneSkim(): boolean {
    const times = this.options.limits?.entityAmplification ?? DEFAULT_LIMITS.entityAmplification;
    return this.at !== null && times < Number.POSITIVE_INFINITY && mayAmplify(this.at, times);
  }

  /** Skims on to the first record's end at or past the offset. */
  private async *skimTo(offset: number): AsyncGenerator<PlannedPart<never>> {
    if (!this.at || offsetOf(this.at) >= offset) return;
    const cursor = this.openSkim();
    if (!this.needsOneSkim) cursor.tracker.until = offset;
    yield* this.partsOf(cursor);
  }

  private async *partsOf(cursor: RecordCursor): AsyncGenerator<PlannedPart<never>> {
    for await (const part of partsOf(cursor, this.options, this.executor.keepsRest)) {
      this.at = part.to;
      yield { part, isEmpty: hasMetNone(cursor), attempt: null };
    }
  }

  /** Gives the parts up to the range's end: the worker's if its guess was right, and else skimmed ones. */
  private async *verify(range: Range, attempt: Attempt<Result> | null): AsyncGenerator<PlannedPart<Result>> {
    if (attempt) yield* this.skimTo(offsetOf(attempt.from));
    const { at: from, size } = this;
    if (!from || !attempt || this.needsOneSkim || !haveSameState(from, attempt.from, this.view)) {
      this.misses++;
      return yield* this.skimTo(range.end);
    }
    this.misses = 0;
    this.at = attempt.to && correctEnd(from, attempt.from, attempt.to);
    if (size !== null) this.reporting.onProgress({ bytesRead: this.at ? offsetOf(this.at) : size, totalBytes: size });
    yield { part: { from, to: this.at }, isEmpty: attempt.isEmpty, attempt };
  }
}

/** Corrects the positions in an attempt's result, which count lines from its guess. */
export const shiftIn = ({ part, attempt }: PlannedPart<unknown>): Shift => shiftOf(part.from, (attempt ?? part).from);

/** Joins an empty last part to the one before it. A part is held back for that only if `mayFollow` is true of it. */
export async function* withoutEmptyEnd<Planned extends PlannedPart<unknown>>(
  parts: AsyncIterable<Planned>,
  mayFollow: (planned: Planned) => boolean = () => true,
): AsyncGenerator<Planned> {
  let held: Planned | null = null;
  try {
    for await (const planned of parts) {
      const last = held as Planned | null;
      held = last && planned.isEmpty ? { ...last, part: { from: last.part.from, to: null }, attempt: null } : planned;
      if (last && !planned.isEmpty) yield last;
      if (mayFollow(planned)) continue;
      const ready = held;
      held = null;
      yield ready;
    }
  } catch (error) {
    if (held) yield held;
    throw error;
  }
  if (held) yield held;
}
