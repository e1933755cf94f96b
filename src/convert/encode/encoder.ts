// Encoders turn row bytes into the bytes of a format. Any thread may encode blocks; one puts them together into a file.

import type { Caveats } from "../caveats.js";
import type { Column } from "../columns.js";
import type { Dialect } from "../dialect.js";

export interface Encoding extends Dialect {
  /** "copy" is for PostgreSQL and "rows" for SQLite. They take no list or struct, and have no framing. */
  readonly format: "ndjson" | "csv" | "tsv" | "parquet" | "copy" | "rows";
  /** The columns of each table, by the index that its rows begin with. */
  readonly tables: readonly (readonly Column[])[];
  readonly escapeFormulas: boolean;
}

/** Some rows of one table. It is plain data, which a thread can send. */
export interface Block {
  /** A view, until the encoder is next called. */
  readonly bytes: Uint8Array;
  readonly caveats: Caveats;
  /** What Parquet's footer says of the block, which is one row group. Its offsets count from the block's start. */
  readonly rowGroup?: unknown;
}

export interface Encoder {
  /** Takes whole rows, of any tables. */
  add(rows: Uint8Array): void;
  /** Whether the table's rows make a block of a good size. For text that is any row. */
  isFull(table: number): boolean;
  /** All of the table's rows since the last call; null if there are none. */
  take(table: number): Block | null;
}

/** What stands around one table's blocks. */
export interface Framing {
  /** The number of columns as a reader sees them. In CSV, each dotted key counts. */
  readonly columnCount: number;
  readonly header: Uint8Array;
  readonly headerCaveats: Caveats;
  /** Is told of each block, in the order in which they are written. */
  add(block: Block): void;
  footer(): Uint8Array;
}
