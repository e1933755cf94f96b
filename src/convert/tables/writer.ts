// Records, and all around them, to row bytes of related tables. Wasm takes each table's element that is whole on a
// tape, at any depth, and the shredder takes the rest.

import type { RecordCursor } from "../../api/record-cursor.js";
import type { RowReader } from "../../api/row-readers.js";
import { hasSimd } from "../../backends/simd/machine.js";
import type { Tape } from "../../backends/tape/tape.js";
import type { Visitor } from "../../engine/match/visitor.js";
import { type ColumnRule, type ElementRule, ruleFor, type TableRules } from "../../mapping/tables/rules.js";
import type { Node } from "../../tree/node.js";
import type { Scope } from "../../tree/scope.js";
import type { Limits } from "../../util/limits.js";
import type { Encoding } from "../encode/encoder.js";
import { storerOf } from "../encode/parquet/types.js";
import { TwoPathWriter } from "../rows/index.js";
import { Program } from "../rows/program.js";
import { rowSerializer } from "../rows/serializer.js";
import type { Walker } from "../rows/walker.js";
import type { Batch, OpenRows } from "../rows/writer.js";
import { spelledAsWritten } from "../writable.js";
import { layoutOfTables } from "./layout.js";
import { canJoin, type HandOver, merge, type OpenElements, type OpenRow } from "./open-elements.js";
import { Shredder, type ShredderHost } from "./shredder.js";

/** From each path to its texts. The paths are sorted, since threads may meet them in another order. */
function rescuedObject({ rescued }: OpenRow): Record<string, string[]> | null {
  if (rescued.length === 0) return null;
  const byPath = new Map<string, string[]>();
  for (const [path, text] of rescued) byPath.get(path)?.push(text) ?? byPath.set(path, [text]);
  return Object.fromEntries([...byPath].sort(([a], [b]) => (a < b ? -1 : 1)));
}

export class TablesWriter extends TwoPathWriter implements OpenRows, ShredderHost {
  readonly reader: RowReader<void>;
  readonly openRows: OpenRows = this;
  readonly visitor: Visitor;
  private readonly rules: TableRules;
  private readonly encoding: Encoding;
  private readonly baseId: number;
  private readonly shredder: Shredder;
  private readonly serializers: ((row: unknown) => void)[] = [];
  private readonly rulesOfNodes = new WeakMap<Node, ElementRule | null>();
  private program: Program | undefined;
  private cursor!: RecordCursor;
  private tableRows = new Map<number, number>();
  /** The tables of the shredder's rows that are not yet counted there. */
  private readonly shredded: number[] = [];
  private inherited!: OpenElements;
  /** The element that the visitor has left last. If it is a record, its rows are written already. */
  private visited: Node | null = null;
  /** Whether the shredder has been shown nothing since the last record. */
  private isAtRecord = true;

  /** `baseId` is the id of an element at the beginning of the source. */
  constructor(rules: TableRules, encoding: Encoding, baseId: number) {
    super();
    const shredder = new Shredder(rules, this);
    this.rules = rules;
    this.encoding = encoding;
    this.baseId = baseId;
    this.shredder = shredder;
    this.reader = {
      pattern: rules.pattern,
      needsNamespaces: Boolean(rules.json.namespaces),
      read: (node) => this.read(node),
    };
    const moved = () => {
      this.isAtRecord = false;
      return shredder;
    };
    this.visitor = {
      seesOutside: !rules.json.onlyRecords,
      wantsWhole: (node) => this.ruleOf(node)?.isWhole ?? false,
      take: (tape, start, scope) => {
        const isTaken = hasSimd() && this.tryWalk(tape, start, scope);
        moved();
        return isTaken;
      },
      enter: (node) => moved().enter(node),
      text: (text, owner) => {
        const before = shredder.open.elements.at(-1)?.text;
        shredder.text(text, owner);
        if (shredder.open.elements.at(-1)?.text !== before) moved();
      },
      leave: (node) => {
        this.visited = node;
        moved().leave(node);
      },
      whole: (node) => moved().whole(node),
    };
  }

  get limits(): Limits {
    return this.cursor.pump.settings.limits;
  }

  get firstId(): number {
    return this.baseId + (this.cursor.pump.documentPosition?.offset ?? 0);
  }

  /** What Parquet's types cannot hold, a database's cannot either. */
  check({ name, type, convert }: ColumnRule, text: string): void {
    const value = convert(text);
    if (type) storerOf({ key: name, isList: false, columns: [], ...type }).store(value as never);
  }

  write(row: OpenRow): void {
    const { format, tables } = this.encoding;
    const { columns } = this.rules.tables[row.table];
    const values: unknown[] = row.cells.map((text, index) => {
      const { type, convert } = columns[index];
      if (text === null || !type) return text;
      return format === "parquet" || type.type === "boolean" ? convert(text) : spelledAsWritten(type, text);
    });
    const byIndex = () => tables[row.table].map((column, index) => ({ ...column, key: String(index) }));
    this.serializers[row.table] ??= rowSerializer(this.buffer, format, byIndex(), row.table);
    this.drainWalker();
    this.serializers[row.table]([...values, rescuedObject(row)]);
    this.shredded.push(row.table);
    this.notes.matched[0] ||= row.rescued.length > 0;
  }

  override take(): Batch {
    const batch = super.take();
    const { tableRows } = this;
    this.countRows(this.shredded.splice(0));
    this.tableRows = new Map();
    return { ...batch, tableRows };
  }

  get state(): object | null {
    return this.isAtRecord ? this.shredder.open : null;
  }

  restore(state: object): void {
    this.shredder.open = state as OpenElements;
  }

  attach(cursor: RecordCursor, isInThread: boolean): void {
    this.cursor = cursor;
    if (!isInThread) return;
    const ancestors: Node[] = [];
    for (let node = cursor.pump.builder.current; node && this.visitor.seesOutside; node = node._up)
      ancestors.push(node);
    // The pump comes to the checkpoint's document only when it reads.
    const offset = cursor.tracker.handed.boundary.document?.offset ?? 0;
    this.shredder.inherit(ancestors.reverse(), this.baseId + offset);
    const { open } = this.shredder;
    this.inherited = { ...open, elements: [...open.elements], rows: [...open.rows] };
  }

  handOver(): HandOver {
    return { inherited: this.inherited, kept: this.shredder.inherited, end: this.shredder.open };
  }

  join(handedOver: object): boolean {
    const { shredder } = this;
    const { open } = shredder;
    const part = handedOver as HandOver;
    if (!canJoin(open, part)) return false;
    merge(open, part);
    while (open.elements.length > part.kept) shredder.leave(null);
    open.rows.push(...part.end.rows.slice(open.rows.length));
    open.elements.push(...part.end.elements.slice(part.kept));
    Object.assign(open, { shift: part.end.shift, lastId: part.end.lastId });
    this.isAtRecord = true;
    return true;
  }

  close(): void {
    while (this.shredder.open.elements.length > 0) this.shredder.leave(null);
  }

  protected programFor(): Program {
    this.program ??= new Program(layoutOfTables(this.rules), this.encoding.format === "parquet");
    return this.program;
  }

  protected walk(walker: Walker, tape: Tape, start: number, scope: Scope): boolean {
    const { shredder } = this;
    const { rule, open } = shredder;
    const uri = rule?.children.usesNamespaces ? this.cursor.pump.builder.namespaceAt(start) : "";
    const table = rule?.childFor(tape.nameAt(start), uri)?.table;
    if (!table || tape.nameTable.isEntity) return false;
    walker.firstId = this.firstId + open.shift;
    if (!walker.writeTableRows(tape, start, scope, table.index, open.rows.at(-1)?.id ?? null)) return false;
    shredder.addChild();
    this.isAtRecord = true;
    return true;
  }

  protected override takeWalked(): Uint8Array {
    this.countRows((this.walker as Walker).takeRowTables());
    return super.takeWalked();
  }

  private countRows(tables: ArrayLike<number>): void {
    for (let at = 0, run = 0; at < tables.length; at = run) {
      while (tables[run] === tables[at]) run++;
      this.tableRows.set(tables[at], (this.tableRows.get(tables[at]) ?? 0) + run - at);
    }
  }

  /** A record that does not fit leaves nothing behind. */
  private read(record: Node): void {
    const { shredder, buffer, shredded } = this;
    const { open } = shredder;
    this.isAtRecord = true;
    this.drainWalker();
    const [length, rows] = [buffer.length, shredded.length];
    // Only a record that is no row itself changes the rows around it.
    const isRow = record === this.visited || ruleFor(record, shredder.rule)?.table;
    const before = isRow ? { ...open, elements: [...open.elements], rows: [...open.rows] } : structuredClone(open);
    try {
      if (record !== this.visited) shredder.whole(record);
    } catch (error) {
      [buffer.length, shredded.length] = [length, rows];
      open.elements.length = before.elements.length;
      open.rows.length = before.rows.length;
      if (!isRow) for (const [index, row] of before.rows.entries()) Object.assign(open.rows[index], row);
      Object.assign(open, { shift: before.shift, lastId: before.lastId });
      throw error;
    }
    this.count++;
    this.slowCount++;
  }

  /** By its ancestors alone, since the shredder may not have come to it yet. */
  private ruleOf(node: Node): ElementRule | null {
    const { rulesOfNodes } = this;
    const parent = node._up;
    const isBelow = parent !== null && (this.visitor.seesOutside || rulesOfNodes.has(parent));
    if (!rulesOfNodes.has(node)) rulesOfNodes.set(node, ruleFor(node, isBelow ? this.ruleOf(parent) : this.rules.top));
    return rulesOfNodes.get(node) ?? null;
  }
}
