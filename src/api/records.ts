import type { Checkpoint } from "../engine/checkpoints/format.js";
import type { Bookmark } from "../engine/checkpoints/tracker.js";
import { badOption } from "../util/errors.js";
import { NOTHING, type RecordCursor } from "./record-cursor.js";

type Result<Item> = IteratorResult<Item, undefined>;

const DONE: Result<never> = { value: undefined, done: true };

/** What `Records.batches` gives. */
export interface Batches<Item> extends AsyncIterableIterator<Item[]> {
  /** The position just after the last batch that was handed out. */
  checkpoint(): Checkpoint;
}

// The iterator is written out, since an async generator costs more than a record does.
/** The items of a `stream`, for `for await`. */
export class Records<Item> implements AsyncIterableIterator<Item> {
  private readonly cursor: RecordCursor;
  /** A call that had to wait. Later calls queue behind it. */
  private waiting: Promise<unknown> | null = null;
  private isClosed = false;
  /** While batches are being made, the items in an unfinished one have not been handed out. */
  private lastBatch: Bookmark | null = null;

  /** @internal */
  constructor(cursor: RecordCursor) {
    this.cursor = cursor;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<Result<Item>> {
    if (this.waiting) return this.waiting.then(() => this.next());
    if (this.isClosed) return Promise.resolve(DONE);
    try {
      const value = this.cursor.take();
      return value === NOTHING ? this.hold(this.refill()) : Promise.resolve({ value: value as Item, done: false });
    } catch (error) {
      return this.hold(this.stop(error));
    }
  }

  /** Stops reading, and closes what was opened. `break` calls it. */
  async return(): Promise<Result<Item>> {
    this.isClosed = true;
    await this.cursor.pump.close();
    return DONE;
  }

  /** The position just after the last record or batch that was handed out, for the `from` option. */
  checkpoint(): Checkpoint {
    const { tracker } = this.cursor;
    return tracker.checkpoint(this.lastBatch ?? tracker.handed);
  }

  /** The items in arrays of `size`. The last may be shorter, and so may the one before an error. */
  batches(size: number): Batches<Item> {
    if (!Number.isInteger(size) || size < 1) throw badOption("A batch's size must be a whole number above 0");
    return Object.assign(this.inBatches(size), { checkpoint: () => this.checkpoint() });
  }

  private async *inBatches(size: number): AsyncGenerator<Item[], void, undefined> {
    const batch: Item[] = [];
    const handOut = () => {
      this.lastBatch = this.cursor.tracker.handed;
      this.cursor.tracker.seal(this.lastBatch);
      return batch.splice(0);
    };
    handOut();
    try {
      for await (const item of this) if (batch.push(item) === size) yield handOut();
    } catch (error) {
      if (batch.length > 0 && !this.cursor.pump.settings.signal?.aborted) yield handOut();
      throw error;
    }
    const last = handOut();
    if (last.length > 0) yield last;
  }

  private async refill(): Promise<Result<Item>> {
    try {
      const value = await this.cursor.next();
      if (value !== NOTHING) return { value: value as Item, done: false };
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
