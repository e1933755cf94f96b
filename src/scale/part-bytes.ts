// The hash of all of a part's bytes, as UTF-8: taken during the skim, and checked by the worker.

import { createHash } from "node:crypto";
import { XmlError } from "../errors.js";
import { MIB } from "../limits.js";
import { ChunkQueue } from "../read/chunk-queue.js";
import type { Tap } from "../read/pump.js";
import type { Rows } from "../read/rows.js";
import type { Settings } from "../read/settings.js";
import { Input } from "../source/input.js";
import type { Origin } from "../source/source.js";
import type { Part } from "./split.js";

/** What the skim holds after a record, in case that a part ends there. */
const MOST_HELD = 16 * MIB;

/** Where a part's last record is not known to end, all the rest counts. */
const endOf = ({ to }: Part): number => (to?.skip === 0 ? to.position.offset : Number.POSITIVE_INFINITY);

/** Hashes the chunks from a part's start on, as far as its end. */
class PartHash {
  private readonly hash = createHash("sha256");
  private missing: number;

  constructor(part: Part) {
    this.missing = endOf(part) - part.from.position.offset;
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

/** Reads the part once more, only for its hash. */
export async function digestOfPart(origin: Origin, settings: Settings, part: Part): Promise<string> {
  const { position, source } = part.from;
  const input = new Input(origin, { ...settings, onProgress: null });
  const hash = new PartHash(part);
  try {
    for await (const chunk of input.chunksFrom(position.offset, source.tail, [source])) {
      settings.signal?.throwIfAborted();
      hash.add(chunk);
      if (hash.isWhole) break;
    }
  } finally {
    await input.close();
  }
  return hash.digest();
}

/** Watches a skim, and gives the function to call with each of its parts in turn. */
export function partDigester(origin: Origin, { pump, tracker }: Rows): (part: Part) => Promise<string> {
  const lastCut = () => tracker.handed.cut.position.offset;
  const held = new ChunkQueue(lastCut());
  let hash = createHash("sha256");
  let hashedFrom = held.offset;
  const hashUpTo = (offset: number) => {
    for (const chunk of held.take(offset)) hash.update(chunk);
  };
  pump.attach({
    onChunk(chunk) {
      held.add(chunk);
      hashUpTo(Math.max(lastCut(), held.offset + held.length - MOST_HELD));
    },
    onDeclaration() {},
  });
  return async (part) => {
    hashUpTo(endOf(part));
    const isExact = hashedFrom === part.from.position.offset && (!part.to || held.offset === endOf(part));
    const digest = hash.digest("hex");
    [hash, hashedFrom] = [createHash("sha256"), held.offset];
    return isExact ? digest : digestOfPart(origin, pump.settings, part);
  };
}

/** Fails a reading whose bytes are not those that were enqueued, before the part's last record. */
export class PartCheck implements Tap {
  /** Whether bytes have been read that are not yet known to be right. */
  isOpen = false;
  /** A handler may catch the error, which must not mend the job. */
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

  onDeclaration(): void {}

  settle(digest = this.hash.digest()): void {
    this.hasDiffered ||= digest !== this.expected;
    if (this.hasDiffered)
      throw new XmlError("ERR_XML_CHECKPOINT", "The part's bytes have changed since it was enqueued; enqueue it again");
    this.isOpen = false;
  }
}
