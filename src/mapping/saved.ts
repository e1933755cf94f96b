// A mapping as plain data. People store it, so each version stays readable.

import type { BuiltIn } from "./converters.js";
import type { Exhaustive } from "./exact.js";

/** One field of a saved mapping. */
export interface FieldJson {
  key: string;
  count: "one" | "optional" | "many";
  selector: string;
  namespaces?: Record<string, string>;
  /** The converter. With none of `type`, `mapping` and `kinds`, the field is text. */
  type?: BuiltIn["type"] | "markup" | "wholeMarkup";
  scale?: number;
  /** For text: none of its whitespace is removed, as with the converter `verbatim`. */
  whitespace?: "preserve";
  mapping?: NestedJson;
  kinds?: Record<string, NestedJson>;
}

/** A saved mapping that is the converter of a field. */
export interface NestedJson {
  pattern: string;
  namespaces?: Record<string, string>;
  exhaustive?: Exhaustive;
  fields: FieldJson[];
}

/** A mapping as plain data: what `Mapping.toJSON` returns and `mappingFromJSON` takes. */
export interface MappingJson extends NestedJson {
  version: 1;
}
