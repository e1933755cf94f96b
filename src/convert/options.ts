import type { StreamOptions } from "../api/stream-options.js";
import type { Mapping } from "../mapping/mapping.js";
import type { TableMapping } from "../mapping/tables/saved.js";
import type { Destination, DestinationOptions } from "../output/destination.js";
import type { Selector } from "../selector/selector.js";
import type { XmlError } from "../util/errors.js";

/** A format that `convert` can write. */
export type Format = "ndjson" | "csv" | "tsv" | "parquet" | "xml";

/** The options of `convert`. */
export interface ConvertOptions extends StreamOptions, DestinationOptions {
  /**
   * The records and their columns, or an object of mappings for several kinds of record. Without one or an XSD as
   * `schema`, it is inferred, and the source is read twice.
   */
  mapping?: Mapping<unknown> | Readonly<Record<string, Mapping<unknown>>> | TableMapping | undefined;
  /** The records, where there is no mapping. Without one, the likely records. */
  pattern?: string | Selector | undefined;
  /** Infers no types. */
  text?: boolean | undefined;
  /** With an XSD as `schema`: its columns, with the types that it leaves open, as of `xs:decimal`, taken from the data. */
  inferTypes?: boolean | undefined;
  /** Adds a struct for each ancestor of the records: its attributes, and its values that precede a record and do not repeat. */
  withParents?: boolean | undefined;
  /** Adds the column `_source`, with the document's name. */
  withSource?: boolean | undefined;
  /** Puts what does not fit the mapping into a last column, `_rescued`, and writes the rest of the row. */
  rescue?: boolean | undefined;
  /** With `pattern`: columns of text in the place of inferred ones, each as `name=selector`, or `name[]=selector` for a list. */
  fields?: readonly string[] | undefined;
  /** With `pattern`: writes each record as it is, by `toObject()` or `toXml()`, and infers nothing. */
  wholeRecords?: boolean | undefined;
  /** By the suffix of the target's path unless set, and else NDJSON. XML needs `fields` or `wholeRecords`. */
  format?: Format | undefined;
  /** Whether CSV and TSV cells that a spreadsheet would run get a `'` before them. True unless set. */
  escapeFormulas?: boolean | undefined;
  /** For CSV and TSV: the ASCII character between cells, or `"tab"`. */
  delimiter?: string | undefined;
  /** For CSV and TSV: writes `1,5` for 1.5 in columns of numbers. */
  decimalComma?: boolean | undefined;
  /** For CSV and TSV: starts the file with a byte order mark, and ends rows with CRLF. */
  excel?: boolean | undefined;
  /** Infers from this many records, and writes only that many rows. It turns `workers` off. */
  limit?: number | undefined;
  /** Where broken, invalid and unmappable records go, as NDJSON. They then no longer end the job. */
  rejects?: Destination | undefined;
  /** With `rejects`: a document that is cut, malformed or invalid goes there whole, and gives no row. It takes one more reading. */
  rejectDocuments?: boolean | undefined;
  /** With `rejects`: past this count, or this share of all records, the job fails. The rejects are written all the same. */
  maxRejects?: number | `${number}%` | undefined;
  /** Gives the `reason` of each line in `rejects`. The error's own unless set. */
  rejectReason?: ((error: XmlError) => string) | undefined;
  /** Goes on from where the same call was stopped. The target and `rejects` must be paths. */
  resume?: boolean | undefined;
  /** Plain data that tells this job from others. `resume` compares it in the place of the options. */
  resumeKey?: Readonly<Record<string, unknown>> | undefined;
  /** For a database: replaces the tables if they are there. */
  replace?: boolean | undefined;
  /** For a database: adds rows to its tables, and new columns and tables where they are needed. It skips documents that were loaded before. */
  append?: boolean | undefined;
  /** Threads that read and encode; 1 unless set. */
  workers?: number | undefined;
  /** The input that a thread takes at a time: 16 MiB unless set. In Parquet it makes a row group. */
  partBytes?: number | undefined;
}

/** What `convert` has done. After `resume`, the counts are those of all runs. */
export interface Converted {
  readonly rows: number;
  /** The records that went to `rejects`, `onInvalid` or `onBroken`. */
  readonly rejected: number;
  /** With `rejectDocuments`: how many of `rejected` are whole documents. */
  readonly rejectedDocuments?: number;
  /** The rows that took the slow path, by way of a node. */
  readonly slowRows: number;
  /** In CSV, each dotted key counts. Whole records have none. */
  readonly columns: number;
  /** Of the records that were taken. */
  readonly pattern: string;
  /**
   * How often each `element`, `ancestor/@attribute` and `ancestor/text()` lay outside them. Names past the 20th are `*`.
   * Nothing is counted with `fields` or `wholeRecords`.
   */
  readonly outside: Record<string, number>;
  /** For related tables: the rows that each has got. `rows` is their sum, and `slowRows` counts records. */
  readonly tables?: Record<string, number>;
  /** For related tables: the tables that each one's `_parent_id` refers to. */
  readonly parents?: Record<string, readonly string[]>;
}

/** The options of `tables`. */
export interface TablesOptions
  extends Omit<StreamOptions, "from" | "to">,
    Pick<
      ConvertOptions,
      | "mapping"
      | "pattern"
      | "text"
      | "inferTypes"
      | "limit"
      | "rescue"
      | "rejects"
      | "rejectDocuments"
      | "maxRejects"
      | "withParents"
      | "withSource"
      | "rejectReason"
      | "workers"
      | "partBytes"
    > {}

/** Some rows of one table. Their values have the types that a mapping's rows have. */
export interface TableBatch {
  readonly table: string;
  readonly rows: Record<string, unknown>[];
}
