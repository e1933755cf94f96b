// The Parquet type of each kind of column, and how a row's value becomes a stored one.

import { reject } from "../../../mapping/spellings.js";
import { asString } from "../../../selector/values.js";
import type { Column } from "../../columns.js";
import type { Struct } from "./thrift.js";

/** What the schema says of a type, in the numbers of parquet.thrift. */
export interface Type {
  readonly physical?: number;
  readonly length?: number;
  /** For readers that are older than logical types. */
  readonly converted?: number;
  readonly logical?: Struct;
  readonly scale?: number;
  readonly precision?: number;
}

type LeafType = Type & { readonly physical: number };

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

const PHYSICAL = { BOOLEAN: 0, INT32: 1, INT64: 2, DOUBLE: 5, BYTE_ARRAY: 6, FIXED_LEN_BYTE_ARRAY: 7 };
const CONVERTED = { UTF8: 0, LIST: 3, DECIMAL: 5, DATE: 6, TIMESTAMP_MILLIS: 9, JSON: 19 };
const LOGICAL = { STRING: 1, LIST: 3, DECIMAL: 5, DATE: 6, TIMESTAMP: 8, JSON: 12 };
const MILLIS: Struct = { 1: {} };

export const LIST: Type = { converted: CONVERTED.LIST, logical: { [LOGICAL.LIST]: {} } };

const timestamp = (isAdjustedToUTC: boolean): LeafType => ({
  physical: PHYSICAL.INT64,
  converted: CONVERTED.TIMESTAMP_MILLIS,
  logical: { [LOGICAL.TIMESTAMP]: { 1: isAdjustedToUTC, 2: MILLIS } },
});

const UNSCALED: Record<Exclude<Column["type"], "fixed" | "bigFixed">, LeafType> = {
  text: { physical: PHYSICAL.BYTE_ARRAY, converted: CONVERTED.UTF8, logical: { [LOGICAL.STRING]: {} } },
  unknown: { physical: PHYSICAL.BYTE_ARRAY, converted: CONVERTED.JSON, logical: { [LOGICAL.JSON]: {} } },
  boolean: { physical: PHYSICAL.BOOLEAN },
  // Parquet has no struct without members, so this says only that it is there.
  struct: { physical: PHYSICAL.BOOLEAN },
  integer: { physical: PHYSICAL.INT64 },
  bigInteger: { physical: PHYSICAL.INT64 },
  decimal: { physical: PHYSICAL.DOUBLE },
  double: { physical: PHYSICAL.DOUBLE },
  day: { physical: PHYSICAL.INT32, converted: CONVERTED.DATE, logical: { [LOGICAL.DATE]: {} } },
  date: timestamp(true),
  localTime: timestamp(false),
};

const precisionOf = ({ type, scale = 0 }: Column): number =>
  type === "fixed" && scale < SAFE_DIGITS ? SHORT_DECIMAL : LONG_DECIMAL;

/** For a column that has no columns of its own. */
export function typeOf(column: Column): LeafType {
  const { type, scale = 0 } = column;
  if (type !== "fixed" && type !== "bigFixed") return UNSCALED[type];
  const precision = precisionOf(column);
  const stored =
    precision === SHORT_DECIMAL
      ? { physical: PHYSICAL.INT64 }
      : { physical: PHYSICAL.FIXED_LEN_BYTE_ARRAY, length: 16 };
  const logical = { [LOGICAL.DECIMAL]: { 1: scale, 2: precision } };
  return { ...stored, converted: CONVERTED.DECIMAL, scale, precision, logical };
}

function decimalStorer(precision: number, scale: number): Storer {
  const isShort = precision === SHORT_DECIMAL;
  const limit = 10n ** BigInt(precision);
  const factor = Number(`1e${scale}`);
  const advice = isShort ? `use bigFixed(${scale})` : "keep it as text";
  const fromDigits = (digits: string): bigint => {
    const [whole, fraction = ""] = digits.replace(/^[+-]/, "").split(".");
    const units = BigInt(whole + fraction.slice(0, scale).padEnd(scale, "0"));
    if (units >= limit) reject(`it has ${precision - scale} digits before the point; ${advice}`);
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
    : reject(`it has 64 bits; use bigFixed(0) for up to ${LONG_DECIMAL} digits, or keep it as text`);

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
