// Many files, in groups that threads open and read themselves. It is for a module that has no effect but its result.

import { type Checkpoint, sealed } from "../engine/checkpoints/format.js";
import { validateOptions } from "../engine/options/settings.js";
import { crc32 } from "../input/crc32.js";
import { Ledger } from "../input/ledger.js";
import { listFiles, totalSize } from "../input/listing.js";
import { originOf, SomeFiles, type Source } from "../input/source.js";
import { unlessAborted } from "../util/abort.js";
import { arePlain, type FileGroup, type GroupSizes, groupsOf } from "./file-groups.js";
import { openPool, type Pool, readingForThreads } from "./pool.js";
import { filesOfSchema } from "./portable.js";
import { type SplitOptions, skimmer } from "./split.js";
import type { ParallelOptions } from "./threads.js";
import type { Refusal, Yield } from "./whole-files.js";

/** Groups that may be under way or waiting to be handed out, for each worker. */
const GROUPS_AHEAD = 2;

/** A group that a thread has read. `start` is the beginning of its first document. */
export interface Read<Result> {
  readonly result: Result;
  start(): Checkpoint;
}

/** Files that the caller must read to their end, before it asks for more. */
export interface Left {
  readonly source: Source;
  readonly from: Checkpoint | undefined;
  /** Whether it is worth cutting into parts. */
  readonly isLarge: boolean;
  /** Makes a checkpoint of this source one of the whole list, if it can be. */
  inWhole(checkpoint: Checkpoint): Checkpoint | null;
}

function left(source: Source, from: Checkpoint | undefined, isLarge: boolean, offset: number): Left {
  const inWhole = ({ document, ...rest }: Checkpoint) =>
    document && document.file >= 0
      ? sealed({ ...rest, document: { ...document, offset: offset + document.offset } })
      : null;
  return { source, from, isLarge, inWhole };
}

/** The checkpoint before all input. To ask for it also refuses what threads cannot do. */
function beginningOf(source: Source, pattern: string, options: SplitOptions): Checkpoint {
  const { tracker } = skimmer(source, pattern, options);
  return tracker.checkpoint(tracker.handed);
}

/** Enters a thread's group in the ledger. */
function accepted<Result>(group: FileGroup, given: Yield<Result>, ledger: Ledger, beginning: Checkpoint): Read<Result> {
  const { result, signs } = given;
  const { files: file, length: offset, unpacked } = ledger;
  const document = { file, entry: 0, hash: crc32(signs[0], ledger.hash), offset, unpacked };
  for (const sign of signs) ledger.hash = crc32(sign, ledger.hash);
  ledger.files += group.count;
  ledger.bytesRead += group.bytes;
  ledger.length += given.length;
  ledger.unpacked += given.unpacked;
  return { result, start: () => sealed({ ...beginning, document }) };
}

/** Whether the source is a list of files, and is read to its end, from its start or a checkpoint in a list. */
export const hasFiles = (source: Source, { entry, from, to }: SplitOptions): boolean =>
  originOf(source).kind === "files" && !to && entry === undefined && (!from || (from.document?.file ?? -1) >= 0);

export async function* inGroups<Result>(
  source: Source,
  pattern: string,
  program: URL,
  sizes: GroupSizes,
  { workers, data, from, ...options }: ParallelOptions & { workers: number },
): AsyncGenerator<Read<Result> | Left, void, undefined> {
  const origin = originOf(source);
  const beginning = beginningOf(source, pattern, options);
  const settings = validateOptions({ limits: options.limits, onWarning: options.onWarning });
  const listed = listFiles(origin.kind === "files" ? origin.locations : [], settings);
  const ledger = new Ledger();
  ledger.list(listed, settings.limits);
  if (!arePlain(listed)) {
    ledger.totalBytes = totalSize(listed);
    return yield left(new SomeFiles(listed, ledger), from ?? undefined, true, 0);
  }
  const groups = groupsOf(listed, workers, sizes, from?.document ? from.document.file + 1 : 0);
  const totalBytes = groups.reduce((sum, { bytes }) => sum + bytes, 0);
  ledger.totalBytes = totalBytes;

  const stopper = new AbortController();
  const stop = options.signal ? AbortSignal.any([options.signal, stopper.signal]) : stopper.signal;
  const task = {
    name: null,
    ...readingForThreads(pattern, options),
    part: { from: beginning, to: null, index: -1, data },
  };
  let pool = null as Promise<Pool<Result>> | null;
  async function attempt({ files, isLarge }: FileGroup, index: number): Promise<Yield<Result> | Refusal> {
    if (isLarge) return "large";
    if (from && index === 0) return "unusual";
    pool ??= openPool(program, workers, filesOfSchema(options), (error) => stopper.abort(error));
    return (await pool).readFiles({ ...task, files, most: sizes.most });
  }

  function fail(error: unknown): Refusal {
    stopper.abort(error);
    return "unusual";
  }

  const pending: Promise<Yield<Result> | Refusal>[] = [];
  let next = 0;
  try {
    for (const [index, group] of groups.entries()) {
      for (; next < groups.length && pending.length < workers * GROUPS_AHEAD; next++)
        pending.push(attempt(groups[next], next).catch(fail));
      const outcome = await unlessAborted(pending.shift() as (typeof pending)[number], stop);
      stop.throwIfAborted();
      if (typeof outcome === "string" || ledger.unpacked + outcome.unpacked > settings.limits.inputBytes) {
        const start = (index === 0 && from) || undefined;
        yield left(new SomeFiles(group.files, ledger), start, outcome === "large", ledger.length);
      } else {
        yield accepted(group, outcome, ledger, beginning);
        options.onProgress?.({ bytesRead: ledger.bytesRead, totalBytes });
      }
    }
  } finally {
    await (await pool?.catch(() => null))?.destroy();
  }
}
