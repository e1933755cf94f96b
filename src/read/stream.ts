import { type Selector, toSelector } from "../selector/selector.js";
import { originOf, type Source } from "../source/source.js";
import type { Node } from "../tree/node.js";
import { Matcher, stepsOf } from "./matcher.js";
import type { Options } from "./options.js";
import { AsyncPump } from "./pump.js";
import { settingsOf } from "./settings.js";

const DONE: IteratorReturnResult<undefined> = { done: true, value: undefined };

/** The matches of a pattern, for `for await`. Written out, since an async generator costs more than a record does. */
export class Records implements AsyncIterableIterator<Node> {
  private readonly pump: AsyncPump;
  private readonly matcher: Matcher<null>;
  /** A call that had to wait. Later calls queue behind it. */
  private waiting: Promise<unknown> | null = null;
  private isClosed = false;

  /** @internal */
  constructor(pump: AsyncPump, matcher: Matcher<null>) {
    this.pump = pump;
    this.matcher = matcher;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<Node, undefined>> {
    if (this.waiting) return this.waiting.then(() => this.next());
    if (this.isClosed) return Promise.resolve(DONE);
    try {
      const value = this.take();
      return value ? Promise.resolve({ done: false, value }) : this.hold(this.refill());
    } catch (error) {
      return this.hold(this.stop(error));
    }
  }

  async return(): Promise<IteratorResult<Node, undefined>> {
    this.isClosed = true;
    await this.pump.close();
    return DONE;
  }

  private take(): Node | null {
    const { pump, matcher } = this;
    pump.settings.signal?.throwIfAborted();
    do {
      if (matcher.next()) return matcher.subject.node;
    } while (pump.turn());
    return null;
  }

  private async refill(): Promise<IteratorResult<Node, undefined>> {
    try {
      while (await this.pump.fill()) {
        const value = this.take();
        if (value) return { done: false, value };
      }
    } catch (error) {
      if (!this.isClosed) return this.stop(error);
    }
    return this.return();
  }

  private async stop(error: unknown): Promise<never> {
    await this.return();
    throw error;
  }

  private hold<Result>(call: Promise<Result>): Promise<Result> {
    const free = () => {
      this.waiting = null;
    };
    this.waiting = call.then(free, free);
    return call;
  }
}

/** The elements that match `pattern`, each as it ends. Only they and their ancestors are built. */
export function stream(source: Source, pattern: string | Selector, options?: Options): Records {
  const settings = settingsOf(options);
  const steps = stepsOf(toSelector(pattern), { role: "record", handler: null }, 0, settings);
  const pump = new AsyncPump(originOf(source), settings);
  return new Records(pump, new Matcher(pump.builder, settings, steps));
}
