import type { Records } from "../read/records.js";
import type { RowReader } from "../read/row-readers.js";
import type { Direct } from "./direct.js";

export type Piece = string | Uint8Array;

/** What is written for each record, and what stands around them all. */
export interface Format<Findings, Row = unknown> {
  readonly reader: RowReader<Row>;
  readonly header: string;
  readonly direct: Direct<Findings> | null;
  /** One call of `textOf` depends on those before it, so threads can only read the rows. */
  readonly isSequential?: boolean;
  /** Is called before the stream is read. */
  watch?(records: Records<unknown>, findings: Findings): void;
  /** It notes in `findings` what the command may want to warn of. */
  textOf(row: Row, findings: Findings): Piece;
  footer?(): Piece;
}
