// `onBroken`, as `stream` and `route` see it. The work is in recovery.ts, which only a reading that has the option loads.

import { requireSimd } from "../../backends/registry.js";
import { XmlError } from "../../util/errors.js";
import { hinted, option } from "../../util/hints.js";
import { onDemand } from "../../util/runtime/on-demand.js";
import type { Event, Interceptor, Matcher } from "../match/matcher.js";
import type { Options } from "../options/options.js";
import type { AsyncPump } from "../pump/async-pump.js";
import type { Pump } from "../pump/pump.js";
import { isRecoverable, outermostRecord } from "./recoverable.js";
import type { Bounds, Recovery } from "./recovery.js";

const loadRecovery = onDemand(option("onBroken"), () => import("./recovery.js"));

const NO_BOUNDS: Bounds = {
  partEnd: () => ({ offset: Number.POSITIVE_INFINITY, ancestors: [] }),
  isCatchingUp: () => false,
};

/** `pump.turn()`, with a word on `onBroken` in an error that it would have gone past. */
export function turnOrAdvise(pump: Pump, matcher: Matcher<unknown>): boolean {
  try {
    return pump.turn();
  } catch (error) {
    if (!isRecoverable(error) || !outermostRecord(matcher.frame)?.node.position) throw error;
    throw new XmlError(error.code, hinted`${error}. ${option("onBroken")} passes over this record`, error);
  }
}

/** Stands in for the matcher, and has one more kind of event. */
export class RecoveringMatcher {
  recovery: Recovery | null = null;
  private readonly onBroken: NonNullable<Options["onBroken"]>;

  constructor(pump: AsyncPump, matcher: Matcher<unknown>, onBroken: RecoveringMatcher["onBroken"], bounds = NO_BOUNDS) {
    requireSimd(pump.settings.backend, option("onBroken"));
    this.onBroken = (error, bytes) => onBroken(pump.named(error), bytes);
    pump.loadWrapper = async () => {
      const { Recovery } = await loadRecovery();
      return (scanner) => {
        this.recovery = new Recovery(scanner, matcher, pump, bounds);
        return this.recovery;
      };
    };
  }

  next(): Event | "broken" {
    return this.recovery?.next() ?? null;
  }

  /** What an interceptor has taken cannot be taken back, so it is offered only records that will stand. */
  guarded(interceptor: Interceptor): Interceptor {
    return (tape, start, scope) => (this.recovery as Recovery).isCertain && interceptor(tape, start, scope);
  }

  /** After "broken". Gives what `onBroken` does. */
  report(): unknown {
    return this.onBroken(...((this.recovery as Recovery).broken as [XmlError, Uint8Array]));
  }
}
