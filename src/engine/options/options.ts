import type { Backend } from "../../backends/backend.js";
import type { BackendName } from "../../backends/registry.js";
import type { HttpOptions } from "../../input/http-options.js";
import type { Progress } from "../../input/input.js";
import type { Source } from "../../input/source.js";
import type { Selector } from "../../selector/selector.js";
import type { Node } from "../../tree/node.js";
import type { Whitespace } from "../../tree/text.js";
import type { XmlError } from "../../util/errors.js";
import type { Limits } from "../../util/limits.js";
import type { Optional } from "../../util/option-rules.js";
import type { Validator } from "./validator.js";

/** How to read a source. */
export interface Options {
  /** `"simd"` unless `setDefaultBackend` says otherwise. */
  backend?: BackendName | Backend | undefined;
  /** How `value` and `textContent` show whitespace; `"trim"` unless set. */
  whitespace?: Whitespace | undefined;
  /** Prefixes that patterns and selectors match by URI, whatever prefix the document uses. */
  namespaces?: Readonly<Record<string, string>> | undefined;
  /** Drops prefixes and namespace declarations. */
  stripNamespaces?: boolean | undefined;
  /** Refuses all that Namespaces in XML 1.0 refuses. */
  strictNamespaces?: boolean | undefined;
  /** Patterns for elements that stay in the tree for records to refer to. */
  keep?: string | Selector | readonly (string | Selector)[] | undefined;
  /** As `keep`, but a parent holds only its newest match. */
  keepLast?: string | Selector | readonly (string | Selector)[] | undefined;
  /** Keeps comments, for `comment()`, `reader` and `toXml`. */
  comments?: boolean | undefined;
  /** The same for processing instructions. */
  instructions?: boolean | undefined;
  /** Overrides what the input says of its encoding. */
  encoding?: string | undefined;
  /** The text of entities that an external DTD would define, or `"html"` for all of HTML's. */
  entities?: Readonly<Record<string, string>> | "html" | undefined;
  /** An external DTD, for its entities and attribute defaults. */
  dtd?: Source | undefined;
  /** The file to read from a zip that has more than one XML file. */
  entry?: string | undefined;
  /** Reads documents or roots one after another. */
  multiple?: boolean | undefined;
  /** Repairs small errors in text, drops junk around the document, and tells `onWarning`. */
  recover?: boolean | undefined;
  /** Refuses all that XML 1.0 refuses. */
  strict?: boolean | undefined;
  /** Validates while reading: by what `loadSchema` gave, or by each document's DOCTYPE and the `dtd` option. */
  schema?: Validator | "doctype" | undefined;
  /** With false, a schema's keys and IDs are not checked, and so not held. */
  identityConstraints?: boolean | undefined;
  /** Gives an error the input around its position, as `excerpt`. */
  excerpts?: boolean | undefined;
  /** Raises or lowers the limits on sizes and depth; see `DEFAULT_LIMITS`. */
  limits?: Optional<Limits> | undefined;
  /** Stops the reading, which then rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
  /** Is called as input is read, with the bytes so far and their total if that is known. */
  onProgress?: ((progress: Progress) => void) | undefined;
  /** Hears each repair, as the error that it would have been, and whatever else is doubtful. */
  onWarning?: ((warning: XmlError) => void) | undefined;
  /** Takes a record that its mapping or the schema refuses, so that reading goes on. A promise from it is awaited. */
  onInvalid?: ((error: XmlError, node: Node) => unknown) | undefined;
  /** Takes a record that is not well-formed, as UTF-8, so that reading goes on. A promise from it is awaited. */
  onBroken?: ((error: XmlError, bytes: Uint8Array) => unknown) | undefined;
  /** Headers, timeouts and retries for a URL. */
  http?: HttpOptions | undefined;
}

/** The options of the entry points that read a whole document, and so have no record to pass over. */
export type ParseOptions = Omit<Options, "onBroken">;
