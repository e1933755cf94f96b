import { checked, offsetOf } from "../engine/checkpoints/format.js";
import { resumptionOf } from "../engine/checkpoints/resumption.js";
import { Tracker } from "../engine/checkpoints/tracker.js";
import { type Interceptor, Matcher, stepsOf } from "../engine/match/matcher.js";
import type { Settings } from "../engine/options/settings.js";
import { AsyncPump } from "../engine/pump/async-pump.js";
import { RecoveringMatcher, turnOrAdvise } from "../engine/recovery/recovering-matcher.js";
import type { Origin } from "../input/source.js";
import { needsOf } from "../selector/needs.js";
import type { Selector } from "../selector/selector.js";
import type { Node } from "../tree/node.js";
import { placed, XmlError } from "../util/errors.js";
import { hashOfJson } from "../util/hash.js";
import { MIB } from "../util/limits.js";
import { isPromise } from "./parse.js";
import { checkNamespacesKept, itself, type RowReader, type TapeReader } from "./row-readers.js";
import type { StreamOptions } from "./stream-options.js";

/** The tape has no further row, or a promise must be waited for first. */
export const NOTHING: unique symbol = Symbol("nothing");

/** An interceptor has dealt with records since this last came. */
export const INTERCEPTED: unique symbol = Symbol("intercepted");

const FAR_AHEAD = 16 * MIB;

/** All that decides which elements are records, and what is kept for them. */
function queryOf(readers: readonly RowReader[], settings: Settings): string {
  const { keep, keepLast, scope, stripNamespaces, comments, instructions } = settings;
  const describe = ({ text, namespaces }: Selector) => [
    text,
    Object.fromEntries(namespaces ?? scope.selectorNamespaces ?? []),
  ];
  // Without these, the hash is that of format version 1.
  const more = keepLast.length > 0 || comments || instructions ? [keepLast.map(describe), comments, instructions] : [];
  return hashOfJson([readers.map(({ pattern }) => describe(pattern)), keep.map(describe), stripNamespaces, ...more]);
}

/** Each match, as its reader makes it. This is the synchronous half of a `stream`. */
export class RecordCursor {
  readonly pump: AsyncPump;
  readonly matcher: Matcher<RowReader>;
  readonly tracker: Tracker<RowReader>;
  /** A promise of `onInvalid` or `onBroken`, for which `take` has stopped. */
  awaited: PromiseLike<unknown> | null = null;
  /** It waits until the records before `from` are passed. */
  interceptor: Interceptor | null = null;
  /** Whether all the input has been read, with no fault. */
  hasEnded = false;
  private readonly readers: readonly RowReader[];
  private readonly onInvalid: StreamOptions["onInvalid"];
  private readonly salvager: RecoveringMatcher | null;
  private readonly mayIntercept: boolean;
  private readonly tapeReader: TapeReader | null;
  /** What that has made of the record that the matcher hands over next. */
  private tapeRow: object | null = null;
  /** Whether records may pass by the matcher's and the tracker's bookkeeping, one after another. */
  private readonly allowsRuns: boolean;

  constructor(origin: Origin, readers: readonly RowReader[], settings: Settings, options: StreamOptions) {
    for (const reader of readers) checkNamespacesKept(reader, settings);
    const steps = readers.flatMap((reader, id) =>
      stepsOf(reader.pattern, { role: "record", handler: reader }, id, settings),
    );
    const query = queryOf(readers, settings);
    const [from, to] = [options.from, options.to].map((given) =>
      given === undefined || given === null ? null : checked(given, query),
    );
    this.readers = readers;
    this.onInvalid = options.onInvalid;
    const needs = options.needs ?? needsOf(readers, [...settings.keep, ...settings.keepLast], settings.onWarning);
    const ids = needs.map((need) => need.id);
    // A checkpoint that was taken without what the fields need is reached by reading up to it.
    const start = from?.frames.length === 0 || ids.every((id) => from?.needs?.includes(id)) ? from : null;
    this.pump = new AsyncPump(origin, settings, resumptionOf(start, [from, to], settings.limits));
    this.matcher = new Matcher(this.pump.builder, this.pump.settings, steps, false, needs);
    this.tracker = new Tracker(this.pump, this.matcher, { query, needs: ids }, { start, from, to });
    const { onBroken } = options;
    // Recovery may meet again what was handed out before a checkpoint inside a record, and must be able to hold it back.
    this.mayIntercept = !(onBroken && from?.skip);
    const only = readers.length === 1 ? readers[0] : null;
    const tapeReader = only?.tapeReader?.(settings.scope.selectorNamespaces) ?? null;
    this.tapeReader = tapeReader;
    this.allowsRuns = (tapeReader !== null || only?.read === itself) && !onBroken && settings.schema === null;
    if (tapeReader)
      this.matcher.interceptor = (tape, start, scope) => {
        this.tapeRow = tapeReader(tape, start, scope);
        return this.tapeRow !== null;
      };
    this.salvager = onBroken
      ? new RecoveringMatcher(
          this.pump,
          this.matcher,
          (error, bytes) => this.tracker.hasBegun && onBroken(error, bytes),
          {
            partEnd: () => ({
              offset: to?.skip === 0 ? offsetOf(to) - (this.pump.place?.offset ?? 0) : Number.POSITIVE_INFINITY,
              ancestors: to?.frames.map(({ position }) => position?.offset) ?? [],
            }),
            isCatchingUp: () => this.tracker.isCatchingUp,
          },
        )
      : null;
  }

  /** The next row from the input that has been read. */
  take(): unknown {
    this.pump.settings.signal?.throwIfAborted();
    return (this.allowsRuns && this.takeInRun()) || this.takeAny();
  }

  private takeInRun(): object | null {
    const { matcher, tapeReader } = this;
    if (this.interceptor || matcher.observer || !matcher.runsOnFrom(this.tracker.unmarked)) return null;
    if (!tapeReader) return matcher.packInRun();
    const { tape, at, scope } = this.pump.builder;
    const row = tapeReader(tape, at, scope);
    if (row) matcher.skipInRun();
    return row;
  }

  private takeAny(): unknown {
    const { pump, matcher, tracker, salvager } = this;
    if (this.interceptor && this.mayIntercept && tracker.hasBegun) {
      matcher.interceptor ??= salvager ? salvager.guarded(this.interceptor) : this.interceptor;
      pump.builder.wholeElements.mayWaitForInput = true;
      matcher.runsUpTo = tracker.lastBoundary - (pump.place?.offset ?? 0);
    }
    while (!this.awaited && !tracker.hasArrived) {
      const event = salvager ? salvager.next() : matcher.next();
      if (event === "broken") this.passBroken(salvager as RecoveringMatcher);
      else if (event) {
        const isNew = tracker.meet(matcher.subject);
        matcher.observer?.settle(isNew);
        const intercepted = matcher.subject === matcher.intercepted ? this.takeIntercepted() : null;
        if (!isNew) continue;
        const row = intercepted ?? this.read();
        // One that `onInvalid` has dealt with counts as handed out too.
        if (!this.awaited) tracker.handOut();
        if (row !== NOTHING) return row;
      } else if (matcher.intercepted || !(salvager ? pump.turn() : turnOrAdvise(pump, matcher))) break;
    }
    if (!matcher.intercepted) return NOTHING;
    matcher.intercepted = null;
    return INTERCEPTED;
  }

  /** The row that the tape reader has made. Another interceptor keeps what it makes. */
  private takeIntercepted(): unknown {
    const { tapeRow } = this;
    if (tapeRow === null) return NOTHING;
    this.tapeRow = this.matcher.intercepted = null;
    return tapeRow;
  }

  private passBroken(salvager: RecoveringMatcher): void {
    const { tracker } = this;
    tracker.meetBroken();
    // Each reading that went on from a cut would have to look as far ahead again.
    if ((salvager.recovery?.farthestLookahead ?? 0) > FAR_AHEAD) tracker.until = Number.POSITIVE_INFINITY;
    this.await(salvager.report());
  }

  private await(result: unknown): void {
    if (isPromise(result)) this.awaited = result;
  }

  /** Waits until there may be more to take; false when there is none. */
  async refill(): Promise<boolean> {
    const { pump, awaited } = this;
    this.awaited = null;
    if (awaited) {
      await pump.unlessAborted(awaited);
      this.tracker.handOut();
    } else if (this.tracker.hasArrived) return false;
    else if (!(await pump.fill())) {
      this.tracker.checkEnd();
      this.matcher.observer?.settle(true);
      this.hasEnded = true;
      return false;
    }
    return true;
  }

  private read(): unknown {
    const { readers } = this;
    const { node, matched, invalid } = this.matcher.subject;
    if (invalid) return this.refuse(invalid, node);
    // A record comes once, so of several mappings that match it, the first has it.
    const reader =
      readers.length === 1 ? readers[0] : readers.find((one) => matched.some((step) => step.owner.handler === one));
    try {
      return reader?.read(node);
    } catch (thrown) {
      if (!(thrown instanceof XmlError) || thrown.code !== "ERR_XML_MAPPING") throw thrown;
      return this.refuse(node.source === null ? thrown : placed(thrown, node._errorDetails), node);
    }
  }

  private refuse(error: XmlError, node: Node): typeof NOTHING {
    const { onInvalid } = this;
    if (!onInvalid) throw error;
    this.await(onInvalid(error, node));
    return NOTHING;
  }
}
