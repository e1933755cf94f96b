// An exhaustive mapping rejects a value that conversion would lose part of, such as the zeros of "007" as an integer.

import type { Rule } from "../util/option-rules.js";
import type { BuiltIn } from "./converters.js";
import { reject } from "./spellings.js";

/**
 * Whether a mapping must account for everything in a record. `"values"` is the looser form that a schema's mapping
 * uses: it ignores how a number is written, and ignores `xsi` attributes.
 */
export type Exhaustive = boolean | "values";

export const EXHAUSTIVE: Rule = [
  'true, false or "values"',
  (value) => typeof value === "boolean" || value === "values",
];

const PADDED = /^\s*(?:\+|-?0\d)/;
const NEGATIVE_ZERO = /^\s*-[0.]+\s*$/;
const PAST_MILLISECONDS = /[.,]\d{3}0*[1-9]/;
const ONE = 0x31;

function checkStart(text: string): void {
  if (text.charCodeAt(0) < ONE && PADDED.test(text)) reject("a number would lose the leading zero or plus");
}

function checkNumber(text: string): void {
  if (text.charCodeAt(0) >= ONE) return;
  checkStart(text);
  if (NEGATIVE_ZERO.test(text)) reject("a number would lose the sign of this zero");
}

function checkScale(text: string, scale: number): void {
  checkNumber(text);
  const point = text.indexOf(".");
  if (point >= 0 && text.trimEnd().length - point - 1 > scale)
    reject(`expected at most ${scale} ${scale === 1 ? "digit" : "digits"} after the point`);
}

const significantDigits = (text: string): string => /[1-9](?:\d*[1-9])?/.exec(text.replace(/e.*|\./gi, ""))?.[0] ?? "";

/** Whether the text, once parsed as a double, prints with the same significant digits. */
export const keepsDigits = (text: string): boolean =>
  significantDigits(text) === significantDigits(String(Number(text)));

function checkDouble(text: string): void {
  if (text.includes("INF")) return;
  checkStart(text);
  if (!keepsDigits(text)) reject("a number cannot hold all these digits");
}

function checkDate(text: string): void {
  if (PAST_MILLISECONDS.test(text)) reject("a date would lose the digits past milliseconds");
}

export const refuseProtectedSpace = (): never => reject("its type would lose whitespace that the document protects");

/** Returns a check for text that the converter has accepted. The check throws a RangeError if anything was lost. */
export function exactnessCheck({ type, scale }: BuiltIn, exhaustive: Exhaustive): ((text: string) => void) | null {
  if (type === "boolean" || type === "day") return null;
  if (type === "date" || type === "localTime") return checkDate;
  if (exhaustive === "values") return null;
  if (type === "double") return checkDouble;
  return scale === undefined ? checkNumber : (text) => checkScale(text, scale);
}
