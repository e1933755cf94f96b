// Many files, in groups that threads open and read themselves. Like a range, a group is only tried: at anything unusual
// the thread gives up, so what it does must have no effect but its result.

import { type Checkpoint, sealed } from "../engine/checkpoints/format.js";
import { validateOptions } from "../engine/options/settings.js";
import { crc32 } from "../input/crc32.js";
import { BEFORE_DOCUMENTS } from "../input/documents.js";
import { Ledger } from "../input/ledger.js";
import { listFiles, totalSize } from "../input/listing.js";
import { type DocumentPosition, originOf, SomeFiles, type Source } from "../input/source.js";
import { arePlain, type FileGroup, type GroupSizes, groupsOf } from "./file-groups.js";
import type { Pool } from "./pool.js";
import type { Reading } from "./range.js";
import { type SplitOptions, skimmer } from "./split.js";
import type { FileSlice } from "./task.js";
import type { Declined, GroupResult } from "./whole-files.js";

/** A group that a thread has read. */
export interface Read<Result> {
  readonly result: Result;
  readonly slice: FileSlice;
  /** Makes one of the thread's checkpoints one of the whole list. */
  inWhole(checkpoint: Checkpoint): Checkpoint;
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

/** Enters a thread's group in the ledger. `beginning` is the checkpoint before all input. */
function accept<Result>(
  group: FileGroup,
  given: GroupResult<Result>,
  ledger: Ledger,
  beginning: Checkpoint,
): Read<Result> {
  const { result, signs } = given;
  const before = { ...ledger };
  const hashes = signs.map((sign) => {
    ledger.hash = crc32(sign, ledger.hash);
    return ledger.hash;
  });
  ledger.files += group.count;
  ledger.bytesRead += group.bytes;
  ledger.length += given.length;
  ledger.unpacked += given.unpacked;
  const inWhole = (checkpoint: Checkpoint) => {
    const { file, offset, unpacked } = checkpoint.document as DocumentPosition;
    const document = {
      ...{ file: before.files + file, entry: 0, hash: hashes[file] },
      ...{ offset: before.length + offset, unpacked: before.unpacked + unpacked },
    };
    return sealed({ ...checkpoint, document });
  };
  const start = inWhole({ ...beginning, document: { ...BEFORE_DOCUMENTS, file: 0 } });
  return { result, slice: { groups: group.files, start, hash: before.hash }, inWhole };
}

/** Whether the source is a list of files, and is read to its end, from its start or a checkpoint in a list. */
export const hasFiles = (source: Source, { entry, from, to }: SplitOptions): boolean =>
  originOf(source).kind === "files" && !to && entry === undefined && (!from || (from.document?.file ?? -1) >= 0);

/** With `works` the threads run the pool's program. Without, they skim, and a result is the checkpoint after the last record. */
export async function* inGroups<Result>(
  pool: Pool,
  { source, pattern, options: { from, ...options } }: Reading,
  sizes: GroupSizes,
  works: boolean,
): AsyncGenerator<Read<Result> | Left, void, undefined> {
  const origin = originOf(source);
  // To ask for a checkpoint also refuses what threads cannot do.
  const { tracker } = skimmer(source, pattern, options);
  const beginning = tracker.checkpoint(tracker.handed);
  const settings = validateOptions({ limits: options.limits, onWarning: options.onWarning });
  const listed = listFiles(origin.kind === "files" ? origin.locations : [], settings);
  const ledger = new Ledger();
  ledger.list(listed, settings.limits);
  const begun = from?.document ? from.document.file + 1 : 0;
  const skips = (file: number) => options.skips?.({ ...BEFORE_DOCUMENTS, file }) ?? false;
  // The records that a checkpoint skips may lie in any later file, and only one reading can count them off.
  const groups = arePlain(listed) && !from?.skip ? groupsOf(listed, pool.program.workers, sizes, begun, skips) : null;
  const totalBytes = groups ? groups.reduce((sum, { bytes }) => sum + bytes, 0) : totalSize(listed);
  ledger.totalBytes = totalBytes;
  if (!groups || sizes.isWorthIt?.(totalBytes ?? 0) === false)
    return yield left(new SomeFiles(listed, ledger), from ?? undefined, true, 0);

  const work = works ? { data: pool.program.data } : null;
  const attempt = ({ files, isLarge, isSkipped }: FileGroup, index: number) =>
    isLarge
      ? "large"
      : isSkipped || (from && index === 0)
        ? "unusual"
        : pool.run<GroupResult<Result> | Declined>({ files, most: sizes.most, work });
  const pending: ReturnType<typeof attempt>[] = [];
  let next = 0;
  for (const [index, group] of groups.entries()) {
    for (; next < groups.length && pending.length < pool.ahead; next++) pending.push(attempt(groups[next], next));
    const outcome = await (pending.shift() as (typeof pending)[number]);
    pool.signal.throwIfAborted();
    if (typeof outcome === "string" || ledger.unpacked + outcome.unpacked > settings.limits.inputBytes) {
      const start = (index === 0 && from) || undefined;
      yield left(new SomeFiles(group.files, ledger), start, outcome === "large", ledger.length);
    } else {
      yield accept(group, outcome, ledger, beginning);
      options.onProgress?.({ bytesRead: ledger.bytesRead, totalBytes });
    }
  }
}
