import type { XmlError } from "../../util/errors.js";
import type { Limits } from "../../util/limits.js";
import type { Resources } from "../raw.js";

export interface CodecContext {
  readonly resources: Resources;
  /** The `entry` option. */
  readonly entry: string | null;
  loadGlob(): Promise<typeof import("../glob.js")>;
  /** A regular file that holds the codec's input, if one does. */
  readonly path: string | URL | null;
  readonly limits: Limits;
  readonly onWarning: ((warning: XmlError) => void) | null;
  /** Counts an archive's entries, and throws if they exceed the limit. */
  countEntries(count: number): void;
  /** For a codec that reads `path` itself: the share of it that is done. */
  onShareRead(share: number): void;
}
