// The hash of all of a part's bytes, as UTF-8: taken during the skim, and checked by the worker.

import { createHash } from "node:crypto";
import type { CursorHooks, RecordCursor } from "../api/record-cursor.js";
import { type Checkpoint, offsetOf } from "../engine/checkpoints/format.js";
import { resumptionOf } from "../engine/checkpoints/resumption.js";
import type { Settings } from "../engine/options/settings.js";
import { ChunkQueue } from "../engine/pump/chunk-queue.js";
import type { InputListener } from "../engine/pump/pump.js";
import { Documents } from "../input/documents.js";
import { Input } from "../input/input.js";
import { type Origin, originOf } from "../input/source.js";
import { XmlError } from "../util/errors.js";
import { MIB } from "../util/limits.js";
import type { Reading } from "./range.js";
import { endOf, type Part, skimmer } from "./split.js";

/** What the skim holds after a record, in case that a part ends there. */
const MAX_HELD = 16 * MIB;

/** Hashes the chunks from a part's start on, as far as its end. */
class PartHash {
  private readonly hash = createHash("sha256");
  private missing: number;

  constructor(part: Part) {
    this.missing = endOf(part) - offsetOf(part.from);
  }

  get isWhole(): boolean {
    return this.missing === 0;
  }

  add(chunk: Uint8Array): void {
    const own = chunk.subarray(0, this.missing);
    this.hash.update(own);
    this.missing -= own.length;
  }

  digest(): string {
    return this.hash.copy().digest("hex");
  }
}

async function* chunksAfter(from: Checkpoint, origin: Origin, settings: Settings): AsyncGenerator<Uint8Array> {
  const { document } = from;
  const source = document ? new Documents(origin, settings, document, [document]) : new Input(origin, settings);
  const resumption = resumptionOf(from, [from], settings.limits);
  try {
    if (source instanceof Input) return yield* resumption?.chunksOf(source, null, true) ?? [];
    for await (const { position, input } of source.all())
      yield* resumption?.chunksOf(input, position, true) ?? input.chunks();
  } finally {
    await source.close();
  }
}

/** Reads the part once more, only for its hash. */
export async function digestOfPart(origin: Origin, settings: Settings, part: Part): Promise<string> {
  const hash = new PartHash(part);
  for await (const chunk of chunksAfter(part.from, origin, { ...settings, onProgress: null, onWarning: null })) {
    settings.signal?.throwIfAborted();
    hash.add(chunk);
    if (hash.isWhole) break;
  }
  return hash.digest();
}

export interface HashingSkim {
  readonly cursor: RecordCursor;
  /** Call it with each of the skim's parts in turn. */
  digestOf(part: Part): Promise<string>;
}

/** Opens a skim that hashes the input as it passes. */
export function hashingSkim({ source, pattern, options }: Reading, hooks?: CursorHooks): HashingSkim {
  const held = new ChunkQueue(options.from ? offsetOf(options.from) : 0);
  let hash = createHash("sha256");
  let hashedFrom = held.offset;
  const hashUpTo = (offset: number) => {
    for (const chunk of held.take(offset)) hash.update(chunk);
  };
  const onChunk = (chunk: Uint8Array) => {
    held.add(chunk);
    hashUpTo(Math.max(offsetOf(cursor.tracker.handed.boundary), held.offset + held.length - MAX_HELD));
  };
  const cursor = skimmer(source, pattern, options, { ...hooks, listener: { onChunk } });
  return {
    cursor,
    async digestOf(part) {
      hashUpTo(endOf(part));
      const isExact = hashedFrom === offsetOf(part.from) && (!part.to || held.offset === endOf(part));
      const digest = hash.digest("hex");
      [hash, hashedFrom] = [createHash("sha256"), held.offset];
      return isExact ? digest : digestOfPart(originOf(source), cursor.pump.settings, part);
    },
  };
}

/** Fails a reading whose bytes are not those that were enqueued, before the part's last record. */
export class PartCheck implements InputListener {
  /** Whether bytes have been read that are not yet known to be right. */
  isOpen = false;
  /** A handler may catch the error, which must not let the job pass. */
  private hasDiffered = false;
  private readonly hash: PartHash;
  private readonly expected: string;

  constructor(part: Part, expected: string) {
    this.hash = new PartHash(part);
    this.expected = expected;
  }

  onChunk(chunk: Uint8Array): void {
    this.isOpen = true;
    this.hash.add(chunk);
    if (this.hash.isWhole) this.settle();
  }

  settle(digest = this.hash.digest()): void {
    this.hasDiffered ||= digest !== this.expected;
    if (this.hasDiffered)
      throw new XmlError("ERR_XML_CHECKPOINT", "The part's bytes have changed since it was enqueued; enqueue it again");
    this.isOpen = false;
  }
}
