// What the core knows of a schema. All that implements it is in src/schema, which the main entry point never loads.

import type { XmlError } from "../../util/errors.js";
import type { Position } from "../../util/position.js";
import type { AttributeList } from "./attributes.js";
import type { Tape } from "./tape.js";

export interface ValidationError {
  readonly error: XmlError;
  /** That of the element at fault; 1 for the root. */
  readonly depth: number;
}

/** An element that is open where a checkpoint was taken. */
export interface OpenTag {
  readonly name: string;
  readonly written: string;
  readonly attributes: AttributeList;
  readonly position: Position | null;
}

/** The state between two tags. It is quick to take, and gives JSON only when it is called. */
export type Snapshot = () => unknown;

/** One reading under a schema. The builder has it check each token before anyone sees that. */
export interface Validation {
  /** Checks the tokens that are before `end`, and not yet checked. */
  runTo(tape: Tape, end: number): void;
  /** Checks all the rest, and lets go of the tape. */
  finish(tape: Tape): void;
  /** Gives up the elements that are open below this depth, and the rest of the tape. With `toMark`, the innermost that is left goes back to its mark. */
  backTo(depth: number, toMark: boolean): void;
  /** Notes how far the innermost open element has come in its content. */
  mark(): void;
  snapshot(): Snapshot;
  restore(open: readonly OpenTag[], state: unknown): void;
}
