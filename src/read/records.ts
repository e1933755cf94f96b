import { badOption } from "../errors.js";
import type { AsyncPump } from "./pump.js";

/** The tape has no further item, or a promise must be waited for first. */
export const NOTHING: unique symbol = Symbol("nothing");

export interface Supply<Item> {
  /** The next item on this tape. */
  take(): Item | typeof NOTHING;
  /** A handler's promise, for which `take` has stopped. */
  awaited: PromiseLike<unknown> | null;
}

type Result<Item> = IteratorResult<Item, undefined>;

const DONE: Result<never> = { done: true, value: undefined };

/** The items of a `stream`, for `for await`. Written out, since an async generator costs more than a record does. */
export class Records<Item> implements AsyncIterableIterator<Item> {
  /** @internal */
  readonly pump: AsyncPump;
  private readonly supply: Supply<Item>;
  /** A call that had to wait. Later calls queue behind it. */
  private waiting: Promise<unknown> | null = null;
  private isClosed = false;

  /** @internal */
  constructor(pump: AsyncPump, supply: Supply<Item>) {
    this.pump = pump;
    this.supply = supply;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<Result<Item>> {
    if (this.waiting) return this.waiting.then(() => this.next());
    if (this.isClosed) return Promise.resolve(DONE);
    try {
      const value = this.take();
      return value === NOTHING ? this.hold(this.refill()) : Promise.resolve({ done: false, value });
    } catch (error) {
      return this.hold(this.stop(error));
    }
  }

  /** Stops reading, and closes what was opened. `break` calls it. */
  async return(): Promise<Result<Item>> {
    this.isClosed = true;
    await this.pump.close();
    return DONE;
  }

  /** The items in arrays of `size`. The last may be shorter, and so may the one before an error. */
  batches(size: number): AsyncGenerator<Item[], void, undefined> {
    if (!Number.isInteger(size) || size < 1) throw badOption("A batch's size must be a whole number above 0");
    return this.inBatches(size);
  }

  private async *inBatches(size: number): AsyncGenerator<Item[], void, undefined> {
    let batch: Item[] = [];
    let failure: { error: unknown } | null = null;
    try {
      while (true) {
        try {
          const { done, value } = await this.next();
          if (done) break;
          if (batch.push(value) < size) continue;
        } catch (error) {
          this.pump.settings.signal?.throwIfAborted();
          failure = { error };
          break;
        }
        yield batch;
        batch = [];
      }
      if (batch.length > 0) yield batch;
      if (failure) throw failure.error;
    } finally {
      await this.return();
    }
  }

  private take(): Item | typeof NOTHING {
    const { pump, supply } = this;
    pump.settings.signal?.throwIfAborted();
    let item = supply.take();
    while (item === NOTHING && !supply.awaited && pump.turn()) item = supply.take();
    return item;
  }

  private async refill(): Promise<Result<Item>> {
    const { pump, supply } = this;
    try {
      while (!this.isClosed) {
        const { awaited } = supply;
        supply.awaited = null;
        if (awaited) await pump.unlessAborted(awaited);
        else if (!(await pump.fill())) break;
        const value = this.take();
        if (value !== NOTHING) return { done: false, value };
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

  private hold(call: Promise<Result<Item>>): Promise<Result<Item>> {
    const free = () => {
      this.waiting = null;
    };
    this.waiting = call.then(free, free);
    return call;
  }
}
