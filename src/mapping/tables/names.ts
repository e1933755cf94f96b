// Names for new tables and columns: the shortest that is free. Case does not tell names apart, since it does not in SQL.

import { localNameOf } from "../../util/grammar.js";

/** Names that begin with `_` are left to the generated columns and the bookkeeping tables. */
const wordOf = (step: string, hasPrefix: boolean): string => {
  const name = step.startsWith("@") ? step.slice(1) : step;
  return hasPrefix ? name : localNameOf(name) || name;
};

export const nameOf = (steps: readonly string[], hasPrefixes = false): string =>
  steps
    .map((step) => wordOf(step, hasPrefixes))
    .join("_")
    .replaceAll(":", "_")
    .replace(/^[_.]+/, "") || "unnamed";

export class Names {
  private readonly taken: Set<string>;

  constructor(taken: readonly string[]) {
    this.taken = new Set(taken.map((name) => name.toLowerCase()));
  }

  has(name: string): boolean {
    return this.taken.has(name.toLowerCase());
  }

  /** Takes the first of these that is free, or else the last with a number after it. */
  take(...candidates: readonly string[]): string {
    let name = candidates.find((candidate) => !this.has(candidate));
    for (let number = 2; name === undefined || this.has(name); number++) name = `${candidates.at(-1)}_${number}`;
    this.taken.add(name.toLowerCase());
    return name;
  }

  /** Each gets the first of its candidates that no other wants in the same round, so that neither of two is the plain one. */
  takeFairly(wishes: readonly (readonly string[])[]): string[] {
    const names: string[] = [];
    let waiting = [...wishes.keys()];
    for (let round = 0; waiting.some((index) => round < wishes[index].length); round++) {
      const wanted = new Map<string, number>();
      const wishOf = (index: number) => wishes[index][Math.min(round, wishes[index].length - 1)];
      for (const wish of waiting.map((index) => wishOf(index).toLowerCase()))
        wanted.set(wish, (wanted.get(wish) ?? 0) + 1);
      for (const index of waiting)
        if (wanted.get(wishOf(index).toLowerCase()) === 1 && !this.has(wishOf(index)))
          names[index] = this.take(wishOf(index));
      waiting = waiting.filter((index) => names[index] === undefined);
    }
    for (const index of waiting) names[index] = this.take(wishes[index][0]);
    return names;
  }
}
