// Records to bytes. Wasm takes those that it can straight from the tape, and the rest come by way of a node:
//
//   tape ── the walk in Wasm ──▶ row bytes
//              └─ a record that it declines ─▶ node ─▶ row ─▶ the same row bytes

import type { RowReader } from "../../api/row-readers.js";
import { hasSimd } from "../../backends/simd/machine.js";
import type { Tape } from "../../backends/tape/tape.js";
import type { Frame } from "../../engine/match/frame.js";
import type { Interceptor } from "../../engine/match/matcher.js";
import { kindsOfRecord } from "../../mapping/kinds.js";
import type { Mapping } from "../../mapping/mapping.js";
import { type RangeCheck, RescuedRecord } from "../../mapping/rescue.js";
import type { Selector } from "../../selector/selector.js";
import type { Node } from "../../tree/node.js";
import type { Scope } from "../../tree/scope.js";
import { withPosition } from "../../util/errors.js";
import { escapeControls } from "../../util/escape-controls.js";
import { isBlank } from "../../util/grammar.js";
import { rowShaper } from "../by-key.js";
import { type Column, columnsOf } from "../columns.js";
import type { Encoding } from "../encode/encoder.js";
import { storerOf } from "../encode/parquet/types.js";
import { jsonOfPlain } from "../json.js";
import { writable } from "../writable.js";
import { RowBuffer } from "./buffer.js";
import { layoutOf } from "./layout.js";
import { hasValue, OuterColumns } from "./outer-columns.js";
import { Program } from "./program.js";
import { rowSerializer } from "./serializer.js";
import { Walker } from "./walker.js";
import type { Batch, Notes, RecordWriter } from "./writer.js";

/** Keeps the records of the two paths in their order. */
export abstract class TwoPathWriter implements RecordWriter {
  abstract readonly reader: RowReader<void>;
  readonly notes: Notes = { matched: [], prose: null };
  protected readonly buffer = new RowBuffer();
  protected walker: Walker | null = null;
  protected count = 0;
  protected slowCount = 0;
  /** The records whose bytes are still in the walker. */
  private walked = 0;
  /** Whether the program for this stream has been made, and whether the walker can follow it. */
  private isInstalled = false;
  private isUsable = false;

  /** Null if the walk can take no record of a stream with these options. */
  protected abstract programFor(scope: Scope): Program | null;
  protected abstract walk(walker: Walker, tape: Tape, start: number, scope: Scope, parent?: Frame<unknown>): boolean;

  interceptor(most = () => Number.POSITIVE_INFINITY): Interceptor | undefined {
    if (!hasSimd()) return undefined;
    this.isInstalled = false;
    return (tape, start, scope, parent) => {
      if (this.count >= most() || !this.tryWalk(tape, start, scope, parent)) return false;
      this.count++;
      return true;
    };
  }

  protected tryWalk(tape: Tape, start: number, scope: Scope, parent?: Frame<unknown>): boolean {
    if (!this.isInstalled) this.isUsable = this.install(scope);
    this.isInstalled = true;
    if (!this.isUsable || !this.walk(this.walker as Walker, tape, start, scope, parent)) return false;
    this.walked++;
    return true;
  }

  take(): Batch {
    const { count, slowCount } = this;
    if (this.buffer.length > 0) this.drainWalker();
    const bytes = this.walked > 0 ? this.takeWalked() : this.buffer.take();
    this.count = this.slowCount = 0;
    return { bytes, count, slowCount };
  }

  /** `add` puts one record into the buffer. */
  protected addSlowly(add: () => void): void {
    this.drainWalker();
    add();
    this.count++;
    this.slowCount++;
  }

  protected takeWalked(): Uint8Array {
    this.walked = 0;
    return (this.walker as Walker).take();
  }

  protected drainWalker(): void {
    if (this.walked > 0) this.buffer.addBytes(this.takeWalked());
  }

  private install(scope: Scope): boolean {
    const program = this.programFor(scope);
    if (!program?.isUsable || (program.usesNamespaces && scope.reading.stripNamespaces)) return false;
    this.walker ??= new Walker();
    this.walker.install(program, scope);
    return true;
  }
}

const checkParquetRange: RangeCheck = (type, value) => {
  storerOf({ key: "", isList: false, columns: [], ...type }).store(value as never);
};

class RowWriter extends TwoPathWriter {
  readonly reader: RowReader<void>;
  private readonly mapping: Mapping<unknown>;
  private readonly columns: readonly Column[];
  private readonly isForParquet: boolean;
  private readonly rescue: boolean;
  private readonly outer: OuterColumns;
  /** The indexes of the columns that have had no match yet. */
  private unmatched: number[];

  constructor(mapping: Mapping<unknown>, format: Encoding["format"], columns: readonly Column[], rescue: boolean) {
    super();
    this.rescue = rescue;
    this.mapping = mapping;
    this.columns = columns;
    this.isForParquet = format === "parquet";
    this.unmatched = [...columns.keys()];
    for (const _ of columns) this.notes.matched.push(false);
    const rows = writable(mapping, format);
    const shape = rowShaper(mapping, format);
    this.outer = new OuterColumns(rows, rescue ? columns.slice(0, -1) : columns, format);
    const serialize = rowSerializer(this.buffer, format, columns);
    const read = (node: Node) => {
      const row = rescue ? this.readRescuing(rows, node) : shape(rows.read(node) as Record<string, unknown>);
      try {
        this.addSlowly(() => serialize(row));
      } catch (error) {
        throw withPosition(error, node._errorDetails);
      }
      this.noteMatches((index) => hasValue(row, columns[index]));
    };
    this.reader = { pattern: mapping.pattern, probes: mapping.probes, needsNamespaces: mapping.needsNamespaces, read };
  }

  protected programFor({ selectorNamespaces }: Scope): Program | null {
    if (kindsOfRecord(this.mapping)) return null;
    const layout = layoutOf(this.mapping, selectorNamespaces, this.columns, this.rescue, this.outer.keys);
    return layout && new Program([layout], this.isForParquet);
  }

  protected walk(walker: Walker, tape: Tape, start: number, scope: Scope, parent: Frame<unknown>): boolean {
    const { outer } = this;
    if (outer.keys.length > 0 && !outer.giveTo(walker, tape, start, scope, parent)) return false;
    return walker.writeRow(tape, start, scope);
  }

  protected override takeWalked(): Uint8Array {
    const { outer, columns } = this;
    this.noteMatches((index) =>
      outer.keys.includes(columns[index].key)
        ? outer.matched.has(columns[index].key)
        : (this.walker as Walker).hasMatched(index),
    );
    return super.takeWalked();
  }

  private readRescuing(mapping: Mapping<unknown>, node: Node): Record<string, unknown> {
    const { row, rescued } = new RescuedRecord(mapping, node, this.isForParquet ? checkParquetRange : null);
    row[this.columns[this.columns.length - 1].key] = rescued;
    return row;
  }

  private noteMatches(hasMatch: (index: number) => boolean): void {
    if (!this.unmatched.some(hasMatch)) return;
    for (const index of this.unmatched) this.notes.matched[index] ||= hasMatch(index);
    this.unmatched = this.unmatched.filter((index) => !this.notes.matched[index]);
  }
}

function mixedContentIn(record: Node): string | null {
  for (const element of record.traverse()) if (!element.isLeaf && !isBlank(element.value ?? "")) return element.path;
  return null;
}

class ObjectWriter extends TwoPathWriter {
  readonly reader: RowReader<void>;

  constructor(pattern: Selector) {
    super();
    const read = (record: Node) => {
      const json = jsonOfPlain(record.toObject());
      if (json.includes('"#text"')) this.notes.prose ??= mixedContentIn(record);
      this.addSlowly(() => this.buffer.addText(`${escapeControls(json)}\n`));
    };
    this.reader = { pattern, read };
  }

  protected programFor(): Program {
    return new Program([], false);
  }

  /** The first mixed content is left to the slow path, which notes its path. */
  protected walk(walker: Walker, tape: Tape, start: number, scope: Scope): boolean {
    return walker.writeObject(tape, start, scope, this.notes.prose !== null);
  }
}

/** Writes row bytes of table 0. `columns` are the mapping's, in the order in which they are wanted, and then that of `rescue`. */
export async function rowWriter(
  mapping: Mapping<unknown>,
  format: Encoding["format"],
  columns: readonly Column[] = columnsOf(mapping),
  rescue = false,
): Promise<RecordWriter> {
  return new RowWriter(mapping, format, columns, rescue);
}

/** Writes lines of NDJSON, each of which is a record's `toObject()`. */
export const objectWriter = (pattern: Selector): RecordWriter => new ObjectWriter(pattern);
