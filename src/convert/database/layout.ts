// The names, types and foreign keys that a load's tables get in a database. The bookkeeping stores them as JSON.

import type { Column } from "../columns.js";
import type { Table } from "../tables/store.js";
import { allowedColumnName, allowedTableName, type Dialect, NamePool } from "./dialect.js";

export interface SqlColumn {
  /** As in the mapping. */
  readonly key: string;
  readonly sqlName: string;
  readonly type: Column["type"];
}

export interface SqlTable {
  /** As in the mapping. */
  readonly name: string;
  readonly sqlName: string;
  /** The `sqlName` of the table that the foreign key refers to, if there is one. */
  readonly parent: string | null;
  readonly columns: readonly SqlColumn[];
}

export const hasParentId = ({ columns }: SqlTable): boolean => columns.some(({ key }) => key === "_parent_id");

/** Gives each wanted name the one that it had before, or else a free one. */
function assignNames(wanted: readonly string[], earlier: Map<string, string>, allow: (name: string) => string) {
  const added = new NamePool([...earlier.values()], allow).takeAll(wanted.filter((name) => !earlier.has(name)));
  return (name: string) => (earlier.get(name) ?? added.get(name)) as string;
}

/** By name, the one parent of each table that has just one. Tables in a ring get none, since none could come first. */
function onlyParents(tables: readonly Table[]): Map<string, string> {
  const parents = new Map(tables.flatMap(({ name, parents }) => (parents.length === 1 ? [[name, parents[0]]] : [])));
  const isInRing = (name: string) => {
    const above = new Set<string>();
    for (let at = parents.get(name); at !== undefined && !above.has(at); at = parents.get(at)) above.add(at);
    return above.size > 1 && above.has(name);
  };
  return new Map([...parents].filter(([name]) => !isInRing(name)));
}

/** Lays out the tables, in their order. Tables and columns that are among the `earlier` ones keep their names. */
export function layOut(tables: readonly Table[], dialect: Dialect, earlier: readonly SqlTable[] = []): SqlTable[] {
  const tableName = assignNames(
    tables.map(({ name }) => name),
    new Map(earlier.map(({ name, sqlName }) => [name, sqlName])),
    (name) => allowedTableName(name, dialect),
  );
  const earlierColumns = new Map(earlier.map(({ name, columns }) => [name, columns]));
  const parents = onlyParents(tables);
  return tables.map(({ name, columns }) => {
    const columnName = assignNames(
      columns.map(({ key }) => key),
      new Map(earlierColumns.get(name)?.map(({ key, sqlName }) => [key, sqlName])),
      (key) => allowedColumnName(key, dialect),
    );
    const parent = parents.get(name);
    return {
      name,
      sqlName: tableName(name),
      parent: parent === undefined ? null : tableName(parent),
      columns: columns.map(({ key, type }) => ({ key, sqlName: columnName(key), type })),
    };
  });
}

/** The tables in their order, except that each comes after the one that its foreign key refers to. */
export function parentsFirst(tables: readonly SqlTable[]): SqlTable[] {
  const left = new Map(tables.map((table) => [table.sqlName, table]));
  return tables.flatMap(({ sqlName }) => {
    const chain: SqlTable[] = [];
    for (let table = left.get(sqlName); table; table = left.get(table.parent ?? "")) {
      left.delete(table.sqlName);
      chain.unshift(table);
    }
    return chain;
  });
}

/** A table after an append. It keeps all that it had, and its foreign key only if that still holds. */
export function widen(earlier: SqlTable, later: SqlTable): SqlTable {
  const keys = new Set(earlier.columns.map(({ key }) => key));
  return {
    ...earlier,
    parent: earlier.parent === later.parent ? earlier.parent : null,
    columns: [...earlier.columns, ...later.columns.filter(({ key }) => !keys.has(key))],
  };
}
