// The engine's one loop, which the main thread and the workers share:
//
//   records ── a RecordWriter ──▶ row bytes ── an Encoder ──▶ blocks ──▶ a Receiver

import { type CursorHooks, NOTHING, type RecordCursor } from "../api/record-cursor.js";
import type { RowReader } from "../api/row-readers.js";
import { addCaveats } from "./caveats.js";
import type { Block, Encoder } from "./encode/encoder.js";
import { OutsideCounter } from "./outside.js";
import type { OpenRows, RecordWriter } from "./rows/writer.js";
import { addNotes, addTableRows, type Tally } from "./statistics.js";

/** Takes what a transcoder makes. */
export interface Receiver {
  /** The transcoder keeps it up to date. */
  readonly tally: Tally;
  /** It takes one part, in a worker thread. */
  readonly isInThread?: boolean;
  /** The block's bytes must be copied. */
  addBlock(table: number, block: Block): void;
  /** Is called between records, when the tally and the blocks are level with the stream. A promise is awaited. */
  pause?(): PromiseLike<void> | null;
}

export class Transcoder {
  readonly reader: RowReader<void>;
  readonly openRows: OpenRows | undefined;
  private readonly writer: RecordWriter;
  private readonly encoder: Encoder;
  private readonly tableCount: number;
  private readonly countsOutside: boolean;

  constructor(
    writer: RecordWriter,
    encoder: Encoder,
    { tableCount = 1, countsOutside = false }: { tableCount?: number; countsOutside?: boolean },
  ) {
    this.reader = writer.reader;
    this.openRows = writer.openRows;
    this.writer = writer;
    this.encoder = encoder;
    this.tableCount = tableCount;
    this.countsOutside = countsOutside;
  }

  /** What a cursor needs beside `reader`, for `read` with the same arguments. */
  hooksFor({ tally }: Receiver, limit: number = Infinity): CursorHooks {
    return {
      observer: this.countsOutside ? new OutsideCounter(tally.statistics.outside, this.reader.probes) : undefined,
      visitor: this.openRows?.visitor,
      // The last record takes the slow path, so that nothing after it is read.
      interceptor: this.writer.interceptor(limit === Infinity ? undefined : () => limit - tally.count - 1),
    };
  }

  /** Reads until the tally has `limit` rows, and closes the cursor. The rows before an error count too. */
  async read(cursor: RecordCursor, receiver: Receiver, limit: number = Infinity): Promise<void> {
    const { tally } = receiver;
    // An earlier stream may have been read on a wrong guess.
    this.writer.notes.prose = tally.statistics.prose;
    this.openRows?.attach(cursor, receiver.isInThread ?? false);
    const consume = async () => {
      for (let hasMore = true; hasMore && tally.count < limit; ) {
        hasMore = cursor.take() !== NOTHING;
        const paused = this.encode(receiver) && receiver.pause?.();
        if (paused) await paused;
      }
      return tally.count >= limit;
    };
    try {
      await cursor.drive(consume);
    } finally {
      this.encode(receiver);
      await cursor.pump.close();
    }
  }

  /** Gives out the rows that have not filled a block. */
  flush(receiver: Receiver): void {
    this.encode(receiver);
    for (let table = 0; table < this.tableCount; table++) this.takeBlock(table, receiver);
  }

  /** Gives whether there were any rows. */
  private encode(receiver: Receiver): boolean {
    const { writer, encoder } = this;
    const { bytes, count, slowCount, tableRows } = writer.take();
    if (bytes.length === 0 && count === 0) return false;
    const { tally } = receiver;
    tally.count += count;
    tally.statistics.slowRows += slowCount;
    addNotes(tally.statistics, writer.notes);
    encoder.add(bytes);
    for (const [table, rows] of tableRows ?? []) addTableRows(tally.statistics, table, rows);
    for (const table of tableRows?.keys() ?? [0]) if (encoder.isFull(table)) this.takeBlock(table, receiver);
    return true;
  }

  private takeBlock(table: number, receiver: Receiver): void {
    const block = this.encoder.take(table);
    if (!block) return;
    addCaveats(receiver.tally.statistics, block.caveats);
    receiver.addBlock(table, block);
  }
}
