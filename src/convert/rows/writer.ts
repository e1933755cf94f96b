import type { RecordCursor } from "../../api/record-cursor.js";
import type { RowReader } from "../../api/row-readers.js";
import type { Interceptor } from "../../engine/match/matcher.js";
import type { Visitor } from "../../engine/match/visitor.js";

export interface Batch {
  /** A view. Use it before the stream goes on. */
  readonly bytes: Uint8Array;
  readonly count: number;
  /** How many of them took the slow path, by way of a node. */
  readonly slowCount: number;
  /** For related tables: the number of rows in each table that has any. */
  readonly tableRows?: ReadonlyMap<number, number>;
}

/** What a writer notices of its records. Plain data. */
export interface Notes {
  /** For each of a mapping's fields, whether some record has had a match. The last is for `_rescued`, if there is one. */
  readonly matched: boolean[];
  /** Of whole records as JSON: the path of the first element with mixed content. Stored state has this key. */
  prose: string | null;
}

/** The rows of the elements around the records, which are written only when those end. */
export interface OpenRows {
  readonly visitor: Visitor | undefined;
  /** Plain data, for `restore`. Null if there is more in it than a checkpoint at the last record would know of. */
  readonly state: object | null;
  restore(state: object): void;
  /** Is told of each stream before it is read. In a thread, the rows around the stream's start are the main thread's. */
  attach(cursor: RecordCursor, isInThread: boolean): void;
  /** In a thread, after a part: what it has found for those rows, and the rows that it leaves open. Plain data. */
  handOver(): object;
  /** Takes that in. If it cannot, it gives false and changes nothing, and the part must be read on this thread. */
  join(handedOver: object): boolean;
  /** Ends the rows that are open where reading has stopped at `limit`. */
  close(): void;
}

/** Turns records into bytes, in their order. It serves one stream after another. */
export interface RecordWriter {
  /** The slow path: `read` adds a node's bytes, or throws ERR_XML_MAPPING and adds nothing. */
  readonly reader: RowReader<void>;
  readonly notes: Notes;
  /** Only for related tables. */
  readonly openRows?: OpenRows;
  /** The fast path, for one stream: Wasm takes the records that it can, while the writer holds fewer than `most()`. */
  interceptor(most?: () => number): Interceptor | undefined;
  /** All that was added since the last call. Call it after each row and each tape, and when the stream fails. */
  take(): Batch;
}
