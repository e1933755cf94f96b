// Compressed input is known by its first bytes, never by its name.

import { messageOf, XmlError } from "../errors.js";
import { badSource } from "./source.js";

export type Format = "gzip" | "bzip2" | "xz" | "zstd" | "zip" | "br" | "deflate";

const ANY = -1;
const SIGNATURES: readonly (readonly [Format, ...number[]])[] = [
  ["gzip", 0x1f, 0x8b],
  ["bzip2", 0x42, 0x5a, 0x68],
  ["xz", 0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00],
  ["zstd", 0x28, 0xb5, 0x2f, 0xfd],
  // A skippable frame, with which pzstd begins.
  ["zstd", ANY, 0x2a, 0x4d, 0x18],
  ["zip", 0x50, 0x4b, 0x03, 0x04],
  ["zip", 0x50, 0x4b, 0x05, 0x06],
];
const LONGEST_SIGNATURE = 6;
const LESS_THAN = 0x3c;

export const showsFormat = (head: Uint8Array): boolean => head[0] === LESS_THAN || head.length >= LONGEST_SIGNATURE;

export function formatOf(head: Uint8Array): Format | null {
  if (head[0] === LESS_THAN) return null;
  return (
    SIGNATURES.find(([, ...bytes]) => bytes.every((byte, index) => byte === ANY || byte === head[index]))?.[0] ?? null
  );
}

export const cutArchive = (format: Format, cause?: unknown): XmlError =>
  new XmlError("ERR_XML_TRUNCATED", `The ${format} data ends early`, { cause });

/** Our error for a decompressor's. */
export function badArchive(format: Format, cause: unknown): XmlError {
  if (cause instanceof XmlError) return cause;
  const message = messageOf(cause);
  if (/unexpected end|incomplete stream|prematurely|central directory record signature not found/i.test(message))
    return cutArchive(format, cause);
  return badSource(`The ${format} data is damaged or cut: ${message}`, cause);
}
