// How SQLite and PostgreSQL differ in their names and types.

import { hashOf } from "../../util/hash.js";
import { toUtf8 } from "../../util/runtime/node.js";
import type { Column } from "../columns.js";

export type Dialect = "postgres" | "sqlite";

export const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/**
 * A column of SQLite turns text that looks like a number into one, and rounds it, unless its type is TEXT or none. So
 * the long numbers have none: each is a number if that is exact, and else text.
 */
const TYPES: Record<Column["type"], Record<Dialect, string>> = {
  text: { postgres: "text", sqlite: "TEXT" },
  unknown: { postgres: "json", sqlite: "TEXT" },
  struct: { postgres: "json", sqlite: "TEXT" },
  boolean: { postgres: "boolean", sqlite: "BOOLEAN" },
  integer: { postgres: "bigint", sqlite: "INTEGER" },
  bigInteger: { postgres: "numeric", sqlite: "" },
  decimal: { postgres: "numeric", sqlite: "REAL" },
  fixed: { postgres: "numeric", sqlite: "REAL" },
  bigFixed: { postgres: "numeric", sqlite: "" },
  double: { postgres: "double precision", sqlite: "REAL" },
  day: { postgres: "date", sqlite: "TEXT" },
  date: { postgres: "timestamptz", sqlite: "TEXT" },
  localTime: { postgres: "timestamp", sqlite: "TEXT" },
};

export const sqlTypeOf = (type: Column["type"], dialect: Dialect): string => TYPES[type][dialect];

/** PostgreSQL cuts a longer name without an error. SQLite has no limit. */
const MAX_NAME_BYTES = 63;
const KEPT_START_BYTES = 20;
const HASH_LENGTH = 6;
const SYSTEM_COLUMNS = new Set(["tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"]);

/** As many of the first characters as have `limit` bytes. */
function leading(characters: readonly string[], limit: number): string[] {
  let bytes = 0;
  return characters.filter((character) => {
    bytes += toUtf8(character).length;
    return bytes <= limit;
  });
}

/** A long name keeps its start and its end, which say most. It loses whole words if it can, and else gets a hash. */
function shorten(name: string): string {
  const bytes = toUtf8(name);
  if (bytes.length <= MAX_NAME_BYTES) return name;
  const [first, ...words] = name.split("_");
  for (let from = 1; from < words.length - 1; from++) {
    const shorter = [first, ...words.slice(from)].join("_");
    if (toUtf8(shorter).length <= MAX_NAME_BYTES) return shorter;
  }
  const start = leading([...name], KEPT_START_BYTES);
  const end = leading([...name].reverse(), MAX_NAME_BYTES - KEPT_START_BYTES - HASH_LENGTH - 2).reverse();
  return `${start.join("")}_${hashOf(bytes).slice(0, HASH_LENGTH)}_${end.join("")}`;
}

/** The nearest name that the database allows for a table or an index. `_xml_` begins the bookkeeping tables. */
export function allowedTableName(name: string, dialect: Dialect): string {
  const isReserved = (dialect === "sqlite" ? /^(?:_xml_|sqlite_)/i : /^_xml_/).test(name);
  return allowedName(isReserved ? `x_${name}` : name, dialect);
}

export const allowedColumnName = (name: string, dialect: Dialect): string =>
  allowedName(dialect === "postgres" && SYSTEM_COLUMNS.has(name) ? `${name}_` : name, dialect);

function allowedName(name: string, dialect: Dialect): string {
  const printable = name.toWellFormed().replaceAll("\0", "_") || "_";
  return dialect === "postgres" ? shorten(printable) : printable;
}

/** Two names are the same to the database if this gives the same for both. */
export const foldName = (name: string, dialect: Dialect): string =>
  dialect === "sqlite" ? name.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase()) : name;

/** Hands out names that differ from each other, and from those taken, in more than case. */
export class NamePool {
  private readonly taken: Set<string>;
  private readonly allow: (name: string) => string;

  constructor(taken: readonly string[], allow: (name: string) => string) {
    this.taken = new Set(taken.map((name) => name.toLowerCase()));
    this.allow = allow;
  }

  take(wanted: string): string {
    let name = this.allow(wanted);
    for (let number = 2; this.taken.has(name.toLowerCase()); number++) name = this.allow(`${wanted}_${number}`);
    this.taken.add(name.toLowerCase());
    return name;
  }

  /** Names that need no change are served first, so that a changed one never displaces them. */
  takeAll(wanted: readonly string[]): Map<string, string> {
    const isAllowed = (name: string) => this.allow(name) === name;
    const ordered = [...wanted.filter(isAllowed), ...wanted.filter((name) => !isAllowed(name))];
    return new Map(ordered.map((name) => [name, this.take(name)]));
  }
}
