// Keeping threads busy with the ranges that come next.

import { offsetOf } from "../engine/checkpoints/format.js";
import type { Planner, Trial } from "./planner.js";
import { type Attempt, type Range, rangeAt } from "./range.js";

/** After this many misses in a row, ever more is skimmed between two guesses, up to 64 ranges. */
const PATIENCE = 2;
const MAX_DOUBLINGS = 6;

/** The trials for a planner, with up to `ahead` ranges under way. */
export function* guessAhead<Result>(
  planner: Planner<Result>,
  { bytes, ahead }: { bytes: number; ahead: number },
  attempt: (range: Range) => Promise<Attempt<Result> | null>,
): Generator<Trial<Result>> {
  const size = planner.size as number;
  const trials: Trial<Result>[] = [];
  for (let next = 0; planner.at; ) {
    const isLosing = planner.misses >= PATIENCE;
    const gap = isLosing ? bytes * 2 ** Math.min(planner.misses - PATIENCE, MAX_DOUBLINGS) : 0;
    while (next <= size && trials.length < (isLosing ? 1 : ahead)) {
      const range = rangeAt(Math.min(Math.max(next, offsetOf(planner.at)) + gap, size), bytes, size, planner.at);
      trials.push([range, attempt(range)]);
      next = range.end;
    }
    const oldest = trials.shift();
    if (!oldest) return;
    yield oldest;
  }
}
