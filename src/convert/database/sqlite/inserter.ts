// Row bytes into INSERT statements.

import { givesDates } from "../../../mapping/converters.js";
import { keepsDigits } from "../../../mapping/exact.js";
import { double } from "../../../mapping/spellings.js";
import type { Column } from "../../columns.js";
import { headAt } from "../../encode/flat.js";
import { toIsoDate } from "../../encode/iso-dates.js";
import { NULL } from "../../rows/codes.js";
import type { Insertion } from "../connection.js";
import { columnList } from "../ddl.js";
import type { Sqlite, Statement, Value } from "./driver.js";

/** Twice as fast as one, and as fast as a hundred. */
const ROWS_PER_STATEMENT = 20;
/** A statement takes memory for each value, so wide tables get fewer rows. */
const VALUES_PER_STATEMENT = 400;
const MINUS = 0x2d;
const ZERO = 0x30;
const SMALL_T = 0x74;

/** `latin1` is `bytes` as a string. Cutting that is several times quicker than decoding each value. */
type Reader = (bytes: Buffer, latin1: string, start: number, end: number) => Value;

const readText: Reader = (bytes, latin1, start, end) => {
  for (let at = start; at < end; at++) if (bytes[at] > 0x7f) return bytes.toString("utf8", start, end);
  return latin1.slice(start, end);
};

const readInteger: Reader = (bytes, _latin1, start, end) => {
  const isNegative = bytes[start] === MINUS;
  let value = 0;
  for (let at = isNegative ? start + 1 : start; at < end; at++) value = value * 10 + (bytes[at] - ZERO);
  return isNegative ? -value : value;
};

/** An INTEGER or a REAL if that holds all the digits, and else the text. */
function exactNumber(text: string): Value {
  const [whole, fraction = ""] = text.split(".");
  if (/[^0]/.test(fraction)) return keepsDigits(text) ? Number(text) : text;
  const value = BigInt(whole);
  return BigInt.asIntN(64, value) === value ? value : text;
}

const fromAscii =
  (convert: (text: string) => Value): Reader =>
  (_bytes, latin1, start, end) =>
    convert(latin1.slice(start, end));

function readerOf(type: Column["type"]): Reader {
  if (type === "integer") return readInteger;
  if (type === "boolean") return (bytes, _latin1, start) => Number(bytes[start] === SMALL_T);
  // Their converters accept only what a double holds.
  if (type === "decimal" || type === "fixed") return fromAscii(Number);
  if (type === "bigInteger" || type === "bigFixed") return fromAscii(exactNumber);
  // SQLite would store NaN as NULL.
  if (type === "double") return fromAscii((text) => (text === "NaN" ? text : double(text)));
  return givesDates(type) ? fromAscii((text) => toIsoDate(text, type)) : readText;
}

/** Inserts into one table. */
export class Inserter {
  private readonly readers: readonly Reader[];
  private readonly prepare: (rows: number) => Statement;
  private readonly rowsPerStatement: number;
  private one: Statement | undefined;
  private many: Statement | undefined;

  constructor(sqlite: Sqlite, { target, table }: Insertion) {
    this.readers = table.columns.map(({ type }) => readerOf(type));
    this.rowsPerStatement = Math.min(ROWS_PER_STATEMENT, Math.ceil(VALUES_PER_STATEMENT / table.columns.length));
    const row = `(${table.columns.map(() => "?").join(",")})`;
    // Without OR FAIL, SQLite keeps a journal for each statement of several rows, to undo that one alone.
    const start = `INSERT OR FAIL INTO ${target} (${columnList(table)}) VALUES `;
    this.prepare = (rows) => sqlite.prepare(start + Array(rows).fill(row).join(","));
  }

  insert(blocks: readonly Buffer[]): void {
    const { readers } = this;
    const values: Value[] = Array(readers.length * this.rowsPerStatement).fill(null);
    let count = 0;
    for (const bytes of blocks) {
      const latin1 = bytes.toString("latin1");
      for (let at = 0; at < bytes.length; ) {
        for (const read of readers) {
          const head = headAt(bytes, at);
          at += 4;
          if (head === NULL) values[count++] = null;
          else {
            values[count++] = read(bytes, latin1, at, at + head);
            at += head;
          }
        }
        if (count < values.length) continue;
        this.many ??= this.prepare(this.rowsPerStatement);
        this.many.run(...values);
        count = 0;
      }
    }
    for (let at = 0; at < count; at += readers.length) {
      this.one ??= this.prepare(1);
      this.one.run(...values.slice(at, at + readers.length));
    }
  }
}
