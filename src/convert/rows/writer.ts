import type { RowReader } from "../../api/row-readers.js";
import type { Interceptor } from "../../engine/match/matcher.js";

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
  /** Of whole records as JSON: the path of the first element with mixed content. Stored state has this key. */
  prose: string | null;
}

/** Turns records into bytes, in their order. It serves one stream after another. */
export interface RecordWriter {
  /** The slow path: `read` adds a node's bytes, or throws ERR_XML_MAPPING and adds nothing. */
  readonly reader: RowReader<void>;
  readonly notes: Notes;
  /** The fast path, for one stream: Wasm takes the records that it can, while the writer holds fewer than `most()`. */
  interceptor(most?: () => number): Interceptor | undefined;
  /** All that was added since the last call. Call it after each row and each tape, and when the stream fails. */
  take(): Batch;
}
