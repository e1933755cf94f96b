// The Parquet type of each kind of column, and how a row's value becomes a stored one.

import type { ParquetWriter } from "hyparquet-writer/src/parquet-writer.js";
import { refuse } from "../../mapping/spellings.js";
import { asString } from "../../selector/values.js";
import type { Column } from "../columns.js";
import { jsonOfUnknown } from "../json.js";
import {
  type Plain,
  plainBoolean,
  plainDouble,
  plainInt32,
  plainInt64,
  plainInt128,
  plainText,
  type Stored,
} from "./plain.js";

export type SchemaElement = ParquetWriter["schema"][number];

export interface LeafType {
  readonly element: Omit<SchemaElement, "name"> & Required<Pick<SchemaElement, "type">>;
  readonly plain: Plain;
  /** A value that does not fit is a RangeError. */
  readonly store: (value: never) => Stored;
}

const MILLISECONDS_A_DAY = 86_400_000;
/** A double holds any decimal of this many digits. */
const SAFE_DIGITS = 15;
const SAFE_LIMIT = 10 ** SAFE_DIGITS;
const SHORT_DECIMAL = 18;
const LONG_DECIMAL = 38;

const same = (value: Stored): Stored => value;

const INT64 = { element: { type: "INT64" }, plain: plainInt64, store: same } as const;
const DOUBLE: LeafType = { element: { type: "DOUBLE" }, plain: plainDouble, store: same };
const BOOLEAN: LeafType = { element: { type: "BOOLEAN" }, plain: plainBoolean, store: same };

const timestampType = (isAdjustedToUTC: boolean): LeafType => ({
  element: {
    type: "INT64",
    converted_type: "TIMESTAMP_MILLIS",
    logical_type: { type: "TIMESTAMP", isAdjustedToUTC, unit: "MILLIS" },
  },
  plain: plainInt64,
  store: (value: Date) => value.getTime(),
});

const UNSCALED: Record<Exclude<Column["type"], "fixed" | "bigFixed">, LeafType> = {
  text: {
    element: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
    plain: plainText,
    store: same,
  },
  unknown: {
    element: { type: "BYTE_ARRAY", converted_type: "JSON", logical_type: { type: "JSON" } },
    plain: plainText,
    store: jsonOfUnknown,
  },
  boolean: BOOLEAN,
  // Parquet has no struct without members, so this says only that it is there.
  struct: { ...BOOLEAN, store: () => true },
  integer: INT64,
  bigInteger: {
    ...INT64,
    store: (value: bigint) =>
      BigInt.asIntN(64, value) === value
        ? value
        : refuse(`it has 64 bits; use bigFixed(0) for up to ${LONG_DECIMAL} digits, or keep it as text`),
  },
  decimal: DOUBLE,
  double: DOUBLE,
  day: {
    element: { type: "INT32", converted_type: "DATE", logical_type: { type: "DATE" } },
    plain: plainInt32,
    store: (value: Date) => value.getTime() / MILLISECONDS_A_DAY,
  },
  date: timestampType(true),
  localTime: timestampType(false),
};

function decimalType(precision: number, scale: number): LeafType {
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
  const logical_type = { type: "DECIMAL", precision, scale } as const;
  const physical = isShort ? INT64.element : ({ type: "FIXED_LEN_BYTE_ARRAY", type_length: 16 } as const);
  return {
    element: { ...physical, converted_type: "DECIMAL", precision, scale, logical_type },
    plain: isShort ? plainInt64 : plainInt128,
    store(value: number | string) {
      if (typeof value === "string") return fromDigits(value);
      const units = Math.round(value * factor);
      return isShort && Math.abs(units) < SAFE_LIMIT ? units : fromDigits(asString(value));
    },
  };
}

export function leafTypeOf({ type, scale = 0 }: Column): LeafType {
  if (type !== "fixed" && type !== "bigFixed") return UNSCALED[type];
  return decimalType(type === "fixed" && scale < SAFE_DIGITS ? SHORT_DECIMAL : LONG_DECIMAL, scale);
}
