import { type CursorHooks, NOTHING, RecordCursor } from "../api/record-cursor.js";
import { readersOf, type Wanted } from "../api/row-readers.js";
import { STREAM_RULES } from "../api/stream.js";
import type { StreamOptions } from "../api/stream-options.js";
import { requireSimd } from "../backends/registry.js";
import { type Checkpoint, offsetOf } from "../engine/checkpoints/format.js";
import type { Bookmark } from "../engine/checkpoints/tracker.js";
import { validateOptions } from "../engine/options/settings.js";
import { originOf, type Source } from "../input/source.js";
import { MIB } from "../util/limits.js";
import { POSITIVE_INTEGER } from "../util/option-rules.js";

/** A stretch of records, as the options with which `stream` reads it. The last has no `to`, and goes to the end. */
export interface Part {
  readonly from: Checkpoint;
  readonly to: Checkpoint | null;
}

/** Where a part's last record is not known to end, all the rest counts. */
export const endOf = ({ to }: Part): number => (to?.skip === 0 ? offsetOf(to) : Number.POSITIVE_INFINITY);

export const PART_BYTES: number = 16 * MIB;

/** The options of `split`. */
export interface SplitOptions extends StreamOptions {
  /** A part ends with the first record that makes it this long; 16 MiB unless set. */
  bytes?: number | undefined;
}

/** Finds where records end, and passes over what is in them. */
export function skimmer(source: Source, wanted: Wanted, options: SplitOptions, hooks?: CursorHooks): RecordCursor {
  const settings = validateOptions(options, { ...STREAM_RULES, bytes: POSITIVE_INTEGER });
  requireSimd(settings.backend, "split");
  const readers = readersOf(wanted).map(({ pattern, probes, needsNamespaces }) => ({
    pattern,
    probes,
    needsNamespaces,
    read: () => null,
  }));
  return new RecordCursor(originOf(source), readers, settings, options, { ...hooks, skims: true, isPartial: true });
}

/** Whether the cursor has met no record since the cut at which it began. */
export const hasMetNone = ({ tracker: { handed } }: RecordCursor): boolean =>
  !handed.boundary.record && handed.skip === 0;

/** After an error, the records before it are a last part if `keepsRest` says so. */
export async function* partsOf(
  cursor: RecordCursor,
  { bytes = PART_BYTES, to = null }: SplitOptions,
  keepsRest: (error: unknown) => boolean = () => true,
): AsyncGenerator<Part, void, undefined> {
  const { tracker } = cursor;
  let start = tracker.handed;
  let from: Checkpoint | null = null;
  /** A cut is used only once a record follows it, so that no part is empty. */
  let cut: Bookmark | null = null;
  const partTo = (end: Bookmark | null): Part => {
    const part = { from: from ?? tracker.checkpoint(start), to: end ? tracker.checkpoint(end) : to };
    [start, from] = [end ?? start, part.to];
    return part;
  };
  try {
    while (cursor.take() !== NOTHING || (await cursor.next()) !== NOTHING) {
      if (cut) yield partTo(cut);
      const { handed } = tracker;
      cut = handed.skip === 0 && offsetOf(handed.boundary) - offsetOf(start.boundary) >= bytes ? handed : null;
    }
  } catch (error) {
    if (tracker.handed !== start && !cursor.pump.settings.signal?.aborted && keepsRest(error))
      yield partTo(tracker.handed);
    throw error;
  } finally {
    await cursor.pump.close();
  }
  yield partTo(!to && tracker.hasArrived ? tracker.handed : null);
}

/**
 * Cuts the source between records, into parts that `stream` can read anywhere.
 * @example
 * for await (const part of split("feed.xml", "product", { bytes: 64e6 }))
 *   for await (const product of stream("feed.xml", "product", part)) console.log(product.attr("id"));
 */
export function split(
  source: Source,
  pattern: Wanted,
  options: SplitOptions = {},
): AsyncGenerator<Part, void, undefined> {
  return partsOf(skimmer(source, pattern, options), options);
}
