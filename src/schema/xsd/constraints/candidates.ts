// Which members of a wide group a particle might restrict, without trying them all.

import { cached } from "../../../util/cached.js";
import { addTo } from "../../lists.js";
import { firstTermOf, type GroupOutline, type Outline } from "./outline.js";

/** A member that holds more particles than this is always tried. */
const MAX_INDEXED = 100;

/** The keys of all the elements in it. Null if it holds a wildcard, or too much. */
function keysIn(outline: Outline): Set<string> | null {
  const keys = new Set<string>();
  const parts = [outline];
  for (const part of parts) {
    if (part.kind !== "leaf") {
      if (parts.length + part.members.length > MAX_INDEXED) return null;
      parts.push(...part.members);
    } else if (part.term.kind === "element") keys.add(part.term.name.key);
    else return null;
  }
  return keys;
}

const indexes = new WeakMap<readonly Outline[], Map<string | null, number[]>>();

function buildIndex(members: readonly Outline[]): Map<string | null, number[]> {
  const index = new Map<string | null, number[]>();
  for (const [rank, member] of members.entries()) for (const key of keysIn(member) ?? [null]) addTo(index, key, rank);
  return index;
}

/** The candidates' indexes, in order. A candidate must be able to match the first element of `own`. */
export function candidatesFor(own: Outline, { members }: GroupOutline): number[] {
  const first = firstTermOf(own);
  if (!first) return [...members.keys()];
  const index = cached(indexes, members, () => buildIndex(members));
  const named = first.kind === "element" ? index.get(first.name.key) : null;
  return [...(named ?? []), ...(index.get(null) ?? [])].sort((a, b) => a - b);
}
