// A file of RELAX NG in its full syntax, however it was written.

import type { XmlErrorDetails } from "../../util/errors.js";
import type { Namespaces } from "../names.js";

/** An element of section 3, with foreign elements and attributes gone. */
export interface Syntax {
  /** Its local name. */
  readonly kind: string;
  /** The attributes in no namespace. `href` is relative to the file, with any `xml:base` applied. */
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly Syntax[];
  /** The text of a `name`, `value` or `param`. */
  readonly text: string;
  readonly namespaces: Namespaces;
  readonly position: XmlErrorDetails;
}
