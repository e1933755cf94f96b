// Telling whether a source is the one that a checkpoint was taken from, without reading all of it.

import { XmlError } from "../util/errors.js";
import { hashOf } from "../util/hash.js";
import type { Reason } from "../util/hints.js";
import { hinted } from "../util/hints.js";
import { joinBytes } from "../util/utf8.js";
import type { Chunks } from "./peek.js";
import type { Raw } from "./raw.js";
import { encodingToCompare, hasChanged, type Stamp } from "./stamps.js";

const HEAD_BYTES = 64 * 1024;

export type Digest = readonly [length: number, hash: string];

export const digestOf = (bytes: Uint8Array): Digest => [bytes.length, hashOf(bytes)];

export interface Fingerprint {
  /** Before decompression. */
  readonly size: number | null;
  readonly stamp: Stamp | null;
  /** Of the first bytes, and of those just before the checkpoint, as UTF-8. */
  readonly head: Digest;
  readonly tail: Digest;
}

export const badCheckpoint = (reason: Reason): XmlError => new XmlError("ERR_XML_CHECKPOINT", reason);
export const otherFile = (sign: Reason): XmlError =>
  badCheckpoint(hinted`The checkpoint is of another file, or the file has changed: ${sign}`);

/** What has been seen of the source being read. */
export class Identity {
  size: number | null = null;
  stamp: Stamp | null = null;
  private stampIn: Raw["stampIn"];
  private encodedStamps: Map<string, Stamp> | null = null;
  private readonly parts: Uint8Array[] = [];
  private length = 0;
  private head: Digest | null = null;

  open(raw: Raw): void {
    this.size = raw.contentEncoding ? null : raw.size;
    this.stamp = raw.stamp ?? this.stamp;
    this.stampIn = raw.stampIn ?? this.stampIn;
  }

  /** An entry has changed if its archive has. */
  inherit(archive: Identity): void {
    this.stamp = archive.stamp;
    this.stampIn = archive.stampIn;
  }

  note(chunk: Uint8Array): void {
    if (this.length === HEAD_BYTES) return;
    const part = new Uint8Array(chunk.subarray(0, HEAD_BYTES - this.length));
    this.parts.push(part);
    this.length += part.length;
  }

  fingerprint(tail: Digest): Fingerprint {
    if (this.head?.[0] !== this.length) this.head = digestOf(joinBytes(this.parts));
    return { size: this.size, stamp: this.stamp, head: this.head, tail };
  }

  /** Reads as far as the fingerprints' heads go, throws if the file is a different one, and returns what was read. */
  async verify(chunks: AsyncIterator<Uint8Array>, fingerprints: readonly Fingerprint[]): Promise<Uint8Array[]> {
    const read: Uint8Array[] = [];
    do {
      const { done, value } = await chunks.next();
      if (done) break;
      read.push(new Uint8Array(value));
    } while (fingerprints.some(({ head }) => head[0] > this.length));

    for (const { size, stamp, head } of fingerprints) {
      if (size !== null && this.size !== null && size !== this.size)
        throw otherFile(`it had ${size} bytes, and this has ${this.size}`);
      if (stamp && (await this.hasChangedSince(stamp))) throw otherFile("it has been modified or replaced since");
      if (hashOf(joinBytes(this.parts).subarray(0, head[0])) !== head[1]) throw otherFile("it begins differently");
    }
    return read;
  }

  private async hasChangedSince(then: Stamp): Promise<boolean> {
    if (!this.stamp) return false;
    const encoding = encodingToCompare(then, this.stamp);
    if (!encoding || !this.stampIn) return hasChanged(then, this.stamp);
    this.encodedStamps ??= new Map();
    const now = this.encodedStamps.get(encoding) ?? (await this.stampIn(encoding));
    this.encodedStamps.set(encoding, now);
    return hasChanged(then, now);
  }
}

/** What follows `offset`, from chunks that begin at `at`. The bytes just before it must be those of `tail`. */
export async function* pastOffset(
  chunks: Chunks,
  at: number,
  offset: number,
  tail: Digest,
): AsyncGenerator<Uint8Array> {
  const before: Uint8Array[] = [];
  let end = at;
  let hasArrived = false;
  for await (const chunk of chunks) {
    const start = end;
    end += chunk.length;
    if (hasArrived) yield chunk;
    else if (end >= offset - tail[0]) {
      before.push(new Uint8Array(chunk.subarray(Math.max(0, offset - tail[0] - start), offset - start)));
      hasArrived = end >= offset;
      if (hasArrived && hashOf(joinBytes(before)) !== tail[1]) throw otherFile("it differs just before the checkpoint");
      if (hasArrived) yield chunk.subarray(offset - start);
    }
  }
  if (!hasArrived && offset > 0) throw otherFile("it ends before the checkpoint");
}
