// An ordinary mapping's row objects, to row bytes of related tables.
//
// A record's id is its offset, and its other rows count on from there. Where that is taken, as for records from one
// entity or after a record with more rows than bytes, it is the next free number.

import type { RecordCursor } from "../../../api/record-cursor.js";
import type { RowReader } from "../../../api/row-readers.js";
import type { Mapping } from "../../../mapping/mapping.js";
import { RescuedRecord } from "../../../mapping/rescue.js";
import type { Node } from "../../../tree/node.js";
import { withPosition } from "../../../util/errors.js";
import type { Encoding } from "../../encode/encoder.js";
import { RowBuffer } from "../../rows/buffer.js";
import { rowSerializer } from "../../rows/serializer.js";
import type { Batch, Notes, OpenRows, RecordWriter } from "../../rows/writer.js";
import type { RecordTable, TopFinder } from "./layout.js";
import { storable } from "./storable.js";

/** The ids that a reading has used. Stored state has it. */
interface Ids {
  readonly first: number | null;
  readonly last: number;
}

const NO_IDS: Ids = { first: null, last: -1 };

export class RecordTablesWriter implements RecordWriter, OpenRows {
  readonly reader: RowReader<void>;
  readonly notes: Notes;
  /** No row stays open, but the last id must pass from part to part, and from run to run. */
  readonly openRows: OpenRows = this;
  readonly visitor = undefined;
  state = NO_IDS;
  private readonly mapping: Mapping<unknown>;
  private readonly topFor: TopFinder;
  private readonly rescue: boolean;
  private readonly baseId: number;
  private readonly buffer = new RowBuffer();
  private readonly serializers: readonly ((row: unknown) => void)[];
  private cursor!: RecordCursor;
  private count = 0;
  /** The table of each row in the buffer. */
  private readonly written: number[] = [];

  /** `baseId` is the id of a record at the beginning of the source. */
  constructor(mapping: Mapping<unknown>, topFor: TopFinder, rescue: boolean, encoding: Encoding, baseId: number) {
    const { pattern, probes, needsNamespaces, fields } = mapping;
    this.mapping = storable(mapping, encoding.format === "parquet");
    this.topFor = topFor;
    this.rescue = rescue;
    this.baseId = baseId;
    this.reader = { pattern, probes, needsNamespaces, read: (node) => this.read(node) };
    this.notes = { matched: [...fields.map(() => false), false], prose: null };
    this.serializers = encoding.tables.map((columns, table) => {
      const byIndex = columns.map((column, index) => ({ ...column, key: String(index) }));
      return rowSerializer(this.buffer, encoding.format, byIndex, table);
    });
  }

  interceptor(): undefined {
    return undefined;
  }

  take(): Batch {
    const { count } = this;
    const tableRows = new Map<number, number>();
    for (const table of this.written.splice(0)) tableRows.set(table, (tableRows.get(table) ?? 0) + 1);
    this.count = 0;
    return { bytes: this.buffer.take(), count, slowCount: count, tableRows };
  }

  restore(state: object): void {
    this.state = state as Ids;
  }

  attach(cursor: RecordCursor, isInThread: boolean): void {
    this.cursor = cursor;
    if (isInThread) this.state = NO_IDS;
  }

  handOver(): Ids {
    return this.state;
  }

  join(handedOver: object): boolean {
    const { first, last } = handedOver as Ids;
    if (first === null) return true;
    if (first <= this.state.last) return false;
    this.state = { first: this.state.first ?? first, last };
    return true;
  }

  close(): void {}

  /** A record that does not fit leaves nothing behind. */
  private read(node: Node): void {
    const { buffer, written, mapping, state } = this;
    const { row, rescued } = this.rescue
      ? new RescuedRecord(mapping, node)
      : { row: mapping.read(node) as Record<string, unknown>, rescued: null };
    const offset = (this.cursor.pump.documentPosition?.offset ?? 0) + (node.position?.offset ?? 0);
    const id = Math.max(this.baseId + offset, state.last + 1);
    const [length, rows] = [buffer.length, written.length];
    try {
      this.state = { first: state.first ?? id, last: this.write(this.topFor(row), row, [id], rescued) };
    } catch (error) {
      [buffer.length, written.length] = [length, rows];
      throw withPosition(error, node._errorDetails);
    }
    this.count++;
    this.notes.matched[mapping.fields.length] ||= rescued !== null;
    for (const [index, { key, field }] of mapping.fields.entries())
      this.notes.matched[index] ||= field.count === "many" ? (row[key] as unknown[]).length > 0 : row[key] !== null;
  }

  /** Writes an item's row, which begins with `ids`, and the rows below it. It gives the last id that it has used. */
  private write({ index, cells, lists }: RecordTable, item: unknown, ids: number[], rescued: object | null): number {
    this.serializers[index]([...ids, ...cells.map(({ get }) => get(item)), rescued]);
    this.written.push(index);
    let [last] = ids;
    for (const { get, tableFor } of lists)
      for (const child of (get(item) ?? []) as unknown[])
        last = this.write(tableFor(child), child, [last + 1, ids[0]], null);
    return last;
  }
}
