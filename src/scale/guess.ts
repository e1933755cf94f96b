// Guessing where a record ends from the bytes nearby. A wrong guess costs only time.

import { localNameOf } from "../base/grammar.js";
import { MIB } from "../base/limits.js";
import { BEGINNING } from "../base/position.js";
import { NO_BYTES } from "../base/utf8.js";
import { settingsOf } from "../options/settings.js";
import { type Checkpoint, sealed } from "../resume/format.js";
import { tagsIn } from "../salvage/extent.js";
import { spellingOf } from "../salvage/recent-input.js";
import { lastNamesOf } from "../selector/needs.js";
import { toSelector } from "../selector/selector.js";
import { digestOf } from "../source/identity.js";
import { Input } from "../source/input.js";
import { originOf } from "../source/source.js";
import { predicatesOf } from "./proof.js";
import type { Range, Reading } from "./range.js";

/** How far before a range we begin to look, and how much is looked at first and at most. */
const LEAD = 4096;
const FIRST_SAMPLE = 4 * LEAD;
const LONGEST_SAMPLE = 16 * MIB;
const NO_TAIL = digestOf(NO_BYTES);

/** The first end, at or past `least`, of an element that may be a record and seems to have only `ancestors` around it. */
function recordEndIn(
  text: string,
  least: number,
  names: readonly string[],
  ancestors: readonly string[],
): number | null {
  const open: string[] = [];
  let found: number | null = null;
  for (const { name, isEnd, isEmpty, to } of tagsIn(text, false)) {
    if (!isEnd) open.push(name);
    if (!isEnd && !isEmpty) continue;
    const depth = open.lastIndexOf(name);
    open.length = Math.max(depth, 0);
    if (ancestors.includes(name)) continue;
    // It began before the text, so all that was seen is inside it.
    if (depth < 0) found = null;
    const mayBeRecord = names.includes("*") || names.includes(localNameOf(name));
    if (found === null && to >= least && mayBeRecord && open.every((outer) => ancestors.includes(outer))) found = to;
  }
  return found;
}

/** Ever longer texts from `offset` on, with one character for each byte. */
async function* samplesAt(offset: number, { source, options }: Reading, like: Checkpoint): AsyncGenerator<string> {
  const { http, limits, encoding, signal } = options;
  const input = new Input(originOf(source), settingsOf({ http, limits, encoding, signal }));
  let text = "";
  let wanted = FIRST_SAMPLE;
  try {
    for await (const chunk of input.chunksFrom(offset, NO_TAIL, [like.source])) {
      text += Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length).toString("latin1");
      for (; wanted <= text.length; wanted *= 4) yield text.slice(0, wanted);
    }
    yield text;
  } finally {
    await input.close();
  }
}

/** Under a predicate only reading tells which elements are records, so then it may be a little before the range. */
export async function guessedPlace(reading: Reading, { start, end, like }: Range): Promise<Checkpoint | null> {
  const pattern = toSelector(reading.pattern);
  const names = lastNamesOf(pattern).map(spellingOf);
  const ancestors = like.frames.map(({ written }) => spellingOf(written));
  const offset = Math.max(start - LEAD, 0);
  const least = (predicatesOf(pattern).length > 0 ? Math.max(like.position.offset, offset) : start) - offset;
  for await (const text of samplesAt(offset, reading, like)) {
    const found = recordEndIn(text, least, names, ancestors);
    if (found !== null) {
      const position = { ...BEGINNING, offset: offset + found };
      return sealed({ ...like, position, source: { ...like.source, tail: NO_TAIL } });
    }
    if (offset + text.length >= end || text.length >= LONGEST_SAMPLE) break;
  }
  return null;
}
