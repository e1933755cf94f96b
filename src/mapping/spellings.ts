// Numbers and booleans as XML Schema spells them. Other text is a RangeError.

import { asString } from "../selector/values.js";

const INTEGER = /^[ \t\r\n]*[+-]?\d+[ \t\r\n]*$/;
const DECIMAL = /^[ \t\r\n]*[+-]?(?=\.?\d)(\d*)(?:\.(\d*))?[ \t\r\n]*$/;
const BOOLEAN = /^[ \t\r\n]*(?:(true|1)|false|0)[ \t\r\n]*$/;
const DOUBLE = /^[ \t\r\n]*(?:([+-]?)INF|NaN|[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)[ \t\r\n]*$/;
/** A double holds any decimal of this many digits. */
const SAFE_DIGITS = 15;

export function refuse(reason: string): never {
  throw new RangeError(reason);
}

/** `xs:integer`, as far as a number holds it exactly. */
export function integer(text: string): number {
  if (!INTEGER.test(text)) refuse("expected an integer");
  const value = Number(text);
  if (!Number.isSafeInteger(value))
    refuse("a number cannot hold this integer exactly; keep it as a string, or use the converter bigInteger");
  return value || 0;
}

/** `xs:integer`, of any size. */
export function bigInteger(text: string): bigint {
  return INTEGER.test(text) ? BigInt(text) : refuse("expected an integer");
}

/** `xs:decimal`, as far as the number prints with the same digits. */
export function decimal(text: string): number {
  const [, whole, fraction = ""] =
    DECIMAL.exec(text) ??
    refuse(`expected a decimal such as -1234.5${DOUBLE.test(text) ? "; the converter double reads this" : ""}`);
  const value = Number(text);
  if (whole.length + fraction.length <= SAFE_DIGITS) return value;
  const lastDigit = [...fraction].findLastIndex((digit) => digit !== "0");
  const digits = (whole.replace(/^0+/, "") || "0") + (lastDigit < 0 ? "" : `.${fraction.slice(0, lastDigit + 1)}`);
  return asString(Math.abs(value)) === digits
    ? value
    : refuse("a number cannot hold all these digits; keep it as a string, or round it with the converter double");
}

/** An `xs:decimal` without the space around it, if no digit but 0 comes more than `scale` places after the point. */
export function digitsOf(text: string, scale: number): string {
  const [, , fraction = ""] = DECIMAL.exec(text) ?? refuse("expected a decimal such as -1234.5");
  if (fraction.length > scale && /[^0]/.test(fraction.slice(scale)))
    refuse(`expected at most ${scale} ${scale === 1 ? "digit" : "digits"} after the point`);
  return text.trim();
}

/** `xs:double`: the nearest number, with exponents, `INF` and `NaN`. */
export function double(text: string): number {
  const [, signOfInfinity] = DOUBLE.exec(text) ?? refuse("expected a number such as -1234.5, 4.1e-05 or INF");
  return Number(signOfInfinity === undefined ? text : `${signOfInfinity}Infinity`);
}

export const spellDouble = (value: number): string =>
  Object.is(value, -0) ? "-0" : String(value).replace("Infinity", "INF");

/** `xs:boolean`. */
export function boolean(text: string): boolean {
  return (BOOLEAN.exec(text) ?? refuse("expected true, false, 1 or 0"))[1] !== undefined;
}
