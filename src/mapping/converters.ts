// The built-in converters.

import { asString } from "../selector/values.js";
import { date, spellDate } from "./dates.js";
import { bigInteger, boolean, decimal, double, integer, spellDouble } from "./spellings.js";

export { bigInteger, boolean, date, decimal, double, integer };

export interface Markup {
  readonly gives: "markup";
}

/** An element's content as XML, without its own tags. */
export const markup: Markup = Object.freeze({ gives: "markup" });

export const isMarkup = (converter: unknown): converter is Markup => converter === markup;

const WITHOUT_EMPTY_VALUE = new Set<unknown>([bigInteger, boolean, date, decimal, double, integer]);

/** Whether it is one of ours, to which empty text can only mean that there is no value. */
export const hasNoEmptyValue = (converter: unknown): boolean => WITHOUT_EMPTY_VALUE.has(converter);

/** The spelling that the converter reads back, or null for a value that has none. */
export function spell(value: unknown, converter?: unknown): string | null {
  if (value instanceof Date) return spellDate(value);
  if (typeof value === "number") return converter === double || value === 0 ? spellDouble(value) : asString(value);
  return value === null || value === undefined || Object.getPrototypeOf(value) === Object.prototype
    ? null
    : String(value);
}
