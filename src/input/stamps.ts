// Every sign of change that a file system or a server gives.

import { hashOfJson } from "../util/hash.js";

/** What a file system or a server says about a source's version. It is stored in checkpoints. */
export interface Stamp {
  /** Identifies one inode, or one URL in one content encoding. Versions are comparable only if this is equal. */
  readonly place: string;
  readonly version: string;
  /** Checkpoints of format version 1 have none. */
  readonly signs?: Signs;
}

export interface Signs {
  /** Hashes of the source's names. A source that shares none of them is a copy, and its stamp is not comparable. */
  readonly names: readonly string[];
  /** In milliseconds. */
  readonly modified: number | null;
  readonly tag?: string | null;
  /** HTTP's content encoding, and the length in that encoding. */
  readonly encoding?: string | null;
  readonly length?: number | null;
}

const CODING = /^(gzip|deflate|br|zstd|compress)$/;

/** The codings of a Content-Encoding, in the order applied. Servers also put charsets and other labels there. */
export const codingsOf = (header: string | null): string[] =>
  (header ?? "")
    .split(",")
    .map((name) => name.trim().toLowerCase().replace(/^x-/, ""))
    .filter((name) => CODING.test(name));

export const isStrong = (tag: string | null | undefined): tag is string => tag?.startsWith('"') ?? false;

/** `addresses` have no query, which changes whenever a URL is signed anew. */
export function httpStamp(addresses: string[], header: (name: string) => string | null, length: number | null): Stamp {
  const tag = header("etag");
  const modified = Date.parse(header("last-modified") ?? "");
  const place = [addresses[0], header("content-encoding")];
  return {
    place: hashOfJson(isStrong(tag) ? place : [...place, "weak"]),
    version: tag ?? header("last-modified") ?? "",
    signs: {
      names: [...new Set(addresses)].map((address) => hashOfJson(address)),
      modified: Number.isNaN(modified) ? null : modified,
      tag,
      encoding: codingsOf(header("content-encoding")).join(", ") || null,
      length,
    },
  };
}

/** Without what servers add to a tag when they compress. */
const bareTag = (tag: string): string => tag.replace(/^W\/|"|[-+;.]+(gzip|gz|br|deflate|df|zstd)(?="?$)/g, "");

const haveSameTag = (a: Signs, b: Signs): boolean => Boolean(a.tag && b.tag && bareTag(a.tag) === bareTag(b.tag));
const shareName = (a: Signs, b: Signs): boolean => a.names.some((name) => b.names.includes(name));

/** The content encoding to ask for, when only an answer in it can be compared with `then`. */
export function encodingToCompare({ signs: then }: Stamp, { signs: now }: Stamp): string | null {
  if (!then?.encoding || !now || then.encoding === now.encoding || !shareName(then, now)) return null;
  return !haveSameTag(then, now) && (then.tag || then.length) ? then.encoding : null;
}

/** Whether the two are of one file or URL, and show that it has changed. */
export function hasChanged(before: Stamp, after: Stamp): boolean {
  const [then, now] = [before.signs, after.signs];
  const hasOtherVersion = before.place === after.place && before.version !== after.version;
  if (!then || !now) return hasOtherVersion;
  const isFile = now.tag === undefined;
  return (isFile && hasOtherVersion) || (shareName(then, now) && differ(then, now));
}

function differ(then: Signs, now: Signs): boolean {
  const hasSameEncoding = then.encoding === now.encoding;
  const hasDates = then.modified !== null && now.modified !== null;
  // A copy that keeps the time may round it.
  const hasOtherDate = hasDates && Math.abs(Number(then.modified) - Number(now.modified)) >= 1;
  // Only a strong tag promises the same bytes, whatever the date.
  if (haveSameTag(then, now)) return hasOtherDate && !isStrong(then.tag) && !isStrong(now.tag);
  // Each encoding may have a tag of its own, and then the date is the better sign.
  if (then.tag && now.tag && (hasSameEncoding || !hasDates)) return true;
  return hasOtherDate || Boolean(hasSameEncoding && then.length && now.length && then.length !== now.length);
}
