// Parses numbers and booleans in the lexical forms of XML Schema. Other text is a RangeError.

import { asString } from "../selector/values.js";

const INTEGER = /^[ \t\r\n]*[+-]?\d+[ \t\r\n]*$/;
const DECIMAL = /^[ \t\r\n]*[+-]?(?=\.?\d)(\d*)(?:\.(\d*))?[ \t\r\n]*$/;
const BOOLEAN = /^[ \t\r\n]*(?:(true|1)|false|0)[ \t\r\n]*$/;
const DOUBLE = /^[ \t\r\n]*(?:([+-]?)INF|NaN|[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)[ \t\r\n]*$/;
/** A double holds any decimal of this many digits. */
const SAFE_DIGITS = 15;

export function reject(reason: string): never {
  throw new RangeError(reason);
}

/**
 * Converts an `xs:integer`, such as `-42`, to a number.
 *
 * @throws RangeError for other text, or an integer that a number cannot hold exactly. Use `bigInteger` for those.
 * @example
 * one("@id", integer);
 */
export function integer(text: string): number {
  if (!INTEGER.test(text)) reject("expected an integer");
  const value = Number(text);
  if (!Number.isSafeInteger(value))
    reject("a number cannot hold this integer exactly; keep it as a string, or use the converter bigInteger");
  return value || 0;
}

/**
 * Converts an `xs:integer` of any size to a bigint.
 *
 * @throws RangeError for other text.
 */
export function bigInteger(text: string): bigint {
  return INTEGER.test(text) ? BigInt(text) : reject("expected an integer");
}

/**
 * Converts an `xs:decimal`, such as `-1234.5`, to a number.
 *
 * @throws RangeError for other text, including exponents, or if the number would lose digits. See also `double`.
 * @example
 * one("price", decimal);
 */
export function decimal(text: string): number {
  const [, whole, fraction = ""] =
    DECIMAL.exec(text) ??
    reject(`expected a decimal such as -1234.5${DOUBLE.test(text) ? "; the converter double reads this" : ""}`);
  const value = Number(text);
  if (whole.length + fraction.length <= SAFE_DIGITS) return value;
  const lastDigit = [...fraction].findLastIndex((digit) => digit !== "0");
  const digits = (whole.replace(/^0+/, "") || "0") + (lastDigit < 0 ? "" : `.${fraction.slice(0, lastDigit + 1)}`);
  return asString(Math.abs(value)) === digits
    ? value
    : reject("a number cannot hold all these digits; keep it as a string, or round it with the converter double");
}

/** Checks that an `xs:decimal` has only zeros past `scale` digits after the point, and returns it trimmed. */
export function digitsOf(text: string, scale: number): string {
  const [, , fraction = ""] = DECIMAL.exec(text) ?? reject("expected a decimal such as -1234.5");
  if (fraction.length > scale && /[^0]/.test(fraction.slice(scale)))
    reject(`expected at most ${scale} ${scale === 1 ? "digit" : "digits"} after the point`);
  return text.trim();
}

/**
 * Converts an `xs:double`, such as `4.1e-05`, `INF` or `NaN`, to the nearest number.
 *
 * @throws RangeError for other text.
 */
export function double(text: string): number {
  const [, signOfInfinity] = DOUBLE.exec(text) ?? reject("expected a number such as -1234.5, 4.1e-05 or INF");
  return Number(signOfInfinity === undefined ? text : `${signOfInfinity}Infinity`);
}

export const spellDouble = (value: number): string =>
  Object.is(value, -0) ? "-0" : String(value).replace("Infinity", "INF");

/**
 * Converts an `xs:boolean`: `true`, `false`, `1` or `0`.
 *
 * @throws RangeError for other text.
 */
export function boolean(text: string): boolean {
  return (BOOLEAN.exec(text) ?? reject("expected true, false, 1 or 0"))[1] !== undefined;
}
