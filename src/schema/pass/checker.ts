// Between the pass over the tape and a schema language.

import type { Trace } from "../../backends/tape/trace.js";
import type { Snapshot } from "../../backends/tape/validation.js";
import type { ValidationHost } from "../../engine/options/validator.js";
import type { XmlErrorDetails } from "../../util/errors.js";
import type { Reason } from "../../util/hints.js";
import type { Name, Namespaces } from "../names.js";

export interface WrittenName extends Name {
  readonly written: string;
}

/** A start tag. The one object is used again for the next. Namespace declarations are not among its attributes. */
export class Tag {
  name!: WrittenName;
  count = 0;
  readonly names: WrittenName[] = [];
  /** Each value is a range of `source`, so that no string need be made of it. */
  source = "";
  readonly starts: number[] = [];
  readonly ends: number[] = [];

  valueAt(index: number): string {
    return this.source.slice(this.starts[index], this.ends[index]);
  }
}

/** The document, as a checker sees it. The current element is the innermost open one, during `start` and `end` too. */
export interface Document extends Namespaces {
  readonly host: ValidationHost;
  /** The current element's name, and the place of its start tag. */
  readonly name: WrittenName;
  readonly place: XmlErrorDetails;
  /** Tells the current element from all others. It is the same if `onBroken` has the element read again. */
  readonly stamp: number;
  /** The current element is invalid. The error has the place of its start tag, unless another is given. */
  report(reason: Reason, place?: XmlErrorDetails): void;
  /** The same, with the place of the tag that is being read. */
  reportHere(reason: string): void;
}

/** Follows one reading. After a root has ended, another may start. Slices of a `source` that it keeps must be copies. */
export interface Checker {
  /** Whether the text up to the next tag must come in one piece. It then comes just before that tag. */
  readonly holdsText: boolean;
  start(tag: Tag): void;
  /** Text that is not empty. */
  text(source: string, from: number, to: number): void;
  /** Only under a DTD. It comes after the text that it stands in. */
  trace?(trace: Trace): void;
  end(): void;
  /** Gives up the elements that are open below this depth. */
  backTo(depth: number): void;
  /** Notes how far the current element has come in its content, and goes back to that. */
  mark(): void;
  reset(): void;
  /** Just after an `end`. Its JSON is stored in checkpoints, so it is a format. */
  snapshot(): Snapshot;
  /** `names` are those of the open elements, outermost first. */
  restore(state: unknown, names: readonly WrittenName[]): void;
}
