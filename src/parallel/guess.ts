// Guessing where a record ends from the bytes nearby. A wrong guess costs only time.

import { type Checkpoint, sealed } from "../engine/checkpoints/format.js";
import { validateOptions } from "../engine/options/settings.js";
import { tagsIn } from "../engine/recovery/tags.js";
import { digestOf } from "../input/identity.js";
import { Input } from "../input/input.js";
import { originOf } from "../input/source.js";
import { lastNamesOf } from "../selector/needs.js";
import { toSelector } from "../selector/selector.js";
import { localNameOf } from "../util/grammar.js";
import { MIB } from "../util/limits.js";
import { BEGINNING } from "../util/position.js";
import { NO_BYTES } from "../util/utf8.js";
import type { Range, Reading } from "./range.js";
import { predicatesOf } from "./verify.js";

/** How far before a range we begin to look, and how much is looked at first and at most. */
const LEAD = 4096;
const FIRST_SAMPLE = 4 * LEAD;
const LONGEST_SAMPLE = 16 * MIB;
const NO_TAIL = digestOf(NO_BYTES);

/** The first end, at or past `least`, of an element that may be a record and seems to have only `ancestors` around it. */
function recordEndIn(
  bytes: Uint8Array,
  least: number,
  names: readonly string[],
  ancestors: readonly string[],
): number | null {
  const open: string[] = [];
  let found: number | null = null;
  for (const { name, kind, to } of tagsIn(bytes, 0, false)) {
    if (kind !== "end") open.push(name);
    if (kind === "start") continue;
    const depth = open.lastIndexOf(name);
    open.length = Math.max(depth, 0);
    if (ancestors.includes(name)) continue;
    // It began before the sample, so all that was seen is inside it.
    if (depth < 0) found = null;
    const mayBeRecord = names.includes("*") || names.includes(localNameOf(name));
    if (found === null && to >= least && mayBeRecord && open.every((outer) => ancestors.includes(outer))) found = to;
  }
  return found;
}

/** Ever longer samples from `offset` on. */
async function* samplesAt(offset: number, { source, options }: Reading, like: Checkpoint): AsyncGenerator<Uint8Array> {
  const { http, limits, encoding, signal } = options;
  const input = new Input(originOf(source), validateOptions({ http, limits, encoding, signal }));
  const chunks: Uint8Array[] = [];
  let length = 0;
  let wanted = FIRST_SAMPLE;
  try {
    for await (const chunk of input.chunksFrom(offset, NO_TAIL, [like.source])) {
      chunks.push(Buffer.from(chunk));
      for (length += chunk.length; wanted <= length; wanted *= 4) yield Buffer.concat(chunks, wanted);
    }
    yield Buffer.concat(chunks);
  } finally {
    await input.close();
  }
}

/**
 * The checkpoint `like`, moved to what looks like the end of a record at the range's start. Under a predicate only
 * reading tells which elements are records, so then the guess may be a little before the range.
 */
export async function guessCheckpoint(reading: Reading, { start, end, like }: Range): Promise<Checkpoint | null> {
  const pattern = toSelector(reading.pattern);
  const names = lastNamesOf(pattern);
  const ancestors = like.frames.map(({ written }) => written);
  const offset = Math.max(start - LEAD, 0);
  const least = (predicatesOf(pattern).length > 0 ? Math.max(like.position.offset, offset) : start) - offset;
  for await (const sample of samplesAt(offset, reading, like)) {
    const found = recordEndIn(sample, least, names, ancestors);
    if (found !== null) {
      const position = { ...BEGINNING, offset: offset + found };
      return sealed({ ...like, position, source: { ...like.source, tail: NO_TAIL } });
    }
    if (offset + sample.length >= end || sample.length >= LONGEST_SAMPLE) break;
  }
  return null;
}
