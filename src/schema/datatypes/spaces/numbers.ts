// Decimals of any length, compared digit by digit, and floating-point numbers.

import { afterDigits, afterSign, afterZeros, beforeZeros, compareDigits, MINUS, POINT } from "./digits.js";
import type { Comparison, Rule, Space } from "./space.js";

function isInteger(source: string, from: number, to: number): boolean {
  const start = afterSign(source, from, to);
  return start < to && afterDigits(source, start, to) === to;
}

/** -1 if no decimal starts at `from`. */
function afterDecimal(source: string, from: number, to: number): number {
  const start = afterSign(source, from, to);
  const point = afterDigits(source, start, to);
  if (point === to || source.charCodeAt(point) !== POINT) return point > start ? point : -1;
  const end = afterDigits(source, point + 1, to);
  return end - start > 1 ? end : -1;
}

const firstDigit = (source: string, from: number, to: number): number =>
  afterZeros(source, afterSign(source, from, to), to);

/** The number of digits after `point`, without zeros at the end. */
const placesAfter = (source: string, point: number, to: number): number =>
  point === to ? 0 : beforeZeros(source, point + 1, to) - point - 1;

export const fractionDigitsIn = (source: string, from: number, to: number): number =>
  placesAfter(source, afterDigits(source, afterSign(source, from, to), to), to);

export function totalDigitsIn(source: string, from: number, to: number): number {
  const start = firstDigit(source, from, to);
  const point = afterDigits(source, start, to);
  return point - start + placesAfter(source, point, to);
}

function partsOf(text: string): { sign: number; whole: string; fraction: string } {
  const start = firstDigit(text, 0, text.length);
  const point = afterDigits(text, start, text.length);
  const whole = text.slice(start, point);
  const fraction = text.slice(point + 1, point + 1 + placesAfter(text, point, text.length));
  return { sign: whole === "" && fraction === "" ? 0 : text[0] === "-" ? -1 : 1, whole, fraction };
}

function comparisonWithDecimal(bound: string): Comparison {
  const { sign, whole, fraction } = partsOf(bound);
  return (source, from, to) => {
    const start = firstDigit(source, from, to);
    const point = afterDigits(source, start, to);
    const places = placesAfter(source, point, to);
    const ownSign = point === start && places === 0 ? 0 : source.charCodeAt(from) === MINUS ? -1 : 1;
    if (ownSign !== sign) return ownSign - sign;
    const larger =
      point - start - whole.length ||
      compareDigits(source, start, point, whole) ||
      compareDigits(source, point + 1, point + 1 + places, fraction);
    return sign < 0 ? 0 - larger : larger;
  };
}

export const INTEGER: Rule = { holds: isInteger, expected: "an integer" };

export const DECIMAL: Space = {
  spelling: {
    holds: (source, from, to) => afterDecimal(source, from, to) === to,
    expected: "a decimal such as -1234.5",
  },
  keyOf(text) {
    const { sign, whole, fraction } = partsOf(text);
    return `${sign < 0 ? "-" : ""}${whole}${fraction && "."}${fraction}`;
  },
  comparisonWith: comparisonWithDecimal,
};

const SPECIAL_NUMBERS = new Map([
  ["INF", Infinity],
  ["-INF", -Infinity],
  ["NaN", Number.NaN],
]);

function isFloating(source: string, from: number, to: number): boolean {
  const end = afterDecimal(source, from, to);
  if (end < 0) return SPECIAL_NUMBERS.has(source.slice(from, to));
  return end === to || ((source[end] === "e" || source[end] === "E") && isInteger(source, end + 1, to));
}

/** There is one zero, and NaN equals itself and has no order. */
function floatingSpace(round: (value: number) => number): Space {
  const read = (text: string) => round(Number(text)) || (SPECIAL_NUMBERS.get(text) ?? 0);
  return {
    spelling: { holds: isFloating, expected: "a number such as -1234.5, 4.1e-05 or INF" },
    keyOf: (text) => String(read(text)),
    comparisonWith(text) {
      const bound = read(text);
      return (source, from, to) => {
        const value = read(source.slice(from, to));
        return Object.is(value, bound) ? 0 : value - bound;
      };
    },
  };
}

export const FLOAT: Space = floatingSpace(Math.fround);
export const DOUBLE: Space = floatingSpace((value) => value);
