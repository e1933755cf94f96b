import type { Records } from "../read/records.js";
import type { RowReader } from "../read/row-readers.js";
import type { Node } from "../tree/node.js";
import type { Caveats } from "./caveats.js";
import type { Direct } from "./direct.js";

export type Piece = string | Uint8Array;

/** What is written for each record, and what stands around them all. */
export interface Format<Findings, Row = unknown> {
  readonly reader: RowReader<Row>;
  readonly header: string;
  readonly headerCaveats?: Caveats;
  readonly direct: Direct<Findings> | null;
  /** Where one thread must encode all rows: the others `read` them, and it calls `add` before `textOf`. */
  readonly relay?: { read(node: Node): Row; add(row: Row): void };
  /** Is called before the stream is read. */
  watch?(records: Records<unknown>, findings: Findings): void;
  /** It notes in `findings` what the command may want to warn of. */
  textOf(row: Row, findings: Findings): Piece;
  footer?(): Piece;
}
