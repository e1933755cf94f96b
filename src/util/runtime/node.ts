// What Node does faster than the web's standard means, or alone. Built-ins are fetched on first use,
// because importing one costs as much as loading this whole library.

import { requirePackage } from "./host.js";
import { loadFailure } from "./load-failure.js";

export { requirePackage };

interface Slicing {
  ucs2Slice(from: number, to: number): string;
}

/** A reader of UTF-16 from this memory, by byte addresses. */
export function utf16Reader(memory: ArrayBuffer): (from: number, to: number) => string {
  const bytes = Buffer.from(memory) as unknown as Slicing;
  return (from, to) => bytes.ucs2Slice(from, to);
}

export const toUtf8 = (text: string): Uint8Array => Buffer.from(text);

/** Zeros, in an array whose `indexOf` is quick. Its `slice` may be a view. */
export const allocate = (length: number): Uint8Array => Buffer.alloc(length);

export const fromBase64 = (text: string): Uint8Array<ArrayBuffer> => Buffer.from(text, "base64");

export const utf8Length = (text: string): number => Buffer.byteLength(text);

export const pathOfUrl = (url: URL): string => process.getBuiltinModule("node:url").fileURLToPath(url);

/** Readies a package for `requirePackage`, where that cannot load one itself. */
export async function preparePackage(_name: string): Promise<void> {}

/** Node's own tables for these encodings lack characters that real files have, and silently decode them wrongly. */
const MISREAD_BY_NODE = ["euc-kr", "euc-jp", "big5"];

function iconvDecoder(encoding: string) {
  try {
    return (requirePackage("iconv-lite") as typeof import("iconv-lite")).getDecoder(encoding as "big5");
  } catch (cause) {
    throw loadFailure("iconv-lite", encoding, cause);
  }
}

export function textDecoder(encoding: string): Pick<TextDecoder, "decode"> {
  if (!MISREAD_BY_NODE.includes(encoding)) return new TextDecoder(encoding);
  const decoder = iconvDecoder(encoding);
  return { decode: (bytes) => (bytes ? decoder.write(Buffer.from(bytes as Uint8Array)) : (decoder.end() ?? "")) };
}

/** Below this, a TextDecoder is the faster. */
const WORTH_TRANSCODING = 4096;

/** The text of bytes that are all UTF-8, if there is a quicker way to it than a TextDecoder; else null. */
export function quicklyDecoded(bytes: Uint8Array): string | null {
  if (bytes.length < WORTH_TRANSCODING) return null;
  const { isUtf8, transcode } = process.getBuiltinModule("node:buffer");
  // A Node that was built without ICU has no `transcode`.
  if (typeof transcode !== "function" || !isUtf8(bytes)) return null;
  return transcode(bytes, "utf8", "utf16le").toString("utf16le");
}
