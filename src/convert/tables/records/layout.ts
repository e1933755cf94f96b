// The tables of an ordinary mapping. Each list is a table, and all else is columns of the nearest table above it:
//
//   { id, seller: { name }, tags: [] } of `product`   →   product(id, seller_name), tags(value)

import { builtInOf } from "../../../mapping/converters.js";
import type { Conversion } from "../../../mapping/fields.js";
import { kindsOfRecord, RECORD_KEY } from "../../../mapping/kinds.js";
import { Mapping } from "../../../mapping/mapping.js";
import { Names } from "../../../mapping/tables/names.js";
import { MAX_COLUMNS } from "../../../mapping/tables/rules.js";
import { compilePattern, stepsFrom } from "../../../selector/pattern.js";
import type { Selector } from "../../../selector/selector.js";
import { localNameOf } from "../../../util/grammar.js";
import type { Column } from "../../columns.js";
import type { Table } from "../store.js";

type Keys = readonly string[];
/** Finds a value in what a row is made of: a record's row object, or an item of a list. */
type Getter = (item: unknown) => unknown;
type Type = Pick<Column, "type" | "scale">;

interface Cell extends Type {
  readonly keys: Keys;
  readonly get: Getter;
}

interface List {
  readonly get: Getter;
  readonly tableFor: (item: unknown) => RecordTable;
}

export interface RecordTable {
  readonly index: number;
  readonly parent: RecordTable | null;
  /** From its parent's row to its list. */
  readonly keys: Keys;
  readonly cells: Cell[];
  readonly lists: List[];
}

/** Finds the table of a record's row object. */
export type TopFinder = (row: unknown) => RecordTable;

const GENERATED = ["_id", "_parent_id", "_rescued"];

const itself: Getter = (item) => item;
const member =
  (outer: Getter, key: string): Getter =>
  (item) =>
    (outer(item) as Record<string, unknown> | null | undefined)?.[key];

class Layout {
  readonly tables: RecordTable[] = [];
  /** The tables that hold the rest of their parents' columns. */
  readonly continuations = new Set<RecordTable>();

  addTable(parent: RecordTable | null, keys: Keys): RecordTable {
    const table = { index: this.tables.length, parent, keys, cells: [], lists: [] };
    this.tables.push(table);
    return table;
  }

  addValue(table: RecordTable, conversion: Conversion, keys: Keys, get: Getter): void {
    const addCell = (type: Type) => table.cells.push({ ...type, keys: keys.length > 0 ? keys : ["value"], get });
    if (conversion.of === "kinds") {
      const getKind = member(get, "kind");
      table.cells.push({ type: "text", keys: [...keys, "kind"], get: getKind });
      for (const [kind, reader] of Object.entries(conversion.readers)) {
        const ifOfKind: Getter = (item) => (getKind(item) === kind ? get(item) : null);
        this.addValue(table, { of: "element", reader }, [...keys, kind], member(ifOfKind, "value"));
      }
    } else if (conversion.of === "markup") addCell({ type: "text" });
    else if (conversion.of === "text")
      addCell(
        conversion.convert
          ? (conversion.column ?? builtInOf(conversion.convert) ?? { type: "unknown" })
          : { type: "text" },
      );
    else if (conversion.reader instanceof Mapping) this.addFields(table, conversion.reader.fields, keys, get);
    else addCell({ type: "unknown" });
  }

  /** Adds the top table, or one for each of several mappings by key. */
  addRecord(mapping: Mapping<unknown>): TopFinder {
    const kinds = kindsOfRecord(mapping);
    if (!kinds) {
      const top = this.addTable(null, [recordNameOf(mapping.pattern)]);
      this.addFields(top, mapping.fields, [], itself);
      return () => top;
    }
    const keyed = member(itself, RECORD_KEY);
    const shared = mapping.fields.filter(({ key }) => key !== RECORD_KEY);
    const byKind = new Map<unknown, RecordTable>();
    for (const [kind, reader] of Object.entries(kinds)) {
      const top = this.addTable(null, [kind]);
      this.addValue(top, { of: "element", reader }, [], member(keyed, "value"));
      this.addFields(top, shared, [], itself);
      byKind.set(kind, top);
    }
    const getKind = member(keyed, "kind");
    return (row) => byKind.get(getKind(row)) as RecordTable;
  }

  private addFields(table: RecordTable, fields: Mapping<unknown>["fields"], keys: Keys, get: Getter): void {
    for (const { key, field } of fields)
      if (field.count === "many") this.addList(table, field.conversion, [...keys, key], member(get, key));
      else this.addValue(table, field.conversion, [...keys, key], member(get, key));
  }

  private addList(parent: RecordTable, conversion: Conversion, keys: Keys, get: Getter): void {
    if (conversion.of !== "kinds") {
      const table = this.addTable(parent, keys);
      this.addValue(table, conversion, [], itself);
      parent.lists.push({ get, tableFor: () => table });
      return;
    }
    const byKind = new Map<unknown, RecordTable>();
    for (const [kind, reader] of Object.entries(conversion.readers)) {
      const table = this.addTable(parent, [...keys, kind]);
      this.addValue(table, { of: "element", reader }, [], member(itself, "value"));
      byKind.set(kind, table);
    }
    parent.lists.push({ get, tableFor: (item) => byKind.get(member(itself, "kind")(item)) as RecordTable });
  }

  /** Moves the columns for which a table has no room into child tables, which get one row for each of its own. */
  splitWideTables(): void {
    for (const table of [...this.tables])
      for (let number = 2; table.cells.length > MAX_COLUMNS; number++) {
        const rest = this.addTable(table, [`part${number}`]);
        rest.cells.push(...table.cells.splice(MAX_COLUMNS, MAX_COLUMNS));
        table.lists.push({ get: (item) => [item], tableFor: () => rest });
        this.continuations.add(rest);
      }
  }
}

/** The local name of the pattern's elements, if they all have the same. */
function recordNameOf(pattern: Selector): string {
  const lastSteps = compilePattern(pattern, null, null, 0).flatMap((first) => stepsFrom(first).slice(-1));
  const [name, ...others] = new Set(lastSteps.map(({ test }) => localNameOf(test)));
  return name === "*" || others.length > 0 ? "record" : name;
}

/** A key may be any text, but a table's name must be fit for a file, and must not look like a bookkeeping table's. */
const tableNameOf = (keys: Keys): string =>
  keys
    .join("_")
    .replace(/[/\\\p{Cc}]/gu, "_")
    .replace(/^[_.]+/, "") || "unnamed";

const column = (key: string, type: Type): Column => ({ key, ...type, isList: false, columns: [] });

/** On a clash, a key keeps its name before nested keys do. */
function columnsOf({ parent, cells }: RecordTable): Column[] {
  const names = new Names(GENERATED);
  const byDepth = [...cells].sort((a, b) => a.keys.length - b.keys.length);
  const nameOf = new Map(
    byDepth.map((cell) => [cell, names.take(cell.keys.join("_").replace(/\p{Cc}/gu, "_") || "unnamed")]),
  );
  return [
    ...GENERATED.slice(0, parent ? 2 : 1).map((key) => column(key, { type: "integer" })),
    ...cells.map((cell) =>
      column(nameOf.get(cell) as string, { type: cell.type, ...(cell.scale !== undefined && { scale: cell.scale }) }),
    ),
  ];
}

/** `topFor` says how a row object becomes rows of the `tables`. With `rescue`, the first has the column `_rescued`. */
export function layOutRecords(mapping: Mapping<unknown>, rescue: boolean): { topFor: TopFinder; tables: Table[] } {
  const layout = new Layout();
  const topFor = layout.addRecord(mapping);
  layout.splitWideTables();

  const depthOf = ({ parent, keys }: RecordTable): number => keys.length + (parent ? depthOf(parent) : 0);
  const taken = new Names([]);
  const names: string[] = [];
  for (const table of [...layout.tables].sort((a, b) => depthOf(a) - depthOf(b))) {
    const words = [...(table.parent ? [names[table.parent.index]] : []), ...table.keys];
    const wishes = words.map((_, index) => tableNameOf(words.slice(-1 - index)));
    names[table.index] = taken.take(...wishes.slice(layout.continuations.has(table) ? 1 : 0));
  }
  const tables = layout.tables.map((table) => ({
    name: names[table.index],
    columns: [...columnsOf(table), ...(rescue && !table.parent ? [column("_rescued", { type: "unknown" })] : [])],
    parents: table.parent ? [names[table.parent.index]] : [],
  }));
  return { topFor, tables };
}
