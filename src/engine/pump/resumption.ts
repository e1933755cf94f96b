import type { Prolog } from "../../backends/prolog/prolog.js";
import type { Scanner } from "../../backends/scanner.js";
import type { Validation } from "../../backends/tape/validation.js";
import type { Input } from "../../input/input.js";
import type { DocumentPosition } from "../../input/source.js";

/** What a pump must know to begin in the middle of its source, and to refuse another source. */
export interface Resumption {
  /** Of many documents, the one to begin in, and all that must be as they were. */
  readonly start: DocumentPosition | undefined;
  readonly places: readonly DocumentPosition[];
  /** Where it begins in that document. */
  readonly offset: number;
  /** Whether it begins inside elements, which are open before their document is. */
  readonly isInside: boolean;
  /** Whether the source is read as many documents. `mayBeMany` is what the source itself says. */
  readsMany(mayBeMany: boolean, mustBeMany: boolean): boolean;
  /** A document's chunks from where reading goes on, or null if it is read as usual. */
  chunksOf(input: Input, place: DocumentPosition | null, isFirst: boolean): AsyncGenerator<Uint8Array> | null;
  /** Readies the first document's scanner, and the validation. */
  restore(scanner: Scanner, prolog: Prolog, validation: Validation | null): void;
}
