// What the core knows of a schema. All that implements it is in src/schema, which the main entry point never loads.

import type { XmlError } from "../../util/errors.js";
import type { Position } from "../../util/position.js";
import type { AttributeList } from "./attributes.js";
import type { Tape } from "./tape.js";

export interface ValidationError {
  readonly error: XmlError;
  /** The depth of the invalid element; 1 for the root. */
  readonly depth: number;
}

/** An element that is open where a checkpoint was taken. */
export interface OpenTag {
  readonly name: string;
  readonly written: string;
  readonly attributes: AttributeList;
  readonly position: Position | null;
}

/** The validator's state between two tags. Taking it is cheap; the JSON is made only when the function is called. */
export type Snapshot = () => unknown;

/** The validation of one read. The builder has each token checked before anything else sees the token. */
export interface Validation {
  /** Checks the tokens that are before `end`, and not yet checked. */
  runTo(tape: Tape, end: number): void;
  /** Checks all the rest, and lets go of the tape. */
  finish(tape: Tape): void;
  /**
   * Abandons the elements that are open below this depth, and the rest of the tape. With `toMark`, the innermost
   * remaining element goes back to its last mark.
   */
  backTo(depth: number, toMark: boolean): void;
  /** Notes how far the innermost open element has come in its content. */
  mark(): void;
  snapshot(): Snapshot;
  restore(open: readonly OpenTag[], state: unknown): void;
}
