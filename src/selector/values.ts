// XPath's four types, and its rules for converting and comparing them.

import { type Item, textOf } from "./items.js";

/** The value of an XPath expression that is not a path, such as `count(a)`. */
export type Scalar = string | number | boolean;
export type Value = Scalar | Item[];
export type Comparison = "=" | "!=" | "<" | "<=" | ">" | ">=";

const MIRRORED = { "=": "=", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<=" } as const;

/** As `xs:double`, which is how XPath 2 reads numbers. */
const NUMBER = /^[ \t\r\n]*[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|INF)[ \t\r\n]*$/;

export function asBoolean(value: Value): boolean {
  return typeof value === "object" ? value.length > 0 : Boolean(value);
}

export function asNumber(value: Value): number {
  if (typeof value === "number" || typeof value === "boolean") return Number(value);
  const text = asString(value);
  if (!NUMBER.test(text)) return Number.NaN;
  const number = Number(text);
  return Number.isNaN(number) ? Number(text.replace("INF", "Infinity")) : number;
}

export function asString(value: Value): string {
  if (typeof value === "object") return value.length > 0 ? textOf(value[0]) : "";
  return typeof value === "number" ? withoutExponent(String(value)) : String(value);
}

function withoutExponent(number: string): string {
  const match = /^(-?)(\d)\.?(\d*)e([-+]\d+)$/.exec(number);
  if (!match) return number;
  const [, sign, first, rest, exponent] = match;
  const power = Number(exponent);
  return sign + (power > 0 ? first + rest.padEnd(power, "0") : `0.${"0".repeat(-power - 1)}${first}${rest}`);
}

function areEqual(left: Scalar, right: Scalar): boolean {
  if (typeof left === "boolean" || typeof right === "boolean") return asBoolean(left) === asBoolean(right);
  return typeof left === "number" || typeof right === "number" ? asNumber(left) === asNumber(right) : left === right;
}

function compareScalars(operator: Comparison, left: Scalar, right: Scalar): boolean {
  if (operator === "=" || operator === "!=") return areEqual(left, right) === (operator === "=");
  const a = asNumber(left);
  const b = asNumber(right);
  return operator === "<" ? a < b : operator === "<=" ? a <= b : operator === ">" ? a > b : a >= b;
}

/** 3.4 Booleans: a set compares true when any of its items does. */
export function compareValues(operator: Comparison, left: Value, right: Value): boolean {
  if (typeof left !== "object")
    return typeof right !== "object"
      ? compareScalars(operator, left, right)
      : compareValues(MIRRORED[operator], right, left);
  if (typeof right === "boolean") return compareScalars(operator, asBoolean(left), right);
  if (typeof right === "object") {
    const rights = right.map(textOf);
    return left.map(textOf).some((a) => rights.some((b) => compareScalars(operator, a, b)));
  }
  for (let index = 0; index < left.length; index++)
    if (compareScalars(operator, textOf(left[index]), right)) return true;
  return false;
}

/** JavaScript's `<` compares UTF-16 units, which puts an emoji before U+E000 to U+FFFF. */
function byCodePoint(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

export const isNonNumericString = (value: Value): boolean => typeof value === "string" && !NUMBER.test(value);

/** Compares strings and items by their text, as XPath 2.0 does. A number or boolean is compared as ever. */
export function compareTexts(operator: Comparison, left: Value, right: Value): boolean {
  if (typeof left === "object") return left.some((item) => compareTexts(operator, textOf(item), right));
  if (typeof right === "object") return right.some((item) => compareTexts(operator, left, textOf(item)));
  return typeof left === "string" && typeof right === "string"
    ? compareScalars(operator, byCodePoint(left, right), 0)
    : compareScalars(operator, left, right);
}
