// What keys, IDs and references are held in.

import { withPosition } from "../../util/errors.js";
import { overLimit } from "../../util/limits.js";
import { ownSlice } from "../../util/strings.js";
import type { Document } from "../pass/checker.js";

/** A Map takes 2^24 entries at most, and counts deleted ones until it is rebuilt. */
const MAX_IN_A_MAP = 2 ** 23;
const MAX_DANGLING_REPORTED = 100;

/** The position of an element. */
export interface Mark {
  readonly stamp: number;
  readonly line: number | null;
  readonly column: number | null;
}

export function markOf(document: Document): Mark {
  const { line = null, column = null } = document.position;
  return { stamp: document.stamp, line, column };
}

export const positionWords = ({ line, column }: Mark): string =>
  line ? ` at line ${line}${column ? `, column ${column}` : ""}` : "";

export const copyOf = (text: string): string => ownSlice(text, 0, text.length);

/** Counts the entries of all the tables of a reading against `limits.keys`. */
export class Allowance {
  private readonly document: Document;
  private held = 0;

  constructor(document: Document) {
    this.document = document;
  }

  take(): void {
    const { limits } = this.document.host;
    if (++this.held > limits.keys) throw withPosition(overLimit(limits, "keys"), this.document.position);
  }

  release(count: number): void {
    this.held -= count;
  }
}

export class Table<Entry> {
  size = 0;
  private readonly allowance: Allowance;
  private readonly mostInAMap: number;
  private maps: Map<string, Entry>[] = [];

  constructor(allowance: Allowance, mostInAMap = MAX_IN_A_MAP) {
    this.allowance = allowance;
    this.mostInAMap = mostInAMap;
  }

  get(key: string): Entry | undefined {
    for (const map of this.maps) {
      const entry = map.get(key);
      if (entry !== undefined) return entry;
    }
    return undefined;
  }

  /** Adds a key that the table does not have yet. */
  add(key: string, entry: Entry): void {
    this.allowance.take();
    let map = this.maps.at(-1);
    if (!map || map.size === this.mostInAMap) {
      map = new Map();
      this.maps.push(map);
    }
    map.set(copyOf(key), entry);
    this.size++;
  }

  delete(key: string): void {
    if (this.size === 0 || !this.maps.some((map) => map.delete(key))) return;
    this.size--;
    this.allowance.release(1);
  }

  clear(): void {
    this.allowance.release(this.size);
    this.maps = [];
    this.size = 0;
  }

  *keys(): Generator<string> {
    for (const map of this.maps) yield* map.keys();
  }

  /** Empties the table, and returns its entries in the order that they were added. */
  *drain(): Generator<[string, Entry]> {
    const { maps } = this;
    this.clear();
    for (const map of maps) yield* map;
  }
}

/** Dangling references are all found at one end tag. Without a limit, millions of errors could be held at once. */
export function reportDangling<Reference>(
  document: Document,
  references: Iterable<Reference>,
  reasonOf: (reference: Reference) => string,
): void {
  let count = 0;
  for (const reference of references) if (++count <= MAX_DANGLING_REPORTED) document.reportHere(reasonOf(reference));
  if (count > MAX_DANGLING_REPORTED)
    document.reportHere(`More references match nothing: ${count - MAX_DANGLING_REPORTED} besides those reported`);
}
