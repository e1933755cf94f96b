// What facets need to know of a primitive type. Ranges have no space around them.

import type { Namespaces } from "../../names.js";

/** One thing that a value must satisfy. */
export interface Rule {
  readonly holds: (source: string, from: number, to: number, namespaces: Namespaces) => boolean;
  readonly expected: string;
}

/** Compares a lexically valid range with a bound: negative, zero, positive, or NaN if they have no order. */
export type Comparison = (source: string, from: number, to: number) => number;

export interface Measure {
  readonly unit: string;
  readonly lengthOf: (source: string, from: number, to: number) => number;
}

export interface Space {
  /** Null if any text will do. */
  readonly spelling: Rule | null;
  /** The key of a lexically valid text. Within the value space, two keys are equal exactly if the values are. */
  readonly keyOf: (text: string, namespaces: Namespaces) => string;
  readonly comparisonWith?: (bound: string) => Comparison;
  /** Whether messages describe the order as "earlier" and "later". */
  readonly isMoment?: boolean;
  readonly measure?: Measure;
}

export const order = <T>(a: T, b: T): number => (a < b ? -1 : a > b ? 1 : 0);
