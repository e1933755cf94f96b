// CREATE TABLE statements. This file also runs in browsers.

import type { Column } from "../columns.js";
import type { Table } from "../tables/store.js";
import { allowedTableName, type Dialect, NamePool, quote, sqlTypeOf } from "./dialect.js";
import { hasParentId, layOut, parentsFirst, type SqlColumn, type SqlTable } from "./layout.js";

export const references = (parent: string): string => ` REFERENCES ${quote(parent)} ("_id")`;

export const columnList = ({ columns }: SqlTable): string => columns.map(({ sqlName }) => quote(sqlName)).join(", ");

export const columnDefinition = ({ sqlName }: SqlColumn, type: string): string => `${quote(sqlName)} ${type}`.trimEnd();

/** `target` is quoted already, and `types` has one for each column. */
export function createTable(target: string, table: SqlTable, types: readonly string[], hasKeys: boolean): string {
  const keyOf = ({ key }: SqlColumn) =>
    key === "_id" ? " PRIMARY KEY" : key === "_parent_id" && table.parent !== null ? references(table.parent) : "";
  const lines = table.columns.map((column, at) => columnDefinition(column, types[at]) + (hasKeys ? keyOf(column) : ""));
  return `CREATE TABLE ${target} (\n  ${lines.join(",\n  ")}\n)`;
}

/** Indexes share their names with tables, so these begin with `_`. */
export const createIndex = (target: string, { sqlName }: SqlTable, names: NamePool): string =>
  `CREATE INDEX ${quote(names.take(`_${sqlName}_parent_id`))} ON ${target} ("_parent_id")`;

/** DuckDB reads a bare `numeric` as one with three digits after the point, and rounds to that. */
function portableTypeOf({ type, scale = 0 }: Column, dialect: Dialect): string {
  const sqlType = sqlTypeOf(type, dialect);
  if (sqlType !== "numeric") return sqlType;
  return type === "decimal" ? "double precision" : `numeric(38, ${scale})`;
}

/** Statements that create the tables with their keys, parents first. PostgreSQL's also run in SQLite and DuckDB. */
export function createStatements(tables: readonly Table[], dialect: Dialect): string {
  const layout = layOut(tables, dialect);
  const columnsOf = new Map(tables.map(({ name, columns }) => [name, columns]));
  const indexNames = new NamePool(
    layout.map(({ sqlName }) => sqlName),
    (name) => allowedTableName(name, dialect),
  );
  const statementsOf = (table: SqlTable) => {
    const target = quote(table.sqlName);
    const types = (columnsOf.get(table.name) ?? []).map((column) => portableTypeOf(column, dialect));
    const index = hasParentId(table) ? `${createIndex(target, table, indexNames)};\n` : "";
    return `${createTable(target, table, types, true)};\n${index}`;
  };
  return parentsFirst(layout).map(statementsOf).join("\n");
}
