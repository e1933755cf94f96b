import { XmlError } from "../errors.js";
import type { Selector } from "../selector/selector.js";
import { originOf, type Source } from "../source/source.js";
import type { Node } from "../tree/node.js";
import { type Keyed, type RowReader, type RowReaders, readersOf, type Wanted } from "./kinds.js";
import { Matcher, stepsOf } from "./matcher.js";
import type { Options } from "./options.js";
import { isPromise } from "./parse.js";
import { AsyncPump } from "./pump.js";
import { NOTHING, Records, type Supply } from "./records.js";
import { settingsOf } from "./settings.js";

/** Each match, as its reader makes it. */
class Rows implements Supply<unknown> {
  awaited: PromiseLike<unknown> | null = null;
  private readonly matcher: Matcher<RowReader>;
  private readonly readers: readonly RowReader[];
  private readonly onInvalid: Options["onInvalid"];

  constructor(matcher: Matcher<RowReader>, readers: readonly RowReader[], onInvalid: Options["onInvalid"]) {
    this.matcher = matcher;
    this.readers = readers;
    this.onInvalid = onInvalid;
  }

  take(): unknown {
    const { matcher, readers, onInvalid } = this;
    while (!this.awaited && matcher.next()) {
      const { node, matched } = matcher.subject;
      // A record comes once, so of several mappings that match it, the first has it.
      const reader =
        readers.length === 1 ? readers[0] : readers.find((one) => matched.some((step) => step.owner.handler === one));
      try {
        return reader?.read(node);
      } catch (error) {
        if (!onInvalid || !(error instanceof XmlError) || error.code !== "ERR_XML_MAPPING") throw error;
        const result = onInvalid(error, node);
        if (isPromise(result)) this.awaited = result;
      }
    }
    return NOTHING;
  }
}

/** The elements that match `pattern`, each as it ends. Only they and their ancestors are built. */
export function stream(source: Source, pattern: string | Selector, options?: Options): Records<Node>;
/** The typed rows of a mapping. */
export function stream<Row>(source: Source, mapping: RowReader<Row>, options?: Options): Records<Row>;
/** The rows of several mappings, as `{ kind, value }`. */
export function stream<Readers extends RowReaders>(
  source: Source,
  mappings: Readers,
  options?: Options,
): Records<Keyed<Readers>>;
export function stream(source: Source, wanted: Wanted, options?: Options): Records<unknown> {
  const settings = settingsOf(options);
  const readers = readersOf(wanted);
  const steps = readers.flatMap((reader, id) =>
    stepsOf(reader.pattern, { role: "record", handler: reader }, id, settings),
  );
  const pump = new AsyncPump(originOf(source), settings);
  return new Records(pump, new Rows(new Matcher(pump.builder, settings, steps), readers, options?.onInvalid));
}
