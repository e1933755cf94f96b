import type { Prolog } from "../../backends/prolog/prolog.js";
import type { Scanner } from "../../backends/scanner.js";
import type { Validation } from "../../backends/tape/validation.js";
import type { Input } from "../../input/input.js";
import type { DocumentPosition } from "../../input/source.js";

/** What a pump must know to begin in the middle of its source, and to refuse another source. */
export interface Resumption {
  /** In a source of many documents, the one to begin in. */
  readonly start: DocumentPosition | undefined;
  /** The documents that `from` and `to` lie in. They must not have changed. */
  readonly positions: readonly DocumentPosition[];
  /** The byte at which reading begins, in the `start` document. */
  readonly offset: number;
  /** Whether it begins inside elements, which are open before their document is. */
  readonly isInside: boolean;
  /** Whether the source is read as many documents. `mayBeMany` is what the source itself says. */
  readsMany(mayBeMany: boolean, mustBeMany: boolean): boolean;
  /** A document's chunks from where reading goes on, or null if it is read as usual. */
  chunksOf(input: Input, position: DocumentPosition | null, isFirst: boolean): AsyncGenerator<Uint8Array> | null;
  /** Readies the first document's scanner, and the validation. */
  restore(scanner: Scanner, prolog: Prolog, validation: Validation | null): void;
}
