// What facets need to know of a primitive type. Ranges have no space around them.

import type { Namespaces } from "../../names.js";

/** One thing that a value must satisfy. */
export interface Rule {
  readonly holds: (source: string, from: number, to: number, namespaces: Namespaces) => boolean;
  readonly expected: string;
}

/** How a well-spelt range stands to a bound: below zero, zero, above zero, or NaN if the order does not say. */
export type Comparison = (source: string, from: number, to: number) => number;

export interface Measure {
  readonly unit: string;
  readonly lengthOf: (source: string, from: number, to: number) => number;
}

export interface Space {
  /** Null if any text will do. */
  readonly spelling: Rule | null;
  /** Of a well-spelt text. Within the space, it is the same for equal values only. */
  readonly keyOf: (text: string, namespaces: Namespaces) => string;
  readonly comparisonWith?: (bound: string) => Comparison;
  /** Its order is spoken of as earlier and later. */
  readonly isMoment?: boolean;
  readonly measure?: Measure;
}

export const order = <T>(a: T, b: T): number => (a < b ? -1 : a > b ? 1 : 0);
