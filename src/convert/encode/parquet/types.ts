// The Parquet type of each kind of column, and how a row's value becomes a stored one.

import type { ParquetWriter } from "hyparquet-writer/src/parquet-writer.js";
import { refuse } from "../../../mapping/spellings.js";
import { asString } from "../../../selector/values.js";
import type { Column } from "../../columns.js";

export type SchemaElement = ParquetWriter["schema"][number];
type Element = Omit<SchemaElement, "name"> & Required<Pick<SchemaElement, "type">>;

export interface Storer {
  /** In bytes. */
  readonly width: 1 | 4 | 8 | 16;
  /** A value that does not fit is a RangeError. A 64-bit integer may come as a number, where that is exact. */
  store(value: never): number | bigint | boolean;
}

const MILLISECONDS_A_DAY = 86_400_000;
/** A double holds any decimal of this many digits. */
const SAFE_DIGITS = 15;
const SAFE_LIMIT = 10 ** SAFE_DIGITS;
const SHORT_DECIMAL = 18;
const LONG_DECIMAL = 38;

const timestamp = (isAdjustedToUTC: boolean): Element => ({
  type: "INT64",
  converted_type: "TIMESTAMP_MILLIS",
  logical_type: { type: "TIMESTAMP", isAdjustedToUTC, unit: "MILLIS" },
});

const UNSCALED: Record<Exclude<Column["type"], "fixed" | "bigFixed">, Element> = {
  text: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
  unknown: { type: "BYTE_ARRAY", converted_type: "JSON", logical_type: { type: "JSON" } },
  boolean: { type: "BOOLEAN" },
  // Parquet has no struct without members, so this says only that it is there.
  struct: { type: "BOOLEAN" },
  integer: { type: "INT64" },
  bigInteger: { type: "INT64" },
  decimal: { type: "DOUBLE" },
  double: { type: "DOUBLE" },
  day: { type: "INT32", converted_type: "DATE", logical_type: { type: "DATE" } },
  date: timestamp(true),
  localTime: timestamp(false),
};

const precisionOf = ({ type, scale = 0 }: Column): number =>
  type === "fixed" && scale < SAFE_DIGITS ? SHORT_DECIMAL : LONG_DECIMAL;

/** For a column that has no columns of its own. */
export function elementOf(column: Column): Element {
  const { type, scale = 0 } = column;
  if (type !== "fixed" && type !== "bigFixed") return UNSCALED[type];
  const precision = precisionOf(column);
  const physical: Element =
    precision === SHORT_DECIMAL ? { type: "INT64" } : { type: "FIXED_LEN_BYTE_ARRAY", type_length: 16 };
  const logical_type = { type: "DECIMAL", precision, scale } as const;
  return { ...physical, converted_type: "DECIMAL", precision, scale, logical_type };
}

function decimalStorer(precision: number, scale: number): Storer {
  const isShort = precision === SHORT_DECIMAL;
  const limit = 10n ** BigInt(precision);
  const factor = Number(`1e${scale}`);
  const advice = isShort ? `use bigFixed(${scale})` : "keep it as text";
  const fromDigits = (digits: string): bigint => {
    const [whole, fraction = ""] = digits.replace(/^[+-]/, "").split(".");
    const units = BigInt(whole + fraction.slice(0, scale).padEnd(scale, "0"));
    if (units >= limit) refuse(`it has ${precision - scale} digits before the point; ${advice}`);
    return digits.startsWith("-") ? -units : units;
  };
  return {
    width: isShort ? 8 : 16,
    store(value: number | string) {
      if (typeof value === "string") return fromDigits(value);
      const units = Math.round(value * factor);
      return isShort && Math.abs(units) < SAFE_LIMIT ? units : fromDigits(asString(value));
    },
  };
}

const storeBigInteger = (value: bigint): bigint =>
  BigInt.asIntN(64, value) === value
    ? value
    : refuse(`it has 64 bits; use bigFixed(0) for up to ${LONG_DECIMAL} digits, or keep it as text`);

/** For a column that is not text, unknown or a struct. Only "decimal" and "double" are stored as doubles. */
export function storerOf(column: Column): Storer {
  switch (column.type) {
    case "fixed":
    case "bigFixed":
      return decimalStorer(precisionOf(column), column.scale ?? 0);
    case "bigInteger":
      return { width: 8, store: storeBigInteger };
    case "day":
      return { width: 4, store: (value: Date) => value.getTime() / MILLISECONDS_A_DAY };
    case "date":
    case "localTime":
      return { width: 8, store: (value: Date) => value.getTime() };
    default:
      return { width: column.type === "boolean" ? 1 : 8, store: (value: number | boolean) => value };
  }
}
