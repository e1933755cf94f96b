// The interface between the pass over the tape (pass.ts) and the checker of each schema language.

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
  /** The current element's name, and the position of its start tag. */
  readonly name: WrittenName;
  readonly position: XmlErrorDetails;
  /** Identifies the current element. It stays the same if `onBroken` makes the element be read again. */
  readonly stamp: number;
  /** Reports the current element as invalid, at its start tag unless another position is given. */
  report(reason: Reason, position?: XmlErrorDetails): void;
  /** Reports the current element as invalid, at the tag that is being read. */
  reportHere(reason: string): void;
}

/** Validates one read of a source, which may have several roots. It must copy any slice of `source` that it keeps. */
export interface Checker {
  /** Whether the text up to the next tag must come in one piece. It then comes just before that tag. */
  readonly holdsText: boolean;
  start(tag: Tag): void;
  /** Text that is not empty. */
  text(source: string, from: number, to: number): void;
  /** Only under a DTD. It comes after the text that it stands in. */
  trace?(trace: Trace): void;
  end(): void;
  /** Abandons the elements that are open below this depth, for recovery. */
  backTo(depth: number): void;
  /** Saves how far the current element's content has come, and restores that. */
  mark(): void;
  reset(): void;
  /** Called just after an `end`. Checkpoints store the result as JSON, so its format must not change. */
  snapshot(): Snapshot;
  /** `names` are those of the open elements, outermost first. */
  restore(state: unknown, names: readonly WrittenName[]): void;
}
