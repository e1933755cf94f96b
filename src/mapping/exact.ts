// What an exhaustive mapping asks of a value besides its type: that the type loses nothing of it.

import type { Rule } from "../util/option-rules.js";
import type { BuiltIn } from "./converters.js";
import { refuse } from "./spellings.js";

/** With "values", as under a schema, a number's spelling is no part of it, and nor are the attributes of `xsi`. */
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
  if (text.charCodeAt(0) < ONE && PADDED.test(text)) refuse("a number would lose the leading zero or plus");
}

function checkNumber(text: string): void {
  if (text.charCodeAt(0) >= ONE) return;
  checkStart(text);
  if (NEGATIVE_ZERO.test(text)) refuse("a number would lose the sign of this zero");
}

function checkScale(text: string, scale: number): void {
  checkNumber(text);
  const point = text.indexOf(".");
  if (point >= 0 && text.trimEnd().length - point - 1 > scale)
    refuse(`expected at most ${scale} ${scale === 1 ? "digit" : "digits"} after the point`);
}

const significantDigits = (text: string): string => /[1-9](?:\d*[1-9])?/.exec(text.replace(/e.*|\./gi, ""))?.[0] ?? "";

/** Whether the double that a number's text is read as is printed with the same digits. */
export const keepsDigits = (text: string): boolean =>
  significantDigits(text) === significantDigits(String(Number(text)));

function checkDouble(text: string): void {
  if (text.includes("INF")) return;
  checkStart(text);
  if (!keepsDigits(text)) refuse("a number cannot hold all these digits");
}

function checkDate(text: string): void {
  if (PAST_MILLISECONDS.test(text)) refuse("a date would lose the digits past milliseconds");
}

/** It takes text that the converter has accepted, and throws a RangeError. */
export function exactnessCheck({ type, scale }: BuiltIn, exhaustive: Exhaustive): ((text: string) => void) | null {
  if (type === "boolean" || type === "day") return null;
  if (type === "date" || type === "localTime") return checkDate;
  if (exhaustive === "values") return null;
  if (type === "double") return checkDouble;
  return scale === undefined ? checkNumber : (text) => checkScale(text, scale);
}
