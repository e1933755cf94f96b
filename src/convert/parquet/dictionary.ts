import { ownSlice } from "../../base/strings.js";
import type { Stored } from "./plain.js";

const ENTRY_WEIGHT = 64;
const MOST_WEIGHT = 2 ** 21;
/** Fewer values say little of how often they repeat. */
const FAIR_SAMPLE = 2000;

/** The distinct values of a chunk. Pages hold their numbers, until too many turn out to differ. */
export class Dictionary {
  /** About how much memory it holds. */
  weight = 0;
  private readonly indexes = new Map<Stored, number>();
  private seen = 0;

  get size(): number {
    return this.indexes.size;
  }

  get values(): Stored[] {
    return [...this.indexes.keys()];
  }

  get isWorthwhile(): boolean {
    return this.weight < MOST_WEIGHT && (this.seen < FAIR_SAMPLE || this.size < this.seen * 0.9);
  }

  indexesOf(values: readonly Stored[]): Uint32Array {
    const indexes = new Uint32Array(values.length);
    for (let at = 0; at < values.length; at++) indexes[at] = this.indexes.get(values[at]) ?? this.add(values[at]);
    this.seen += values.length;
    return indexes;
  }

  private add(value: Stored): number {
    const index = this.size;
    const isText = typeof value === "string";
    this.indexes.set(isText ? ownSlice(value, 0, value.length) : value, index);
    this.weight += ENTRY_WEIGHT + (isText ? value.length : 0);
    return index;
  }
}
