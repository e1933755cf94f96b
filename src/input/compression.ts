// Compressed input is known by its first bytes, never by its name.

import { messageOf, XmlError } from "../util/errors.js";
import { badSource } from "./source.js";

export type Format = "gzip" | "bzip2" | "xz" | "zstd" | "zip" | "br" | "deflate";

export const ANY = -1;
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
/** Formats that people try, each with a command that unpacks it. */
const UNREAD: readonly (readonly [name: string, command: string, ...number[]])[] = [
  ["7z", "7z x -so FILE", 0x37, 0x7a, 0xbc, 0xaf, 0x27, 0x1c],
  ["rar", "unrar p -inul FILE", 0x52, 0x61, 0x72, 0x21, 0x1a, 0x07],
  ["lz4", "lz4 -dc FILE", 0x04, 0x22, 0x4d, 0x18],
  ["lz4", "lz4 -dc FILE", 0x02, 0x21, 0x4c, 0x18],
  ["compress (.Z)", "gzip -dc FILE", 0x1f, 0x9d],
  ["lzma", "xz -dc --format=lzma FILE", 0x5d, 0x00, 0x00],
  ["lzip", "lzip -dc FILE", 0x4c, 0x5a, 0x49, 0x50, 0x01],
  ["lzop", "lzop -dc FILE", 0x89, 0x4c, 0x5a, 0x4f, 0x00, 0x0d],
  ["cab", "cabextract -p FILE", 0x4d, 0x53, 0x43, 0x46, 0x00, 0x00],
];
export const LONGEST_SIGNATURE = 6;
const LESS_THAN = 0x3c;

export const showsFormat = (head: Uint8Array): boolean => head[0] === LESS_THAN || head.length >= LONGEST_SIGNATURE;

const begins = (head: Uint8Array, signature: readonly number[]): boolean =>
  signature.every((byte, index) => byte === ANY || byte === head[index]);

export const startsAs = (format: Format, head: Uint8Array): boolean =>
  SIGNATURES.some(([name, ...bytes]) => name === format && begins(head, bytes));

const pipeIn = (command: string): string => `pipe in the output of \`${command}\``;

/** Null for input that is not compressed. Throws for a format that we know and do not read. */
export function formatOf(head: Uint8Array): Format | null {
  if (head[0] === LESS_THAN) return null;
  const [name, command] = UNREAD.find(([, , ...bytes]) => begins(head, bytes)) ?? [];
  if (command) throw badSource(`The input is packed as ${name}, which is not supported; ${pipeIn(command)}`);
  return SIGNATURES.find(([, ...bytes]) => begins(head, bytes))?.[0] ?? null;
}

export const lackedSetting = (format: Format, setting: string, command: string): XmlError =>
  badSource(`The ${format} data uses ${setting}, which our decoder lacks; ${pipeIn(command)}`);

export const cutArchive = (format: Format, cause?: unknown): XmlError =>
  new XmlError("ERR_XML_TRUNCATED", `The ${format} data ends early`, { cause });

/** Converts a decompressor's error to an `XmlError`. */
export function badArchive(format: Format, cause: unknown): XmlError {
  if (cause instanceof XmlError) return cause;
  const message = messageOf(cause);
  if (/unexpected end|incomplete stream|prematurely|central directory record signature not found/i.test(message))
    return cutArchive(format, cause);
  return badSource(`The ${format} data is malformed or cut: ${message}`, cause);
}
