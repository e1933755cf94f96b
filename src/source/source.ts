import { quoted, XmlError } from "../errors.js";
import { isArrayBuffer, isUrl } from "../runtime/realms.js";

export type Chunk = Uint8Array | string;

/**
 * Where XML comes from. A string is an http(s) URL, else XML text if it holds `<`, else a path;
 * for a string from outside, say which with `{ xml }`, `{ path }` or `{ url }`.
 */
export type Source =
  SyncSource | { readonly url: string | URL } | Response | Blob | ReadableStream<Chunk> | AsyncIterable<Chunk>;

/** What `parseSync` can read. A `URL` must be a `file:` one. */
export type SyncSource =
  string | URL | { readonly xml: string } | { readonly path: string } | Uint8Array | ArrayBuffer | Iterable<Chunk>;

export type Origin =
  | { readonly kind: "path"; readonly path: string | URL }
  | { readonly kind: "url"; readonly url: URL }
  | { readonly kind: "whole"; readonly chunk: Chunk }
  // UTF-8 that another thread has cut from the source, beginning at the checkpoint.
  | { readonly kind: "excerpt"; readonly bytes: Uint8Array }
  | { readonly kind: "iterable"; readonly chunks: Iterable<unknown> }
  | { readonly kind: "flowing"; readonly source: Response | Blob | ReadableStream<unknown> | AsyncIterable<unknown> };

export const badSource = (reason: string, cause?: unknown): XmlError =>
  new XmlError("ERR_XML_SOURCE", reason, { cause });

function fromUrl(given: string | URL, mayBeFile: boolean): Origin {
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
  const bytes = toBytes(source);
  if (bytes) return { kind: "whole", chunk: bytes };
  if (typeof source === "object" && source !== null) {
    if (isResponse(source) || isBlob(source) || isWebStream(source) || Symbol.asyncIterator in source) {
      return { kind: "flowing", source: source as AsyncIterable<unknown> };
    }
    if (Symbol.iterator in source) return { kind: "iterable", chunks: source as Iterable<unknown> };
    const { xml, path, url } = source as Record<string, unknown>;
    if (Object.keys(source).length === 1) {
      if (typeof xml === "string") return { kind: "whole", chunk: xml };
      if (typeof path === "string") return { kind: "path", path };
      if (typeof url === "string" || isUrl(url)) return fromUrl(url, false);
    }
  }
  const hint = source instanceof Promise ? "; await the promise first" : "";
  throw badSource(
    `A source must be a string, { xml }, { path }, { url }, a URL, bytes, a stream, a Response, a Blob or an iterable of chunks${hint}`,
  );
}
