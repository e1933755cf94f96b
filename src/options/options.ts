import type { Backend } from "../backends/backend.js";
import type { BackendName } from "../backends/registry.js";
import type { XmlError } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import type { Selector } from "../selector/selector.js";
import type { HttpOptions } from "../source/http-options.js";
import type { Progress } from "../source/input.js";
import type { Source } from "../source/source.js";
import type { Node } from "../tree/node.js";
import type { Whitespace } from "../tree/text.js";
import type { Validator } from "./validator.js";

export interface Options {
  /** `"simd"` unless `setDefaultBackend` says otherwise. */
  backend?: BackendName | Backend;
  /** How `value` and `textContent` show whitespace; `"trim"` unless set. */
  whitespace?: Whitespace;
  /** Prefixes that patterns and selectors match by URI, whatever prefix the document uses. */
  namespaces?: Readonly<Record<string, string>>;
  /** Drops prefixes and namespace declarations. */
  stripNamespaces?: boolean;
  /** Refuses all that Namespaces in XML 1.0 refuses. */
  strictNamespaces?: boolean;
  /** Patterns for elements that stay in the tree for records to refer to. */
  keep?: string | Selector | readonly (string | Selector)[];
  /** As `keep`, but a parent holds only its newest match. */
  keepLast?: string | Selector | readonly (string | Selector)[];
  /** Keeps comments, for `comment()`, `reader` and `toXml`. */
  comments?: boolean;
  /** The same for processing instructions. */
  instructions?: boolean;
  /** Overrides what the input says of its encoding. */
  encoding?: string;
  /** The text of entities that an external DTD would define, or `"html"` for all of HTML's. */
  entities?: Readonly<Record<string, string>> | "html";
  /** An external DTD, for its entities and attribute defaults. */
  dtd?: Source;
  /** The file to read from a zip that has more than one XML file. */
  entry?: string;
  /** Reads documents or roots one after another. */
  multiple?: boolean;
  /** Mends small faults in text, drops junk around the document, and tells `onWarning`. */
  recover?: boolean;
  /** Refuses all that XML 1.0 refuses. */
  strict?: boolean;
  /** Validates while reading: by what `loadSchema` gave, or by each document's DOCTYPE and the `dtd` option. */
  schema?: Validator | "doctype";
  /** With false, a schema's keys and IDs are not checked, and so not held. */
  identityConstraints?: boolean;
  limits?: Partial<Limits>;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Hears each repair, as the error that it would have been, and whatever else is doubtful. */
  onWarning?: (warning: XmlError) => void;
  /** Takes a record that its mapping or the schema refuses, so that reading goes on. A promise from it is awaited. */
  onInvalid?: (error: XmlError, node: Node) => unknown;
  /** Takes a record that is not well-formed, as UTF-8, so that reading goes on. A promise from it is awaited. */
  onBroken?: (error: XmlError, bytes: Uint8Array) => unknown;
  http?: HttpOptions;
}
