import type { Records } from "../../api/records.js";
import type { RowReader } from "../../api/row-readers.js";

export interface Batch {
  /** A view. Use it before the stream goes on. */
  readonly bytes: Uint8Array;
  readonly count: number;
  /** How many of them took the slow path, by way of a node. */
  readonly slowCount: number;
}

/** What a writer notices of its records. Plain data. */
export interface Notes {
  /** For each of a mapping's fields, whether some record has had a match. */
  readonly matched: boolean[];
  /** Of whole records as JSON: the path of the first element with mixed content. */
  prose: string | null;
}

/** Turns records into bytes, in their order. It serves one stream after another. */
export interface RecordWriter {
  /** The slow path: `read` adds a node's bytes, or throws ERR_XML_MAPPING and adds nothing. */
  readonly reader: RowReader<void>;
  readonly notes: Notes;
  /** The fast path: has Wasm take what it can of the stream's records, while it holds fewer than `most()`. */
  intercept(records: Records<unknown>, most?: () => number): void;
  /** All that was added since the last call. Call it at each item of the stream, and when the stream fails. */
  take(): Batch;
}
