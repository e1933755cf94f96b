// The interfaces through which a read reports on its source, so that changes are noticed. watch.ts implements them.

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
  /** Whether the file must come in one response, since nothing would show that two ranges are of the same version. */
  readonly forbidsRanges: boolean;
  fail(): never;
}

export const sourceChanged = (name: string | null): XmlError =>
  new XmlError("ERR_XML_SOURCE", `The source ${name === null ? "" : `${quotedName(name)} `}changed while it was read`, {
    source: name,
  });
