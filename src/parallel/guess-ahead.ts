// Keeping threads busy with the ranges that come next.

import { offsetOf } from "../engine/checkpoints/format.js";
import type { Chain, Link } from "./planner.js";
import { type Attempt, type Range, rangeAt } from "./range.js";

/** After this many misses in a row, ever more is skimmed between two guesses, up to 64 ranges. */
const PATIENCE = 2;
const MAX_DOUBLINGS = 6;

/** What follows a chain's head, with up to `ahead` ranges being tried. */
export async function* guessAhead<Result>(
  chain: Chain,
  { bytes, ahead }: { bytes: number; ahead: number },
  attempt: (range: Range) => Promise<Attempt<Result> | null>,
): AsyncGenerator<Link<Result>> {
  const size = chain.size as number;
  const tried: [Range, Promise<Attempt<Result> | null>][] = [];
  let next = 0;
  while (chain.at && !chain.needsOneSkim) {
    const isLosing = chain.misses >= PATIENCE;
    const gap = isLosing ? bytes * 2 ** Math.min(chain.misses - PATIENCE, MAX_DOUBLINGS) : 0;
    while (next <= size && tried.length < (isLosing ? 1 : ahead)) {
      const range = rangeAt(Math.min(Math.max(next, offsetOf(chain.at)) + gap, size), bytes, size, chain.at);
      tried.push([range, attempt(range)]);
      next = range.end;
    }
    const oldest = tried.shift();
    // The file has grown since it was opened.
    if (!oldest) break;
    const [range, outcome] = oldest;
    yield* chain.skimTo(range.start);
    yield* chain.follow(range, await outcome);
  }
  yield* chain.skimTo(Number.POSITIVE_INFINITY);
}
