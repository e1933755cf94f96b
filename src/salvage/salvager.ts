// `onBroken`, as `stream` and `route` see it.

import { requireSimd } from "../backends/registry.js";
import { XmlError } from "../base/errors.js";
import type { Event, Matcher } from "../match/matcher.js";
import type { Options } from "../options/options.js";
import type { AsyncPump } from "../pump/async-pump.js";
import type { Pump } from "../pump/pump.js";
import { onDemand } from "../runtime/on-demand.js";
import { CODES_OF_DAMAGE, outermostRecord } from "./damage.js";
import type { Rewinder } from "./rewinder.js";

const loadRewinder = onDemand("`onBroken`", () => import("./rewinder.js"));

/** `pump.turn()`, with a word on `onBroken` in an error that it would have gone past. */
export function turnOrAdvise(pump: Pump, matcher: Matcher<unknown>): boolean {
  try {
    return pump.turn();
  } catch (error) {
    const isDamage = error instanceof XmlError && CODES_OF_DAMAGE.includes(error.code) && error.offset !== null;
    if (!isDamage || !outermostRecord(matcher.frame)?.node.position) throw error;
    throw new XmlError(error.code, `${error.reason}. \`onBroken\` passes over this record`, error);
  }
}

/** Stands in for the matcher, and has one more kind of event. */
export class Salvager {
  private rewinder: Rewinder | null = null;
  private readonly matcher: Matcher<unknown>;
  private readonly onBroken: NonNullable<Options["onBroken"]>;
  private readonly stopsAt: () => number;

  constructor(
    pump: AsyncPump,
    matcher: Matcher<unknown>,
    onBroken: NonNullable<Options["onBroken"]>,
    stopsAt = () => Infinity,
  ) {
    requireSimd(pump.settings.backend, "`onBroken`");
    this.matcher = matcher;
    this.onBroken = (error, bytes) => onBroken(pump.named(error), bytes);
    this.stopsAt = stopsAt;
    pump.loadWrapper = async () => {
      const { Rewinder } = await loadRewinder();
      return (scanner) => {
        this.rewinder = new Rewinder(scanner, matcher, pump);
        return this.rewinder;
      };
    };
  }

  next(): Event | "broken" {
    const { rewinder, matcher } = this;
    if (!rewinder) return null;
    if (rewinder.found) return "broken";
    try {
      let event = matcher.next();
      while (event && event !== "text" && !rewinder.admits(event, matcher.subject, this.stopsAt()))
        event = matcher.next();
      return event;
    } catch (error) {
      rewinder.suffer(error);
      return null;
    }
  }

  /** After "broken". Gives what `onBroken` does. */
  report(): unknown {
    const rewinder = this.rewinder as Rewinder;
    const [error, bytes] = rewinder.found as [XmlError, Uint8Array];
    rewinder.found = null;
    return this.onBroken(error, bytes);
  }
}
