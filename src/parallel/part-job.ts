// Jobs as they are stored in Redis. Jobs that earlier releases stored stay readable.

import { type Checkpoint, offsetOf } from "../engine/checkpoints/format.js";
import { hashOfJson } from "../util/hash.js";
import type { Hinted } from "../util/hints.js";
import type { Address, PortableOptions } from "./portable.js";
import type { Range } from "./range.js";
import type { Part, SplitOptions } from "./split.js";

/** What all the jobs of one file hold. */
export interface JobTask {
  readonly source: Address;
  readonly pattern: string;
  readonly options: PortableOptions;
  /** The schema's files, compressed. */
  readonly schemaFiles?: string;
  /** The `run` option. */
  readonly run?: string;
}

/** The data of a job named "part". */
export interface PartJob extends JobTask, Part {
  /** Counts from 0. */
  readonly index: number;
  /** The SHA-256 of the part's bytes. Jobs of the first release have none. */
  readonly digest?: string;
  /** Whether `onBroken` was set. */
  readonly passesBroken?: boolean;
}

/** The data of a job named "range". */
export interface RangeJob extends JobTask {
  readonly range: Range;
}

/** The data of a job named "file". */
export interface FileJob {
  readonly task: JobTask;
  readonly cutting: Pick<SplitOptions, "bytes" | "from" | "to">;
  /** Where the ranges begin, once that is known. */
  readonly head?: Checkpoint;
  readonly added?: Added;
}

/** The outcome of cutting a file. */
export interface Added {
  readonly ids: readonly string[];
  /** Those that had completed for another job. */
  readonly finished: readonly string[];
  /** The error in the document that has ended the cutting. */
  readonly fault?: { readonly code: string; readonly message: string } & Partial<Hinted>;
}

/** Query parameters that grant access. To take one too many does little harm, since the bytes are in the id too. */
const SIGNING = [
  /sig|token|expir|credential|auth|key|policy|secret|hmac|hash|nonce|session|jwt|timestamp|accessid/i,
  /^(x-(amz|goog|oss|cos|ms|bz)-|q-|oauth_|hdn)/i,
  /^(s[eiprstv]|s(pr|ip|rt|dd|es|cid|[au]+oid)|sk(oid|tid|[tesv])|e|exp|ts|md5)$/,
];

/** What stays the same when a URL is signed anew. */
function stableAddressOf(source: Address): unknown {
  if ("path" in source) return source.path;
  if ("files" in source)
    return source.files.map((file) => stableAddressOf(/^https?:/.test(file) ? { url: file } : { path: file }));
  const { origin, pathname, searchParams } = new URL(source.url);
  searchParams.sort();
  return [origin, pathname, [...searchParams].filter(([name]) => !SIGNING.some((pattern) => pattern.test(name)))];
}

/** Depends on all that shapes a part's records, and not on limits, signatures or the file's dates. */
export function idOf({ source, pattern, options, index, digest, run, passesBroken, from, to }: PartJob): string {
  const { limits: _limits, ...shaping } = { ...options, passesBroken };
  const { source: _source, checksum: _checksum, version: _version, ...surroundings } = from;
  const hash = hashOfJson([run, stableAddressOf(source), pattern, shaping, index, surroundings, digest, to?.skip]);
  return `xml-${hash}-${offsetOf(from)}-${to ? offsetOf(to) : "end"}`;
}

/** The offset at which a part begins. Other jobs have none. */
export const startInId = (id: string): string | undefined => /^xml-.*-(\d+)-\w+$/.exec(id)?.[1];
