import { quoted, XmlError } from "../util/errors.js";
import type { Reason } from "../util/hints.js";
import { pathOfUrl } from "../util/runtime/node.js";
import { isArrayBuffer, isUrl } from "../util/runtime/realms.js";
import type { Monitor } from "./changes.js";
import type { Ledger } from "./ledger.js";
import type { Raw } from "./raw.js";

/** A piece of a streamed source: bytes, or text that is already decoded. */
export type Chunk = Uint8Array | string;

/**
 * Where XML comes from. A string is an http(s) URL, else XML text if it contains `<`, else a path. For a string that
 * you do not control, say which it is with `{ xml }`, `{ path }` or `{ url }`. Compression is detected from the first
 * bytes.
 * @example
 * ```js
 * await parse("books.xml.gz");
 * await parse({ xml: request.body });
 * stream({ files: "exports/*.xml" }, "book");
 * ```
 */
export type Source =
  SyncSource | { readonly url: string | URL } | Files | Response | Blob | ReadableStream<Chunk> | AsyncIterable<Chunk>;

/** Many documents: those of a folder, a glob, or a list of paths, folders, globs and URLs. */
export interface Files {
  /** A folder, a glob, a path or a URL, or a list of them. */
  readonly files: string | URL | readonly (string | URL)[];
}

/** What `parseSync` can read. A `URL` must be a `file:` one. */
export type SyncSource =
  string | URL | { readonly xml: string } | { readonly path: string } | Uint8Array | ArrayBuffer | Iterable<Chunk>;

/** Where a document is among many. It is stored in checkpoints. */
export interface DocumentPosition {
  /** The index of the file, and of the document within that file. Both count from 0. */
  readonly file: number;
  readonly entry: number;
  /**
   * A hash of the names of all documents up to and including this one, and of their contents or their sizes and times.
   */
  readonly hash: number;
  /** The bytes of the documents before it: as UTF-8, and as `limits.inputBytes` counts them. */
  readonly offset: number;
  readonly unpacked: number;
}

export interface Excerpt {
  readonly name: string | null;
  readonly position: DocumentPosition;
  readonly bytes: Uint8Array;
}

/** One of many documents, as a source of its own. */
export class OpenDocument {
  readonly name: string | null;
  /** An `Input`, which depends on this module. */
  readonly input: object;

  constructor({ name, input }: OpenDocument) {
    this.name = name;
    this.input = input;
  }
}

/** A copy of a source that can be read only once. Each `open` gives it from its start. */
export class Replay {
  readonly original: Origin;
  readonly open: () => Promise<Raw>;

  constructor(original: Origin, open: () => Promise<Raw>) {
    this.original = original;
    this.open = open;
  }
}

/** A source whose files and URLs report to a `SourceWatch`. */
export class Monitored {
  readonly origin: Origin;

  constructor(origin: Origin) {
    this.origin = origin;
  }
}

/** The files that one item stands for. Each is at `prefix` and its name, so that a folder may be moved. */
export interface Group {
  readonly prefix: string;
  readonly names: readonly string[];
  /** Set for a URL, a pipe or a missing file, which cannot be read at once. */
  readonly location?: Location;
}

/** A piece of a list of files. Its documents' offsets count from the piece's beginning. */
export class SomeFiles implements Files {
  readonly files: readonly string[] = [];
  readonly groups: readonly Group[];
  /** The ledger of the files before this piece. Reading updates it. */
  readonly ledger: Ledger;

  constructor(groups: readonly Group[], ledger: Ledger) {
    this.groups = groups;
    this.ledger = ledger;
  }
}

export type Location =
  | { readonly kind: "path"; readonly path: string | URL; readonly monitor?: Monitor }
  | { readonly kind: "url"; readonly url: URL; readonly monitor?: Monitor };

/** `name` replaces the source's own name when another thread has opened the source. */
export type Origin = Kind & { readonly name?: string | null };

type Kind =
  | Location
  | { readonly kind: "files"; readonly locations: readonly Location[]; readonly some?: SomeFiles }
  | { readonly kind: "document"; readonly document: OpenDocument }
  | { readonly kind: "replay"; readonly open: () => Promise<Raw> }
  | { readonly kind: "failed"; readonly error: unknown }
  | { readonly kind: "whole"; readonly chunk: Chunk }
  // UTF-8 that another thread has cut from the source, beginning at the checkpoint.
  | { readonly kind: "excerpt"; readonly bytes: Uint8Array }
  | { readonly kind: "excerpts"; readonly documents: readonly Excerpt[] }
  | { readonly kind: "iterable"; readonly chunks: Iterable<unknown> }
  | { readonly kind: "flowing"; readonly source: Response | Blob | ReadableStream<unknown> | AsyncIterable<unknown> };

export const badSource = (reason: Reason, cause?: unknown): XmlError =>
  new XmlError("ERR_XML_SOURCE", reason, { cause });

function fromUrl(given: string | URL, mayBeFile: boolean): Location {
  // The text is not shown, since it may hold credentials.
  if (!URL.canParse(String(given))) throw badSource("The source is not a valid URL");
  const url = new URL(given);
  if (url.protocol === "http:" || url.protocol === "https:") return { kind: "url", url };
  if (url.protocol === "file:" && mayBeFile) return { kind: "path", path: url };
  throw badSource(`A URL must be http or https${mayBeFile ? " or file" : ""}, not ${quoted(url.protocol)}`);
}

function fromString(source: string): Origin {
  if (/^https?:\/\//i.test(source)) return fromUrl(source, false);
  if (source.includes("<")) return { kind: "whole", chunk: source };
  if (source.trim() === "") throw badSource("The source is an empty string, which is neither XML nor a path");
  const scheme = /^([a-z][a-z0-9+.-]+):\/\//i.exec(source)?.[1];
  if (scheme)
    throw badSource(`A URL must be http or https, not ${quoted(`${scheme}:`)}; a file's must be a URL object`);
  return { kind: "path", path: source };
}

function locationOf(file: unknown): Location {
  if (isUrl(file)) return fromUrl(file, true);
  if (typeof file !== "string" || file === "")
    throw badSource("`files` must be a folder, a glob, a path or a URL, or a list of them");
  return /^[a-z][a-z0-9+.-]+:\/\//i.test(file) ? fromUrl(file, true) : { kind: "path", path: file };
}

/** What `node.source` gives. A URL's credentials and query may be secret. */
export function nameOf(origin: Origin): string | null {
  if (origin.name !== undefined) return origin.name;
  if (origin.kind === "document") return origin.document.name;
  if (origin.kind === "url") return origin.url.origin + origin.url.pathname;
  if (origin.kind !== "path") return null;
  const { path } = origin;
  return typeof path === "string" ? path : pathOfUrl(path);
}

export const isResponse = (source: object): source is Response =>
  "headers" in source && "body" in source && "ok" in source;
export const isBlob = (source: object): source is Blob => ("stream" in source || "slice" in source) && "size" in source;
export const isWebStream = (source: object): source is ReadableStream<unknown> => "getReader" in source;

export function toBytes(value: unknown): Uint8Array | null {
  if (value instanceof Uint8Array) return value;
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return isArrayBuffer(value) ? new Uint8Array(value) : null;
}

export function originOf(source: unknown): Origin {
  if (typeof source === "string") return fromString(source);
  if (isUrl(source)) return fromUrl(source, true);
  if (source instanceof OpenDocument) return { kind: "document", document: source };
  if (source instanceof SomeFiles) return { kind: "files", locations: [], some: source };
  if (source instanceof Monitored) return source.origin;
  if (source instanceof Replay) return { kind: "replay", open: source.open, name: nameOf(source.original) };
  const bytes = toBytes(source);
  if (bytes) return { kind: "whole", chunk: bytes };
  if (typeof source === "object" && source !== null) {
    if (isResponse(source) || isBlob(source) || isWebStream(source) || Symbol.asyncIterator in source) {
      return { kind: "flowing", source: source as AsyncIterable<unknown> };
    }
    if (Symbol.iterator in source) return { kind: "iterable", chunks: source as Iterable<unknown> };
    const { xml, path, url, files } = source as Record<string, unknown>;
    if (Object.keys(source).length === 1) {
      if (typeof xml === "string") return { kind: "whole", chunk: xml };
      if (typeof path === "string") return { kind: "path", path };
      if (typeof url === "string" || isUrl(url)) return fromUrl(url, false);
      if (files !== undefined) return { kind: "files", locations: [files].flat().map(locationOf) };
    }
  }
  const hint = source instanceof Promise ? "; await the promise first" : "";
  throw badSource(
    `A source must be a string, { xml }, { path }, { url }, { files }, a URL, bytes, a stream, a Response, a Blob or an iterable of chunks${hint}`,
  );
}
