// The built-in converters.

import { asString } from "../selector/values.js";
import { badOption } from "../util/errors.js";
import { date, day, localTime, spellDate, spellLocalTime } from "./dates.js";
import { bigInteger, boolean, decimal, digitsOf, double, integer, spellDouble } from "./spellings.js";

export { bigInteger, boolean, date, day, decimal, double, integer, localTime };

export interface Markup {
  readonly gives: "markup";
}

/** An element's content as XML, without its own tags. */
export const markup: Markup = Object.freeze({ gives: "markup" });

/** An element as XML, with its tags. */
export const wholeMarkup: Markup = Object.freeze({ gives: "markup" });

export const isMarkup = (converter: unknown): converter is Markup => converter === markup || converter === wholeMarkup;

/** The converters of text that need no argument, by the names that they are exported under. */
export const SIMPLE_CONVERTERS = { bigInteger, boolean, date, day, decimal, double, integer, localTime } as const;

/** What one of our converters of text is. Only `fixed` and `bigFixed` have a scale. */
export interface BuiltIn {
  readonly type: keyof typeof SIMPLE_CONVERTERS | "fixed" | "bigFixed";
  readonly scale?: number;
}

const builtIns = new WeakMap<object, BuiltIn>(
  Object.entries(SIMPLE_CONVERTERS).map(([type, convert]) => [convert, { type } as BuiltIn]),
);

export const builtInOf = (converter: unknown): BuiltIn | null => builtIns.get(converter as object) ?? null;

export const givesDates = (type: string): boolean => type === "date" || type === "day" || type === "localTime";

/** Has `convert` treated as that built-in converter is. It must refuse the same texts. */
export function standingFor(builtIn: BuiltIn, convert: (text: string) => unknown): typeof convert {
  builtIns.set(convert, builtIn);
  return convert;
}

const MAX_SCALE = 38;

function scaled<Value>(type: BuiltIn["type"], scale: number, convert: (text: string) => Value): typeof convert {
  if (!Number.isInteger(scale) || scale < 0 || scale > MAX_SCALE)
    throw badOption(`${type}() needs the number of digits after the point, from 0 to ${MAX_SCALE}`);
  builtIns.set(convert, { type, scale });
  return convert;
}

/** `decimal`, with at most `scale` digits after the point. */
export const fixed = (scale: number): ((text: string) => number) =>
  scaled("fixed", scale, (text) => decimal(digitsOf(text, scale)));

/** The same with any number of digits, which it gives as a string. */
export const bigFixed = (scale: number): ((text: string) => string) =>
  scaled("bigFixed", scale, (text) => digitsOf(text, scale));

/** Whether it is one of ours, to which empty text can only mean that there is no value. */
export const hasNoEmptyValue = (converter: unknown): boolean => builtInOf(converter) !== null;

/** The spelling that the converter reads back, or null for a value that has none. */
export function spell(value: unknown, converter?: unknown): string | null {
  if (value instanceof Date) return converter === localTime ? spellLocalTime(value) : spellDate(value);
  if (typeof value === "number") return converter === double || value === 0 ? spellDouble(value) : asString(value);
  return value === null || value === undefined || Object.getPrototypeOf(value) === Object.prototype
    ? null
    : String(value);
}
