import type { Checkpoint } from "../engine/checkpoints/format.js";
import type { Options } from "../engine/options/options.js";
import type { DocumentPosition } from "../input/source.js";
import type { Need } from "../selector/needs.js";

/** The options of `stream`. */
export interface StreamOptions extends Options {
  /** Starts just after this checkpoint. */
  from?: Checkpoint | null | undefined;
  /** Stops at this checkpoint. */
  to?: Checkpoint | null | undefined;
  /** @internal What to keep for a mapping that will read the records elsewhere. */
  needs?: readonly Need[];
  /** @internal Which of many documents to leave unread. */
  skips?: ((document: DocumentPosition) => boolean) | undefined;
}
