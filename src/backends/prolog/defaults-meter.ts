import type { Limits } from "../../util/limits.js";
import { KIND_MASK, START } from "../tape/layout.js";
import type { Tape } from "../tape/tape.js";
import { Amplification } from "./amplification.js";
import type { Dtd } from "./dtd.js";

const SHORTEST_ELEMENT = "<a/>".length;

/** Attribute defaults can amplify the input as entities do, so the same limit applies. */
export class DefaultsMeter {
  private readonly limits: Limits;
  private readonly amplification: Amplification;
  private dtd: Dtd | null = null;
  /** The written length of the defaults, for each element whose defaults could exceed the limit. */
  private readonly costs = new Map<string, number>();

  constructor(limits: Limits) {
    this.limits = limits;
    this.amplification = new Amplification(limits);
  }

  charge(tape: Tape, dtd: Dtd): void {
    if (dtd !== this.dtd) this.weigh(dtd);
    if (this.costs.size === 0) return;
    for (let at = 0; at < tape.length; at = tape.next(at)) {
      const cost = (tape.words[at] & KIND_MASK) === START && this.costs.get(tape.writtenNameAt(at));
      if (cost) this.amplification.charge(cost, tape.offsetAt(at));
    }
  }

  private weigh(dtd: Dtd): void {
    this.dtd = dtd;
    this.costs.clear();
    for (const [element, rules] of dtd.rules) {
      let cost = 0;
      for (const [name, { fallback }] of rules) cost += fallback === null ? 0 : ` ${name}=""`.length + fallback.length;
      if (cost > SHORTEST_ELEMENT * this.limits.entityAmplification) this.costs.set(element, cost);
    }
  }
}
