// The keys of a struct's fields.

import { localNameOf } from "../../util/grammar.js";
import { hasWrittenPrefix } from "./namespaces.js";

/** Where a field comes from. When keys clash, a generated field keeps its key, then an element, then an attribute. */
export interface Origin {
  readonly of: "ours" | "element" | "attribute";
  readonly name: string;
}

const PRECEDENCE = ["ours", "element", "attribute"] as const;

/** Local names, with the prefix or `_` added on a clash. Case does not tell keys apart, since it does not in SQL. */
export function keysOf(origins: readonly Origin[]): string[] {
  const keys: string[] = [];
  const taken = new Set<string>();
  const take = (index: number, key: string) => {
    if (keys[index] !== undefined || taken.has(key.toLowerCase())) return;
    taken.add(key.toLowerCase());
    keys[index] = key;
  };
  const rankOf = ({ of, name }: Origin) => PRECEDENCE.indexOf(of) + (hasWrittenPrefix(name) ? PRECEDENCE.length : 0);
  const ranked = [...origins.entries()].sort(([, a], [, b]) => rankOf(a) - rankOf(b));
  for (const [index, { name }] of ranked) take(index, localNameOf(name));
  for (const [index, { name }] of ranked)
    for (let key = name.replaceAll(":", "_"); keys[index] === undefined; key = `_${key}`) take(index, key);
  return keys;
}
