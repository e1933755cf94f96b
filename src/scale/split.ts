import { requireSimd } from "../backends/registry.js";
import { type Checkpoint, offsetOf } from "../checkpoint/format.js";
import { MIB } from "../limits.js";
import { POSITIVE_INTEGER } from "../option-rules.js";
import { readersOf, type Wanted } from "../read/kinds.js";
import type { StreamOptions } from "../read/options.js";
import { NOTHING, Rows } from "../read/rows.js";
import { settingsOf } from "../read/settings.js";
import { STREAM_RULES } from "../read/stream.js";
import type { Mark } from "../read/tracker.js";
import { originOf, type Source } from "../source/source.js";

/** A stretch of records, as the options with which `stream` reads it. The last has no `to`, and goes to the end. */
export interface Part {
  readonly from: Checkpoint;
  readonly to: Checkpoint | null;
}

/** Where a part's last record is not known to end, all the rest counts. */
export const endOf = ({ to }: Part): number => (to?.skip === 0 ? offsetOf(to) : Number.POSITIVE_INFINITY);

export interface SplitOptions extends StreamOptions {
  /** A part ends with the first record that makes it this long; 16 MiB unless set. */
  bytes?: number;
}

/** Finds where records end, and passes over what is in them. */
export function skimmer(source: Source, wanted: Wanted, options: SplitOptions): Rows {
  const settings = settingsOf(options, { ...STREAM_RULES, bytes: POSITIVE_INTEGER });
  requireSimd(settings.backend, "split");
  const readers = readersOf(wanted).map(({ pattern, probes }) => ({ pattern, probes, read: () => null }));
  const rows = new Rows(originOf(source), readers, settings, options);
  rows.matcher.skims = true;
  return rows;
}

/** After an error, the records before it are a last part if `keepsRest` says so. */
export async function* partsOf(
  rows: Rows,
  { bytes = 16 * MIB, to = null }: SplitOptions,
  keepsRest: (error: unknown) => boolean = () => true,
): AsyncGenerator<Part, void, undefined> {
  const { tracker } = rows;
  let start = tracker.handed;
  let from: Checkpoint | null = null;
  /** A cut is used only once a record follows it, so that no part is empty. */
  let cut: Mark | null = null;
  const partTo = (end: Mark | null): Part => {
    const part = { from: from ?? tracker.checkpoint(start), to: end ? tracker.checkpoint(end) : to };
    [start, from] = [end ?? start, part.to];
    return part;
  };
  try {
    do {
      while (rows.take() !== NOTHING) {
        if (cut) yield partTo(cut);
        const { handed } = tracker;
        cut = handed.skip === 0 && offsetOf(handed.cut) - offsetOf(start.cut) >= bytes ? handed : null;
      }
    } while (await rows.refill());
  } catch (error) {
    if (tracker.handed !== start && !rows.pump.settings.signal?.aborted && keepsRest(error))
      yield partTo(tracker.handed);
    throw error;
  } finally {
    await rows.pump.close();
  }
  yield partTo(null);
}

/** Cuts the source between records, into parts that `stream` can read anywhere. */
export function split(
  source: Source,
  pattern: Wanted,
  options: SplitOptions = {},
): AsyncGenerator<Part, void, undefined> {
  return partsOf(skimmer(source, pattern, options), options);
}
