// The statements of one load, from its first table to its commit.
//
// Rows go into staging tables, so what was there stays whole and readable, whatever a resumable job has committed. The
// last transaction then renames them, or with `append` copies their rows into the tables that exist. Only a load into
// SQLite that cannot be resumed writes to the tables themselves: it is one transaction, and renaming is slow there.

import type { Load, LoadedDocument, StoreOptions } from "../tables/store.js";
import { slices, type UnfinishedLoad } from "./bookkeeping.js";
import type { Connection, Insertion } from "./connection.js";
import type { Contents } from "./contents.js";
import { columnDefinition, columnList, createIndex, createTable } from "./ddl.js";
import { allowedTableName, foldName, NamePool, quote, sqlTypeOf } from "./dialect.js";
import { hasParentId, layOut, parentsFirst, type SqlTable, widen } from "./layout.js";
import { FOREIGN_KEY } from "./postgres/connection.js";
import * as refusals from "./refusals.js";
import { dropLeftovers, stagingName, stagingTables } from "./staging.js";

/** About how many rows SQLite copies in the time that it takes to parse one table's definition. */
const ROWS_COPIED_PER_PARSE = 10;

const sqlNames = (tables: readonly SqlTable[]): string[] => tables.map(({ sqlName }) => sqlName);

export class Loader {
  private readonly connection: Connection;
  private readonly contents: Contents;
  private readonly options: StoreOptions;
  private readonly load: Load;
  private readonly dataset: string;
  private readonly isStaged: boolean;
  /** By the indexes that blocks have. */
  private readonly layout: readonly SqlTable[];
  /** Each table's position when parents come first. The keys are in that order. */
  private readonly positions: ReadonlyMap<SqlTable, number>;
  /** The tables that the dataset had. */
  private readonly earlier: readonly SqlTable[];
  /** With `append`, the same by their `sqlName`. */
  private readonly kept: ReadonlyMap<string, SqlTable>;
  private readonly resumed: UnfinishedLoad | undefined;
  /** The unfinished loads that have nothing to do with this one. */
  private readonly unrelated: readonly UnfinishedLoad[];
  private readonly number: number;
  /** The tables that are ready for rows. */
  private readonly started = new Set<SqlTable>();
  /** Of the tables that were there, the folded names of those that this load has dropped. */
  private readonly removed = new Set<string>();

  constructor(connection: Connection, contents: Contents, options: StoreOptions, load: Load) {
    this.connection = connection;
    this.contents = contents;
    this.options = options;
    this.load = load;
    this.dataset = load.tables[0].name;
    this.isStaged = options.job !== undefined || connection.dialect === "postgres";
    this.earlier = contents.datasets.find(({ name }) => name === this.dataset)?.tables ?? [];
    this.kept = new Map(options.append ? this.earlier.map((table) => [table.sqlName, table]) : []);
    this.layout = layOut(load.tables, connection.dialect, [...this.kept.values()]);
    this.positions = new Map(parentsFirst(this.layout).map((table, position) => [table, position]));

    const { unfinishedLoads, relations } = contents;
    const names = new Set(sqlNames(this.layout).map(this.fold));
    this.resumed = load.isResumed ? unfinishedLoads.find(({ job }) => job === options.job) : undefined;
    this.unrelated = unfinishedLoads.filter(
      ({ job, tables }) => job !== options.job && !sqlNames(tables).some((name) => names.has(this.fold(name))),
    );
    const used = [...unfinishedLoads.map(({ number }) => number), ...stagingTables(relations).map(({ load }) => load)];
    this.number = this.resumed?.number ?? used.reduce((most, number) => Math.max(most, number), 0) + 1;
  }

  async begin(): Promise<void> {
    const { connection, contents, options, resumed } = this;
    const superseded = contents.unfinishedLoads.filter((load) => load !== resumed && !this.unrelated.includes(load));
    const other = superseded.find(({ job }) => job !== options.job);
    if (other && !options.replace) throw refusals.isUnfinished(other.dataset, other.number);
    if (resumed) this.findStarted(resumed);
    const certain = this.layout.filter((table, at) => !this.load.isSparse || at === 0 || this.started.has(table));
    this.checkNames(certain);
    this.checkTypes();
    await this.checkDependents(this.inTheWayOf(certain));

    await connection.begin();
    await contents.bookkeeping.create();
    for (const { number } of superseded) await contents.bookkeeping.forgetLoad(number);
    if (this.isStaged) return;
    await this.remove(this.inTheWayOf(certain));
    await this.widenKept();
  }

  /** Says where a table's blocks go, and creates that table at first. */
  async insertionOf(index: number, blocks: readonly Buffer[]): Promise<Insertion> {
    const table = this.layout[index];
    await this.start(table);
    return { target: this.targetOf(table), table, blocks };
  }

  async save(state: unknown): Promise<void> {
    const { connection, number, dataset, layout } = this;
    const tables = layout.map((table) => ({ ...table, isStarted: this.started.has(table) }));
    await this.contents.bookkeeping.putLoad({ number, job: this.options.job as string, dataset, tables, state });
    await connection.commit();
    await connection.begin();
  }

  async commit(documents: readonly LoadedDocument[]): Promise<void> {
    const { connection, contents } = this;
    if (!this.load.isSparse) for (const table of this.layout) if (!this.isKept(table)) await this.start(table);
    const tables = [...this.positions.keys()].filter((table) => this.started.has(table));
    const inTheWay = this.inTheWayOf(tables);
    const keptLoads = this.unrelated.map(({ number }) => number);
    const isLarge =
      tables.length + inTheWay.length + stagingTables(contents.relations).length > connection.tablesPerTransaction;

    // From here on a large load commits rows that its saved state does not cover, so it must not be resumed.
    await contents.bookkeeping.forgetLoad(this.number);
    try {
      await this.publish(tables, inTheWay, isLarge);
      await this.record(tables, documents);
      if (!isLarge) await dropLeftovers(connection, keptLoads);
      await connection.commit();
    } catch (error) {
      if (isLarge) await this.cleanUpAfterFailure();
      throw error;
    }
    // The load has succeeded. What cannot be dropped now is dropped by the next one.
    if (isLarge) await dropLeftovers(connection, keptLoads).catch(() => {});
  }

  private readonly fold = (name: string): string => foldName(name, this.connection.dialect);

  private isKept({ sqlName }: SqlTable): boolean {
    return this.kept.has(sqlName);
  }

  private stagingNameOf(table: SqlTable): string {
    return stagingName(this.number, this.positions.get(table) as number);
  }

  private targetOf(table: SqlTable): string {
    return this.connection.qualify(this.isStaged ? this.stagingNameOf(table) : table.sqlName);
  }

  /** A staging table that has gone would take its rows with it, unnoticed. */
  private findStarted({ number, tables }: UnfinishedLoad): void {
    const now = this.layout.map((table) => ({
      ...table,
      isStarted: this.contents.find(this.stagingNameOf(table)) !== undefined,
    }));
    if (JSON.stringify(now) !== JSON.stringify(tables)) throw refusals.cannotResume(number);
    for (const [at, { isStarted }] of now.entries()) if (isStarted) this.started.add(this.layout[at]);
  }

  private checkNames(tables: readonly SqlTable[]): void {
    const taken = tables.flatMap((table) => (this.isKept(table) ? [] : (this.contents.find(table.sqlName) ?? [])));
    const other = taken.find(({ isTable }) => !isTable);
    if (other) throw refusals.notATable(other.name);
    if (taken.length === 0 || this.options.replace) return;
    const names = taken.map(({ name }) => name);
    throw this.options.append ? refusals.notOurs(names, this.dataset) : refusals.tablesExist(names);
  }

  private checkTypes(): void {
    const sqlType = (type: Parameters<typeof sqlTypeOf>[0]) => sqlTypeOf(type, this.connection.dialect);
    for (const table of this.layout) {
      const before = new Map(this.kept.get(table.sqlName)?.columns.map((column) => [column.key, column]));
      for (const column of table.columns) {
        const earlier = before.get(column.key);
        if (earlier && sqlType(earlier.type) !== sqlType(column.type))
          throw refusals.typeChanged(table, column, earlier);
      }
    }
  }

  private async checkDependents(names: readonly string[]): Promise<void> {
    const dependents = names.length > 0 ? await this.connection.dependents(names) : [];
    if (dependents.length > 0) throw refusals.hasDependents(dependents);
  }

  /** What `replace` has yet to drop: the dataset's earlier tables, parents first, and any that have these names. */
  private inTheWayOf(tables: readonly SqlTable[]): string[] {
    if (!this.options.replace) return [];
    const found = sqlNames([...this.earlier, ...tables]).flatMap((name) => this.contents.find(name)?.name ?? []);
    return [...new Set(found)].filter((name) => !this.removed.has(this.fold(name)));
  }

  private async start(table: SqlTable): Promise<void> {
    if (this.started.has(table)) return;
    this.checkNames([table]);
    this.started.add(table);
    if (!this.isStaged && this.isKept(table)) return;
    if (!this.isStaged && this.contents.find(table.sqlName)) await this.remove(this.inTheWayOf([table]));
    await this.create(table, this.targetOf(table));
  }

  private async create(table: SqlTable, target: string): Promise<void> {
    const { dialect } = this.connection;
    const types = table.columns.map(({ type }) => sqlTypeOf(type, dialect));
    // SQLite cannot add keys later, and PostgreSQL loads twice as fast without them.
    await this.connection.query(createTable(target, table, types, dialect === "sqlite"));
  }

  /** Dropping a table takes many of PostgreSQL's locks, and renaming it one. So a large load drops them afterwards. */
  private async remove(names: readonly string[], isLarge = false): Promise<void> {
    if (names.length === 0) return;
    const { connection } = this;
    const aside = names.map((_, at) => stagingName(this.number, this.layout.length + at));
    if (isLarge) for (const [at, name] of names.entries()) await this.rename(name, aside[at]);
    await this.checkDependents(isLarge ? aside : names);
    if (!isLarge) await connection.drop(names);
    for (const name of names) this.removed.add(this.fold(name));
  }

  private async rename(from: string, to: string): Promise<void> {
    await this.connection.query(`ALTER TABLE ${this.connection.qualify(from)} RENAME TO ${quote(to)}`);
  }

  /** Adds the columns that the dataset's tables lack, and drops the foreign key of one that has got a second parent. */
  private async widenKept(): Promise<void> {
    const { connection } = this;
    for (const table of this.layout) {
      const before = this.kept.get(table.sqlName);
      if (!before) continue;
      const after = widen(before, table);
      if (after.parent !== before.parent) await connection.dropForeignKey(before);
      for (const column of after.columns.slice(before.columns.length)) {
        const definition = columnDefinition(column, sqlTypeOf(column.type, connection.dialect));
        await connection.query(`ALTER TABLE ${connection.qualify(table.sqlName)} ADD COLUMN ${definition}`);
      }
    }
  }

  /** Gives the tables, which come parents first, their keys and their names. */
  private async publish(tables: readonly SqlTable[], inTheWay: readonly string[], isLarge: boolean): Promise<void> {
    const { connection } = this;
    const { dialect } = connection;
    const added = tables.filter((table) => !this.isKept(table));
    const taken = [...(await connection.relations()).map(({ name }) => name), ...sqlNames(this.layout)];
    const indexNames = new NamePool(taken, (name) => allowedTableName(name, dialect));
    if (dialect === "postgres") await this.addKeys(added, indexNames, isLarge);
    if (this.isStaged) await this.swap(tables, inTheWay, isLarge);

    for (const table of this.layout.filter(hasParentId)) {
      const before = this.kept.get(table.sqlName);
      const lacksIndex = before ? !hasParentId(before) : dialect === "sqlite" && this.started.has(table);
      if (lacksIndex) await connection.query(createIndex(connection.qualify(table.sqlName), table, indexNames));
    }
  }

  /** PostgreSQL's staging tables get their keys while readers still have the old tables. */
  private async addKeys(tables: readonly SqlTable[], indexNames: NamePool, isLarge: boolean): Promise<void> {
    const { connection } = this;
    const byName = new Map(tables.map((table) => [table.sqlName, table]));
    for (const some of slices(tables, connection.tablesPerTransaction)) {
      if (isLarge) await this.releaseLocks();
      for (const table of some) {
        const target = this.targetOf(table);
        const primaryKey = quote(indexNames.take(`_${table.sqlName}_pkey`));
        await connection.query(`ALTER TABLE ${target} ADD CONSTRAINT ${primaryKey} PRIMARY KEY ("_id")`);
        if (hasParentId(table)) await connection.query(createIndex(target, table, indexNames));
        const parent = byName.get(table.parent ?? "");
        if (parent) await this.addForeignKey(target, this.targetOf(parent));
      }
    }
    if (isLarge) await this.releaseLocks();
  }

  private async swap(tables: readonly SqlTable[], inTheWay: readonly string[], isLarge: boolean): Promise<void> {
    const { connection } = this;
    await this.remove(inTheWay, isLarge);
    await this.widenKept();
    for (const table of tables) {
      const target = connection.qualify(table.sqlName);
      if (this.isKept(table)) await this.copyStaged(table, target);
      else if (await this.isCopyQuicker(table)) {
        await this.create(table, target);
        await this.copyStaged(table, target);
      } else {
        await this.rename(this.stagingNameOf(table), table.sqlName);
        if (connection.dialect === "postgres" && table.parent !== null && this.kept.has(table.parent))
          await this.addForeignKey(target, connection.qualify(table.parent));
      }
    }
  }

  /** SQLite parses the whole schema for each table that it renames, which takes a minute for 2,000 of them. */
  private async isCopyQuicker(table: SqlTable): Promise<boolean> {
    if (this.connection.dialect !== "sqlite") return false;
    const rows = ROWS_COPIED_PER_PARSE * this.started.size;
    return (await this.connection.query(`SELECT 1 FROM ${this.targetOf(table)} LIMIT 1 OFFSET ${rows}`)).length === 0;
  }

  private async copyStaged(table: SqlTable, target: string): Promise<void> {
    const columns = columnList(table);
    await this.connection.query(`INSERT INTO ${target} (${columns}) SELECT ${columns} FROM ${this.targetOf(table)}`);
  }

  private async addForeignKey(child: string, parent: string): Promise<void> {
    await this.connection.query(
      `ALTER TABLE ${child} ADD CONSTRAINT ${FOREIGN_KEY} FOREIGN KEY ("_parent_id") REFERENCES ${parent} ("_id")`,
    );
  }

  private async releaseLocks(): Promise<void> {
    await this.connection.commit();
    await this.connection.begin();
  }

  /** A large load has committed staging tables that no run will use. */
  private async cleanUpAfterFailure(): Promise<void> {
    try {
      await this.connection.query("ROLLBACK");
      const saved = await this.contents.bookkeeping.unfinishedLoads();
      await dropLeftovers(
        this.connection,
        saved.map(({ number }) => number),
      );
    } catch {
      // The next load drops them.
    }
  }

  private async record(tables: readonly SqlTable[], documents: readonly LoadedDocument[]): Promise<void> {
    const { dataset, kept } = this;
    const { bookkeeping, datasets } = this.contents;
    const stored = new Map(kept);
    for (const table of this.layout) {
      const before = kept.get(table.sqlName);
      if (before) stored.set(table.sqlName, widen(before, table));
    }
    for (const table of tables) if (!this.isKept(table)) stored.set(table.sqlName, table);
    await bookkeeping.putDataset({ name: dataset, mapping: this.load.mapping, tables: [...stored.values()] });
    if (kept.size === 0) await bookkeeping.forgetDocuments(dataset);
    await bookkeeping.addDocuments(dataset, documents);

    // Another dataset may list a table that we have replaced, or one that the user dropped before we took its name.
    const ours = new Set([...stored.keys()].map(this.fold));
    const isOurs = ({ sqlName }: SqlTable) => ours.has(this.fold(sqlName));
    for (const other of await bookkeeping.datasets())
      if (other.name !== dataset && other.tables.some(isOurs))
        await bookkeeping.putDataset({ ...other, tables: other.tables.filter((table) => !isOurs(table)) });
    for (const other of datasets)
      if (other.name !== dataset && other.tables.some(isOurs))
        this.options.onWarning?.(refusals.tookTables(sqlNames(other.tables.filter(isOurs)), other.name));
  }
}
