import { validateOptions } from "../engine/options/settings.js";
import { originOf, type Source } from "../input/source.js";
import type { Selector } from "../selector/selector.js";
import type { Node } from "../tree/node.js";
import { ANYTHING, FUNCTION, INTERNAL, type Rules } from "../util/option-rules.js";
import { type CursorHooks, RecordCursor } from "./record-cursor.js";
import { Records } from "./records.js";
import { type Keyed, type RowReader, type RowReaders, readersOf, type Wanted } from "./row-readers.js";
import type { StreamOptions } from "./stream-options.js";

export const STREAM_RULES: Rules = {
  from: ANYTHING,
  to: ANYTHING,
  needs: INTERNAL,
  skips: INTERNAL,
  onBroken: FUNCTION,
};

/** Checks the options, and opens nothing yet. */
export function openCursor(
  source: Source,
  readers: readonly RowReader[],
  options: StreamOptions,
  hooks?: CursorHooks,
): RecordCursor {
  return new RecordCursor(originOf(source), readers, validateOptions(options, STREAM_RULES), options, hooks);
}

/**
 * The elements that match `pattern`, each as it ends. Only they and their ancestors are built, so memory stays flat.
 * @example
 * for await (const book of stream("books.xml", "book[price > 10]")) console.log(book.attr("id"));
 */
export function stream(source: Source, pattern: string | Selector, options?: StreamOptions): Records<Node>;
/**
 * The typed rows of a mapping.
 * @example
 * const books = mapping("book", { id: "@id", price: one("price", decimal) });
 * for await (const { id, price } of stream("books.xml", books)) console.log(id, price);
 */
export function stream<Row>(source: Source, mapping: RowReader<Row>, options?: StreamOptions): Records<Row>;
/** The rows of several mappings, as `{ kind, value }`. */
export function stream<Readers extends RowReaders>(
  source: Source,
  mappings: Readers,
  options?: StreamOptions,
): Records<Keyed<Readers>>;
export function stream(source: Source, wanted: Wanted, options: StreamOptions = {}): Records<unknown> {
  return new Records(openCursor(source, readersOf(wanted), options));
}
