// What a reading reports to, so that a change of its source is noticed. `watch.ts` has the listener for exports.

import { quotedName, XmlError } from "../util/errors.js";
import type { Raw } from "./raw.js";

/** Sees the unpacked bytes of one pass over a source, from their start. */
export interface Pass {
  add(bytes: Uint8Array): void;
  end(): void;
}

/** Follows one file or URL through all the passes of a job. It throws when it finds a change. */
export interface Monitor {
  /** Null if the stamp is evidence enough. */
  beginPass(raw: Raw): Pass | null;
  /** Whether all of it must come in one answer, since nothing would show that two ranges are of one version. */
  readonly forbidsRanges: boolean;
  fail(): never;
}

export const sourceChanged = (name: string | null): XmlError =>
  new XmlError("ERR_XML_SOURCE", `The source ${name === null ? "" : `${quotedName(name)} `}changed while it was read`, {
    source: name,
  });
