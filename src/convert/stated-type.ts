// Holds the values of a caller's own converter to the type that its field states. A value is spelled as XML would have
// it, and must then pass the built-in converter of that type.

import { isPromise } from "../api/parse.js";
import { type ColumnType, converterOfColumn } from "../mapping/column-type.js";
import type { BuiltIn } from "../mapping/converters.js";
import { spellDate, spellLocalTime } from "../mapping/dates.js";
import { reject, spellDouble } from "../mapping/spellings.js";
import { asString } from "../selector/values.js";
import { messageOf, quoted } from "../util/errors.js";
import { storerOf } from "./encode/parquet/types.js";

type Convert = (text: string) => unknown;

const JSON_DECIMAL = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

function spellTime(type: ColumnType["type"], value: Date): string {
  const text = (type === "day" ? spellDate(value) : spellLocalTime(value)) ?? reject("the date is invalid");
  return type === "date" ? `${text}Z` : text;
}

/** It throws if the type is for another kind of value. */
function spell({ type }: ColumnType, value: unknown): string {
  switch (type) {
    case "text":
      if (typeof value !== "string") reject("expected a string");
      return /\p{Surrogate}/u.test(value) ? reject("UTF-8 cannot hold half a surrogate pair") : value;
    case "boolean":
      return typeof value === "boolean" ? String(value) : reject("expected a boolean");
    case "date":
    case "day":
    case "localTime":
      return value instanceof Date ? spellTime(type, value) : reject("expected a Date");
    case "double":
      return typeof value === "number" ? spellDouble(value) : reject("expected a number");
  }
  if (typeof value === "bigint") return String(value);
  if (type === "bigFixed" && typeof value === "string")
    return JSON_DECIMAL.test(value) ? value : reject("expected a decimal such as -1234.5");
  if (typeof value !== "number") reject("expected a number");
  const isRounded = Number.isInteger(value) && !Number.isSafeInteger(value) && type !== "decimal";
  return isRounded ? reject("a number this large may have lost digits; return a bigint") : asString(value);
}

function describe(value: unknown): string {
  if (typeof value === "string") return `the string ${quoted(value)}`;
  if (value instanceof Date) return value.toJSON() ?? "a Date";
  return Object(value) === value ? "an object" : String(value);
}

/** Makes a value's text into what `rowSerializer` takes. */
function readerOf(column: BuiltIn, isForParquet: boolean): Convert {
  const convert = converterOfColumn(column);
  const { store } = storerOf({ key: "", isList: false, columns: [], ...column });
  return (text) => {
    const value = convert(text);
    store(value as never);
    return isForParquet ? value : text;
  };
}

/** A converter that gives the values of `convert` ready for `rowSerializer`, and throws for one that does not fit. */
export function withStatedType(convert: Convert, column: ColumnType, isForParquet: boolean): Convert {
  const read = column.type === "text" ? String : readerOf(column, isForParquet);
  return (text) => {
    const value = convert(text) ?? null;
    if (value === null || isPromise(value)) return value;
    try {
      return read(spell(column, value));
    } catch (cause) {
      reject(`its converter gives ${describe(value)}, which does not fit the type ${column.type}: ${messageOf(cause)}`);
    }
  };
}
