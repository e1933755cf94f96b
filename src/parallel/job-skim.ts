// Skimming for jobs, which hold the hash of their part's bytes.

import type { RecordCursor } from "../api/record-cursor.js";
import { validateOptions } from "../engine/options/settings.js";
import { originOf } from "../input/source.js";
import { cutReached, isInDocument, skimming, tryRange } from "./attempt.js";
import { digestOfPart, partDigester } from "./part-bytes.js";
import { Chain, type Link, withoutEmptyEnd } from "./planner.js";
import type { Attempt, Range, Reading } from "./range.js";
import type { Part } from "./split.js";

/** The result is the hash. */
export type Skimmed = Attempt<string> | null;

export function skimRange(reading: Reading, range: Range): Promise<Skimmed> {
  const { open, run } = skimming(reading);
  let digest: (to: Part["to"]) => Promise<string>;
  return tryRange(reading, range, {
    open(options) {
      const cursor = open(options);
      const digestOf = partDigester(originOf(reading.source), cursor);
      const from = cursor.tracker.checkpoint(cursor.tracker.handed);
      digest = (to) => digestOf({ from, to });
      return cursor;
    },
    async run(cursor) {
      await run(cursor);
      return digest(cutReached(cursor));
    },
  });
}

/** Reads the part, from a source that must be the one that it was cut from. */
export function readDigest({ source, options }: Reading, part: Part): Promise<string> {
  const { bytes: _bytes, from: _from, to: _to, ...rest } = options;
  return digestOfPart(originOf(source), validateOptions(rest), part);
}

export class HashingChain extends Chain {
  private digestOf: ((part: Part) => Promise<string>) | null = null;

  override skimmer(): RecordCursor {
    const cursor = super.skimmer();
    this.digestOf = partDigester(originOf(this.reading.source), cursor);
    return cursor;
  }

  /** The parts of this chain's links, with their hashes. */
  async *hashed(links: AsyncIterable<Link<string>>): AsyncGenerator<Part & { digest: string }> {
    const digests = new WeakMap<Part, string | undefined>();
    const digestOf = async ({ part, attempt }: Link<string>) => attempt?.result ?? this.digestOf?.(part);
    let isInterrupted = false;
    async function* noted(): AsyncGenerator<Link<string>> {
      try {
        for await (const link of links) {
          digests.set(link.part, await digestOf(link));
          yield link;
        }
      } catch (error) {
        isInterrupted = !isInDocument(error);
        throw error;
      }
    }
    for await (const { part } of withoutEmptyEnd(noted())) {
      // The next attempt might find that the last part goes on to the end, and the two would overlap.
      if (!isInterrupted) yield { ...part, digest: digests.get(part) ?? (await readDigest(this.reading, part)) };
    }
  }
}
