// What passes between the workers that read ranges from guessed starts, and the planner that verifies them. All of it is JSON.

import type { Checkpoint } from "../engine/checkpoints/format.js";
import type { Source } from "../input/source.js";
import type { Part, SplitOptions } from "./split.js";

export interface Reading {
  readonly source: Source;
  readonly pattern: string;
  readonly options: SplitOptions;
}

/** Stands for the part from the first record's end at or past `start`, to the first at or past `end`. */
export interface Range {
  readonly start: number;
  readonly end: number;
  /** A true checkpoint, whose open elements and state are guessed to hold at `start` too. */
  readonly like: Checkpoint;
}

/** How a range began and ended if the guess was right. Lines count from the guess. */
export interface Attempt<Result = unknown> extends Part {
  readonly isEmpty: boolean;
  readonly result: Result;
}

/** If less than half a range would be left, this range takes that too, and ends past the end of the file. */
export const rangeAt = (start: number, bytes: number, size: number, like: Checkpoint): Range => ({
  start,
  end: start + bytes * 1.5 > size ? size + 1 : start + bytes,
  like,
});
