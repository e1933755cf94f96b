import type { Mapping } from "../mapping/mapping.js";
import type { StreamOptions } from "../read/stream-options.js";
import type { Selector } from "../selector/selector.js";
import type { DestinationOptions } from "../write/destination.js";

export interface ConvertOptions extends StreamOptions, DestinationOptions {
  /** The records and their columns. Without one or an XSD as `schema`, it is inferred, and the source is read twice. */
  mapping?: Mapping<unknown> | undefined;
  /** The records to infer a mapping for. Without one, the likely records. */
  pattern?: string | Selector | undefined;
  /** Infers no types. */
  text?: boolean | undefined;
  /** By the suffix of the target's path unless set, and else NDJSON. */
  format?: "ndjson" | "csv" | "tsv" | "parquet" | undefined;
  /** Whether CSV and TSV cells that a spreadsheet would run get a `'` before them. True unless set. */
  escapeFormulas?: boolean | undefined;
}

export interface Converted {
  readonly rows: number;
  /** In CSV, each dotted key counts. */
  readonly columns: number;
  /** Of the records that were taken. */
  readonly pattern: string;
  /** How often each `element`, `ancestor/@attribute` and `ancestor/text()` lay outside them. Names past the 20th are `*`. */
  readonly outside: Record<string, number>;
}
