// The built-in converters.

import { asString } from "../selector/values.js";
import { badOption } from "../util/errors.js";
import { date, day, localTime, spellDate, spellLocalTime } from "./dates.js";
import { bigInteger, boolean, decimal, digitsOf, double, integer, spellDouble } from "./spellings.js";

export { bigInteger, boolean, date, day, decimal, double, integer, localTime };

/** The type of the converters `markup` and `wholeMarkup`. */
export interface Markup {
  readonly gives: "markup";
}

/** A converter that gives an element's content as XML: `<p>a <b>b</b></p>` becomes `"a <b>b</b>"`. */
export const markup: Markup = Object.freeze({ gives: "markup" });

/** A converter that gives a whole element as XML, with its own tags and attributes. */
export const wholeMarkup: Markup = Object.freeze({ gives: "markup" });

/** The type of the converter `verbatim`. */
export interface Verbatim {
  readonly gives: "verbatim";
}

/** A converter that gives text with all its whitespace, whatever the option `whitespace` says. */
export const verbatim: Verbatim = Object.freeze({ gives: "verbatim" });

export const isVerbatim = (converter: unknown): converter is Verbatim => converter === verbatim;

export const isMarkup = (converter: unknown): converter is Markup => converter === markup || converter === wholeMarkup;

/** The converters of text that need no argument, by the names that they are exported under. */
export const SIMPLE_CONVERTERS = { bigInteger, boolean, date, day, decimal, double, integer, localTime } as const;

/** Identifies a built-in converter of text. Only `fixed` and `bigFixed` have a scale. */
export interface BuiltIn {
  readonly type: keyof typeof SIMPLE_CONVERTERS | "fixed" | "bigFixed";
  readonly scale?: number;
}

const builtIns = new WeakMap<object, BuiltIn>(
  Object.entries(SIMPLE_CONVERTERS).map(([type, convert]) => [convert, { type } as BuiltIn]),
);

export const builtInOf = (converter: unknown): BuiltIn | null => builtIns.get(converter as object) ?? null;

export const givesDates = (type: string): boolean => type === "date" || type === "day" || type === "localTime";

/** Registers `convert` as equivalent to a built-in converter. Both must reject the same texts. */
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

/**
 * Makes a converter like `decimal` that allows at most `scale` digits after the point, not counting trailing zeros.
 *
 * @param scale From 0 to 38.
 * @example
 * one("price", fixed(2)); // reads "12.50" as 12.5, and rejects "12.505"
 */
export const fixed = (scale: number): ((text: string) => number) =>
  scaled("fixed", scale, (text) => decimal(digitsOf(text, scale)));

/**
 * Makes a converter like `fixed` for decimals too long for a number. It checks the digits and returns them as a string.
 *
 * @param scale The most digits allowed after the point, from 0 to 38.
 * @example
 * one("total", bigFixed(2)); // reads "12345678901234567890.50" as that string
 */
export const bigFixed = (scale: number): ((text: string) => string) =>
  scaled("bigFixed", scale, (text) => digitsOf(text, scale));

/** Whether the converter is built in. For a built-in converter, empty text can only mean that there is no value. */
export const hasNoEmptyValue = (converter: unknown): boolean => builtInOf(converter) !== null;

/** Formats a value as text that the converter reads back. Returns null for a value that has no such text. */
export function spell(value: unknown, converter?: unknown): string | null {
  if (value instanceof Date) return converter === localTime ? spellLocalTime(value) : spellDate(value);
  if (typeof value === "number") return converter === double || value === 0 ? spellDouble(value) : asString(value);
  return value === null || value === undefined || Object.getPrototypeOf(value) === Object.prototype
    ? null
    : String(value);
}
