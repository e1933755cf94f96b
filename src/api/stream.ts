import { validateOptions } from "../engine/options/settings.js";
import { originOf, type Source } from "../input/source.js";
import type { Selector } from "../selector/selector.js";
import type { Node } from "../tree/node.js";
import { ANYTHING, FUNCTION, type Rules } from "../util/option-rules.js";
import { RecordCursor } from "./record-cursor.js";
import { Records } from "./records.js";
import { type Keyed, type RowReader, type RowReaders, readersOf, type Wanted } from "./row-readers.js";
import type { StreamOptions } from "./stream-options.js";

export const STREAM_RULES: Rules = { from: ANYTHING, to: ANYTHING, needs: ANYTHING, onBroken: FUNCTION };

/** The elements that match `pattern`, each as it ends. Only they and their ancestors are built. */
export function stream(source: Source, pattern: string | Selector, options?: StreamOptions): Records<Node>;
/** The typed rows of a mapping. */
export function stream<Row>(source: Source, mapping: RowReader<Row>, options?: StreamOptions): Records<Row>;
/** The rows of several mappings, as `{ kind, value }`. */
export function stream<Readers extends RowReaders>(
  source: Source,
  mappings: Readers,
  options?: StreamOptions,
): Records<Keyed<Readers>>;
export function stream(source: Source, wanted: Wanted, options: StreamOptions = {}): Records<unknown> {
  const settings = validateOptions(options, STREAM_RULES);
  return new Records(new RecordCursor(originOf(source), readersOf(wanted), settings, options));
}
