// A pump and a matcher wired together, with error recovery between them if `onBroken` is set. Every entry point that
// takes patterns reads through one.

import { requireSimd } from "../backends/registry.js";
import type { Origin } from "../input/source.js";
import { XmlError } from "../util/errors.js";
import { hinted, option } from "../util/hints.js";
import { onDemand } from "../util/runtime/on-demand.js";
import type { Step } from "./match/frame.js";
import { type Event, type Interceptor, Matcher, type MatcherOptions } from "./match/matcher.js";
import type { Options } from "./options/options.js";
import type { Settings } from "./options/settings.js";
import { AsyncPump } from "./pump/async-pump.js";
import type { PumpOptions } from "./pump/pump.js";
import { DeferredVisitor } from "./recovery/deferred-visitor.js";
import { isRecoverable, outermostRecord } from "./recovery/recoverable.js";
import type { Bounds, Recovery } from "./recovery/recovery.js";

const loadRecovery = onDemand(option("onBroken"), () => import("./recovery/recovery.js"));

export interface MatchingOptions extends MatcherOptions, PumpOptions, Pick<Options, "onBroken"> {
  readonly bounds?: Bounds;
  /** The entry point has no `onBroken`, so its errors must not suggest that. */
  readonly cannotRecover?: boolean;
}

export class Matching<Handler> {
  readonly pump: AsyncPump;
  readonly matcher: Matcher<Handler>;
  /** The current document's recovery, if `onBroken` is set. */
  recovery: Recovery | null = null;
  private readonly onBroken: Options["onBroken"];
  private readonly deferred: DeferredVisitor | undefined;

  constructor(origin: Origin, settings: Settings, steps: readonly Step<Handler>[], options: MatchingOptions) {
    const { onBroken, bounds, interceptor, visitor } = options;
    if (onBroken) requireSimd(settings.backend, option("onBroken"));
    this.onBroken = onBroken;
    const loadWrapper: PumpOptions["loadWrapper"] = async () => {
      const { Recovery } = await loadRecovery();
      return (scanner) => {
        this.recovery = new Recovery(scanner, this.matcher, this.pump, bounds);
        return this.recovery;
      };
    };
    this.pump = new AsyncPump(origin, settings, {
      ...options,
      collectsErrors: true,
      onDocument: () => {
        this.matcher.beginDocument();
        options.onDocument?.();
      },
      loadWrapper: onBroken && loadWrapper,
      explain: onBroken || options.cannotRecover ? undefined : (error) => this.suggestOnBroken(error),
    });
    this.deferred = onBroken && visitor && new DeferredVisitor(visitor, this.pump.builder);
    this.matcher = new Matcher(this.pump.builder, this.pump.settings, steps, {
      ...options,
      visitor: this.deferred ?? visitor,
      interceptor: onBroken && interceptor ? this.onlyIfCertain(interceptor) : interceptor,
      onStrayError: onBroken && ((error, offset) => this.recovery?.noteStray(error, offset)),
    });
  }

  /** The matcher's next event, or "broken". Null at the tape's end. */
  next(): Event | "broken" {
    if (!this.onBroken) return this.matcher.next();
    const event = this.nextRecovering();
    if (event === "broken") this.deferred?.forget((this.recovery as Recovery).brokenFrom);
    else if (event) this.deferred?.settle();
    return event;
  }

  /** The errors that recovery gives up on do not pass through the pump, which names the document in all others. */
  private nextRecovering(): Event | "broken" {
    try {
      return this.recovery?.next() ?? null;
    } catch (error) {
      throw this.pump.named(error);
    }
  }

  /** After "broken": calls `onBroken`, and gives its result. */
  reportBroken(): unknown {
    const [error, bytes] = (this.recovery as Recovery).broken as [XmlError, Uint8Array];
    return this.onBroken?.(this.pump.named(error), bytes);
  }

  /** What an interceptor has taken cannot be taken back, so it gets no record that may be part of a broken one. */
  private onlyIfCertain(interceptor: Interceptor): Interceptor {
    return (tape, start, scope, parent) => {
      if (!(this.recovery as Recovery).isCertain) return false;
      this.deferred?.settle();
      return interceptor(tape, start, scope, parent);
    };
  }

  private suggestOnBroken(error: unknown): unknown {
    if (!isRecoverable(error) || !outermostRecord(this.matcher.frame)?.node.position) return error;
    return new XmlError(error.code, hinted`${error}. ${option("onBroken")} passes over this record`, error);
  }
}
