// The values of a column whose type an XSD leaves open, and the narrowest type that holds them all.

import type { FieldJson } from "../saved.js";
import { DECIMAL_DIGITS, LONG_DIGITS, NUMBER_DIGITS, Values } from "./values.js";

/** An XSD gives no column these types, so they can mark its open ones. */
export const OPEN_NUMBER = "decimal";
export const OPEN_DATE = "date";

type Type = Pick<FieldJson, "type" | "scale">;

/** Zeros in front may belong to a code, so such a number stays text. */
const DECIMAL = /^[+-]?([1-9]\d*|0?)(?:(\.)(\d*))?$/;

export interface OpenValues {
  /** Takes a text that is trimmed and not empty. */
  add(text: string): void;
  /** Empty for text. */
  readonly type: Type;
}

/** The schema says that these are numbers, so 1.5 and 2.50 go together, as they would not without it. */
class Numbers implements OpenValues {
  private digits = -1;
  private scale = 0;
  private hasPoint = false;

  add(text: string): void {
    const [, whole, point, fraction = ""] = DECIMAL.exec(text) ?? [];
    this.digits = Math.max(this.digits, whole?.length ?? Infinity);
    this.scale = Math.max(this.scale, fraction.length);
    this.hasPoint ||= point !== undefined;
  }

  get type(): Type {
    const { digits, scale } = this;
    if (digits < 0 || digits + scale > DECIMAL_DIGITS) return {};
    if (!this.hasPoint && digits <= LONG_DIGITS) return { type: digits <= NUMBER_DIGITS ? "integer" : "bigInteger" };
    return { type: digits + scale <= NUMBER_DIGITS ? "fixed" : "bigFixed", scale };
  }
}

class Dates implements OpenValues {
  private readonly values = new Values();

  add(text: string): void {
    this.values.add(text, 0, text.length);
  }

  get type(): Type {
    return this.values.type;
  }
}

/** Null for a column that is not marked as open. */
export const openValuesFor = ({ type }: Type): OpenValues | null =>
  type === OPEN_NUMBER ? new Numbers() : type === OPEN_DATE ? new Dates() : null;

export function addText(values: OpenValues | null | undefined, text: string): void {
  const trimmed = values && text.trim();
  if (trimmed) values?.add(trimmed);
}
