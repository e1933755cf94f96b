// Infers the type of the values on one path: the narrowest type that loses none of their text. "1.50" and "2.25" are
// fixed(2), but "1.50" and "007" stay text.

import { ownSlice } from "../../util/strings.js";
import type { FieldJson } from "../saved.js";

// Ways of writing that all values so far have followed. In each, a value has only one spelling.
/** Numbers with the same count of digits after the point. */
const SAME_SCALE = 1;
/** Numbers with no zero at the end of a fraction. */
const SHORTEST = 2;
/** Numbers with no zero at the end of a fraction, except that a whole number ends in ".0". */
const WITH_POINT = 4;
const NUMBER = SAME_SCALE | SHORTEST | WITH_POINT;
const BOOLEAN = 8;
const DAY = 16;
const UTC_TIME = 32;
const LOCAL_TIME = 64;
const ANY = 127;

const TYPES_OF_WORDS: Record<number, FieldJson["type"]> = {
  [BOOLEAN]: "boolean",
  [DAY]: "day",
  [UTC_TIME]: "date",
  [LOCAL_TIME]: "localTime",
};

const ZERO = 0x30;
const MINUS = 0x2d;
const POINT = 0x2e;
/** No value of any type is longer. */
export const LONGEST_TYPED = 42;
export const SAMPLE_LENGTH = 32;

/** As many digits as a JavaScript number, a 64-bit integer and a Parquet decimal always hold. */
export const NUMBER_DIGITS = 15;
export const LONG_DIGITS = 18;
export const DECIMAL_DIGITS = 38;

const DATE =
  /^(?!0000)(\d{4})-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])(T(?:[01]\d|2[0-3])(?::[0-5]\d){2}(?:\.\d{1,3})?(Z)?)?$/;

function wayOfWords(text: string): number {
  if (text === "true" || text === "false") return BOOLEAN;
  const [, year, month, day, time, zone] = DATE.exec(text) ?? [];
  if (!year || (+day > 28 && +day > new Date(Date.UTC(2000 + (+year % 400), +month, 0)).getUTCDate())) return 0;
  return time ? (zone ? UTC_TIME : LOCAL_TIME) : DAY;
}

function afterDigits(source: string, from: number, to: number): number {
  let at = from;
  while (at < to && (source.charCodeAt(at) - ZERO) >>> 0 < 10) at++;
  return at;
}

/** FNV-1a. */
function hashOf(source: string, from: number, to: number): number {
  let hash = 0x811c9dc5;
  for (let at = from; at < to; at++) hash = Math.imul(hash ^ source.charCodeAt(at), 0x01000193);
  return hash;
}

export class Values {
  /** The number of values that are not blank. */
  count = 0;
  sample = "";
  #varies = false;
  private firstHash = 0;
  private ways = ANY;
  private digits = 0;
  private scale = 0;
  private isPastLong = false;

  /** Whether two of the values differ. The Wasm counter may miss it. */
  get varies(): boolean {
    return this.#varies;
  }

  /** Whether the values are text, whatever values follow. */
  get isText(): boolean {
    return this.ways === 0;
  }

  /** Takes a text that is not blank. */
  add(source: string, from: number, to: number): void {
    if (this.count === 0) {
      this.sample = sampleOf(source.slice(from, to));
      this.firstHash = hashOf(source, from, to);
    } else this.#varies ||= hashOf(source, from, to) !== this.firstHash;
    if (this.ways !== 0) this.ways &= to - from > LONGEST_TYPED ? 0 : this.waysOf(source, from, to);
    this.count++;
  }

  /** Takes a blank text that the document protects. Any type would make it null. */
  addSpace(): void {
    this.ways = 0;
  }

  /**
   * The Wasm counter skips values shaped like earlier ones, so assembly/shapes.ts must cover all that these rules test.
   */
  private waysOf(source: string, from: number, to: number): number {
    const start = source.charCodeAt(from) === MINUS ? from + 1 : from;
    const point = afterDigits(source, start, to);
    const end = point + 1 < to && source.charCodeAt(point) === POINT ? afterDigits(source, point + 1, to) : point;
    if (point === start || end < to) return wayOfWords(source.slice(from, to));
    if (source.charCodeAt(start) === ZERO && (point > start + 1 || (start > from && +source.slice(from, to) === 0)))
      return 0;

    const scale = Math.max(0, end - point - 1);
    const isShortest = scale === 0 || source.charCodeAt(end - 1) !== ZERO;
    const isSameScale = this.count === 0 || scale === this.scale;
    this.digits = Math.max(this.digits, point - start);
    this.scale = Math.max(this.scale, scale);
    if (point - start > LONG_DIGITS) {
      const whole = BigInt(source.slice(from, point));
      this.isPastLong ||= BigInt.asIntN(64, whole) !== whole;
    }
    return (
      (isSameScale ? SAME_SCALE : 0) |
      (isShortest ? SHORTEST : 0) |
      (scale === 1 || (scale > 0 && isShortest) ? WITH_POINT : 0)
    );
  }

  include(other: Values): void {
    const differ = this.count > 0 && other.count > 0 && this.scale !== other.scale;
    this.ways &= other.ways & (differ ? ~SAME_SCALE : ANY);
    this.#varies ||= other.varies || (this.count > 0 && other.count > 0 && this.firstHash !== other.firstHash);
    if (this.count === 0) this.firstHash = other.firstHash;
    this.count += other.count;
    this.sample ||= other.sample;
    this.digits = Math.max(this.digits, other.digits);
    this.scale = Math.max(this.scale, other.scale);
    this.isPastLong ||= other.isPastLong;
  }

  /** The converter's members in a saved field. Empty for text. */
  get type(): Pick<FieldJson, "type" | "scale"> {
    const { ways, digits, scale } = this;
    if (this.count === 0 || ways === 0) return {};
    if (!(ways & NUMBER)) return { type: TYPES_OF_WORDS[ways] };
    if (scale === 0) return this.isPastLong ? {} : { type: digits <= NUMBER_DIGITS ? "integer" : "bigInteger" };
    return digits + scale > DECIMAL_DIGITS
      ? {}
      : { type: digits + scale <= NUMBER_DIGITS ? "fixed" : "bigFixed", scale };
  }
}

function sampleOf(text: string): string {
  const words = text
    .trimStart()
    .slice(0, SAMPLE_LENGTH * 4)
    .replace(/\s+/g, " ")
    .trimEnd();
  return ownSlice(words, 0, words.length);
}
