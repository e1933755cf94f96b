import { checked, offsetOf } from "../engine/checkpoints/format.js";
import { queryOf } from "../engine/checkpoints/query.js";
import { resumptionOf } from "../engine/checkpoints/resumption.js";
import { Tracker } from "../engine/checkpoints/tracker.js";
import { refuseIdentities } from "../engine/checkpoints/validation.js";
import { type Interceptor, type Matcher, type MatcherOptions, stepsOf } from "../engine/match/matcher.js";
import { Matching } from "../engine/matching.js";
import type { Settings } from "../engine/options/settings.js";
import type { AsyncPump } from "../engine/pump/async-pump.js";
import type { PumpOptions } from "../engine/pump/pump.js";
import type { Origin } from "../input/source.js";
import { needsOf } from "../selector/needs.js";
import type { Node } from "../tree/node.js";
import { withPosition, XmlError } from "../util/errors.js";
import { MIB } from "../util/limits.js";
import { isPromise } from "./parse.js";
import { checkNamespacesKept, itself, type RowReader, type TapeReader } from "./row-readers.js";
import type { StreamOptions } from "./stream-options.js";

/** There is no further row: on this tape for `take`, and in the input for `next`. */
export const NOTHING: unique symbol = Symbol("nothing");

/** Once recovery has had to look this far ahead, a range is read to the end of the input. */
const FAR_AHEAD = 16 * MIB;

/** What the library's own readers add to a stream. Records that the interceptor takes give no row. */
export interface CursorHooks
  extends Pick<MatcherOptions, "skims" | "interceptor" | "observer" | "visitor" | "visitsRecords">,
    Pick<PumpOptions, "listener"> {
  /** Only a part of the document may be read, even without `from` or `to`, so IDs and keys cannot be checked. */
  readonly isPartial?: boolean | undefined;
}

/** Makes a row of each match, and follows the position for checkpoints. `Records` is its public face. */
export class RecordCursor {
  readonly pump: AsyncPump;
  readonly tracker: Tracker<RowReader>;
  /** Whether all the input has been read, with no error. */
  hasEnded = false;
  private readonly matching: Matching<RowReader>;
  private readonly matcher: Matcher<RowReader>;
  private readonly readers: readonly RowReader[];
  private readonly onInvalid: StreamOptions["onInvalid"];
  private readonly observer: CursorHooks["observer"];
  /** A promise of `onInvalid` or `onBroken`, for which `take` has stopped. */
  private awaited: PromiseLike<unknown> | null = null;
  private readonly tapeReader: TapeReader | null;
  /** The row that the tape reader has made of the record that the matcher hands over next. */
  private tapeRow: object | null = null;
  /** Whether records may pass by the matcher's and the tracker's bookkeeping, one after another. */
  private readonly allowsRuns: boolean;
  private readonly isPart: boolean;

  constructor(
    origin: Origin,
    readers: readonly RowReader[],
    settings: Settings,
    options: StreamOptions,
    hooks: CursorHooks = {},
  ) {
    for (const reader of readers) checkNamespacesKept(reader, settings);
    const steps = readers.flatMap((reader, id) =>
      stepsOf(reader.pattern, { role: "record", handler: reader }, id, settings),
    );
    const query = queryOf(
      readers.map(({ pattern }) => pattern),
      settings,
    );
    const [from, to] = [options.from, options.to].map((given) =>
      given === undefined || given === null ? null : checked(given, query),
    );
    const needs = options.needs ?? needsOf(readers, [...settings.keep, ...settings.keepLast], settings.onWarning);
    const ids = needs.map((need) => need.id);
    // If the checkpoint lacks elements that the fields need, such as `../account`, reread the file up to it.
    const start = from?.frames.length === 0 || ids.every((id) => from?.needs?.includes(id)) ? from : null;
    const { onBroken } = options;
    // Recovery may meet again what was handed out before a checkpoint inside a record, and must be able to hold it back.
    const interceptor = onBroken && from?.skip ? undefined : hooks.interceptor;
    const only = readers.length === 1 && !hooks.interceptor && !hooks.observer ? readers[0] : null;
    this.readers = readers;
    this.isPart = from !== null || to !== null;
    this.onInvalid = options.onInvalid;
    this.observer = hooks.observer;
    this.tapeReader = only?.tapeReader?.(settings.scope.selectorNamespaces) ?? null;
    this.allowsRuns = (this.tapeReader !== null || only?.read === itself) && !onBroken && settings.schema === null;
    const documentOffset = () => this.pump.documentPosition?.offset ?? 0;
    this.matching = new Matching(origin, settings, steps, {
      ...hooks,
      needs,
      visitsRecords: hooks.visitsRecords ?? (!onBroken && !options.onInvalid),
      resumption: resumptionOf(start, [from, to], settings.limits),
      beforeTurn: () => this.tracker.sealAll(),
      onIdentities: from || to || hooks.isPartial ? refuseIdentities(settings) : undefined,
      interceptor: this.interceptorFor(interceptor, from !== null),
      runsUpTo: interceptor && (() => this.tracker.lastBoundary - documentOffset()),
      mayWaitForInput: interceptor !== undefined,
      onBroken: onBroken && ((error, bytes) => this.tracker.hasBegun && onBroken(error, bytes)),
      bounds: {
        partEnd: () => ({
          offset: to?.skip === 0 ? offsetOf(to) - documentOffset() : Number.POSITIVE_INFINITY,
          ancestors: to?.frames.map(({ position }) => position?.offset) ?? [],
        }),
        isCatchingUp: () => this.tracker.isCatchingUp,
      },
    });
    this.pump = this.matching.pump;
    this.matcher = this.matching.matcher;
    this.tracker = new Tracker(this.pump, this.matcher, { query, needs: ids }, { start, from, to });
  }

  private interceptorFor(given: Interceptor | undefined, isResumed: boolean): Interceptor | undefined {
    const { tapeReader } = this;
    if (given) return isResumed ? (...record) => this.tracker.hasBegun && given(...record) : given;
    if (!tapeReader) return undefined;
    return (tape, start, scope) => {
      this.tapeRow = tapeReader(tape, start, scope);
      return this.tapeRow !== null;
    };
  }

  /**
   * Reads to the end of the records, unless `consume` gives true.
   * @param consume Calls `take` until that gives NOTHING.
   */
  async drive(consume: () => boolean | Promise<boolean>): Promise<void> {
    const { pump, tracker } = this;
    const isStopped = await pump.drive(async () => {
      // A handler's promise comes first: `consume` may throw, and the promise's rejection would go unhandled.
      while (this.awaited || !(await consume())) {
        const { awaited } = this;
        if (!awaited) return tracker.hasArrived;
        this.awaited = null;
        await pump.unlessAborted(awaited);
        tracker.handOut();
      }
      return true;
    });
    if (!isStopped || tracker.hasArrived) this.matcher.nearMisses?.end(this.isPart || isStopped);
    if (isStopped) return;
    tracker.checkEnd();
    this.observer?.settle(true);
    this.hasEnded = true;
  }

  /** The next row, however much input that takes. */
  async next(): Promise<unknown> {
    let row: unknown = NOTHING;
    await this.drive(() => {
      row = this.take();
      return row !== NOTHING;
    });
    return row;
  }

  /** The next row, if that needs no waiting. */
  take(): unknown {
    this.pump.settings.signal?.throwIfAborted();
    return (this.allowsRuns && this.takeInRun()) || this.takeAny();
  }

  private takeInRun(): object | null {
    const { matcher, tapeReader } = this;
    if (!matcher.runsOnFrom(this.tracker.unmarked)) return null;
    if (!tapeReader) return matcher.packInRun();
    const { tape, at, scope } = this.pump.builder;
    const row = tapeReader(tape, at, scope);
    if (row) matcher.skipInRun();
    return row;
  }

  private takeAny(): unknown {
    const { matching, matcher, tracker } = this;
    while (!this.awaited && !tracker.hasArrived) {
      const event = matching.next();
      if (!event) break;
      if (event === "broken") this.passBroken();
      else {
        const isNew = tracker.meet(matcher.subject);
        this.observer?.settle(isNew);
        const intercepted = matcher.subject === matcher.intercepted ? (this.tapeRow ?? NOTHING) : null;
        this.tapeRow = matcher.intercepted = null;
        if (!isNew) continue;
        const row = intercepted ?? this.read();
        // A record that `onInvalid` has dealt with counts as handed out too.
        if (!this.awaited) tracker.handOut();
        if (row !== NOTHING) return row;
      }
    }
    return NOTHING;
  }

  private passBroken(): void {
    const { tracker, matching } = this;
    tracker.meetBroken();
    // Every later range would have to look as far ahead again, so this one takes all the rest.
    if ((matching.recovery?.farthestLookahead ?? 0) > FAR_AHEAD) tracker.until = Number.POSITIVE_INFINITY;
    this.await(matching.reportBroken());
  }

  private await(result: unknown): void {
    if (isPromise(result)) this.awaited = result;
  }

  private read(): unknown {
    const { readers } = this;
    const { node, matched, invalid } = this.matcher.subject;
    if (invalid) return this.reject(invalid, node);
    // A record comes once, so of several mappings that match it, the first has it.
    const reader =
      readers.length === 1 ? readers[0] : readers.find((one) => matched.some((step) => step.owner.handler === one));
    try {
      return reader?.read(node);
    } catch (thrown) {
      if (!(thrown instanceof XmlError) || thrown.code !== "ERR_XML_MAPPING") throw thrown;
      return this.reject(node.source === null ? thrown : withPosition(thrown, node._errorDetails), node);
    }
  }

  private reject(error: XmlError, node: Node): typeof NOTHING {
    const { onInvalid } = this;
    if (!onInvalid) throw error;
    this.await(onInvalid(error, node));
    return NOTHING;
  }
}
