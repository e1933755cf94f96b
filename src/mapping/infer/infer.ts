import { readersOf } from "../../api/row-readers.js";
import { openCursor } from "../../api/stream.js";
import type { StreamOptions } from "../../api/stream-options.js";
import type { Source } from "../../input/source.js";
import { compilePattern, lastStepOf } from "../../selector/pattern.js";
import { type Selector, toSelector } from "../../selector/selector.js";
import { badOption } from "../../util/errors.js";
import { localNameOf } from "../../util/grammar.js";
import { AMOUNT, checkOptions, FLAG, FUNCTION, type Rules } from "../../util/option-rules.js";
import { mappingFromJSON } from "../from-json.js";
import { Mapping } from "../mapping.js";
import { countRecords } from "./counting.js";
import { rereading } from "./node.js";
import { checkInferTypes, inferOpenTypes } from "./open-types.js";
import { OTHERS, PathCount } from "./path-count.js";
import { PathStatistics, type Room } from "./path-statistics.js";
import { likelyRecords, patternOf } from "./records.js";
import { fieldsFor } from "./shape.js";
import { canBeReadAgain, SAMPLE, surveyDocuments } from "./survey.js";
import { type MappingChange, widen } from "./widen.js";

/** The options of `infer`. */
export interface InferOptions extends StreamOptions {
  /** Infers no types. */
  text?: boolean | undefined;
  /** With an XSD as `schema`: its columns, with the types that it leaves open, as of `xs:decimal`, taken from the data. */
  inferTypes?: boolean | undefined;
  /** Makes a field required if every record has it. */
  strictCounts?: boolean | undefined;
  /** Only this many records are looked at. */
  limit?: number | undefined;
  /** An earlier mapping to widen. Its records stay, and its columns keep their names, order and types. */
  mapping?: Mapping<unknown> | undefined;
  /** With `mapping`: hears of each column that is added, and of each path whose values would need `rescue`. */
  onChange?: ((change: MappingChange) => void) | undefined;
}

export type { MappingChange };

/** The mapping that `infer` gives. Its fields are known only at run time. */
export type InferredMapping = Mapping<Record<string, unknown>>;

const OWN_RULES: Rules = {
  text: FLAG,
  inferTypes: FLAG,
  strictCounts: FLAG,
  limit: AMOUNT,
  mapping: ["made by mapping(), infer() or mappingFromJSON()", (value) => value instanceof Mapping],
  onChange: FUNCTION,
};

const ROOM: Room = { paths: 20_000, children: 300, attributes: 300 };

/** Whether elements of different local names can match it. */
function hasKinds(pattern: Selector): boolean {
  const tests = compilePattern(pattern, null, null, 0).map((first) => localNameOf(lastStepOf(first).test));
  return tests.includes("*") || new Set(tests).size > 1;
}

/** The pattern of the likely records, and their path statistics if those were all counted on the way. */
async function chooseRecords(
  source: Source,
  newStatistics: () => PathStatistics,
  options: StreamOptions,
  limit: number,
): Promise<[string, PathCount[] | null]> {
  const elements = limit < Infinity && canBeReadAgain(source) ? SAMPLE : Infinity;
  const { statistics, isExact } = await surveyDocuments(source, newStatistics, options, elements);
  const records = likelyRecords(statistics.top);
  const isOfAll = isExact && !((options.from || options.to) && canBeReadAgain(source));
  return [patternOf(records), isOfAll ? records : null];
}

async function inferFrom(
  source: Source,
  given: string | Selector | null | undefined,
  all: InferOptions,
): Promise<InferredMapping> {
  const { text = false, inferTypes, strictCounts = false, limit = Infinity, mapping, onChange, ...options } = all;
  checkOptions({ text, inferTypes, strictCounts, limit, mapping, onChange }, OWN_RULES);
  if (inferTypes) {
    checkInferTypes(all);
    return inferOpenTypes(source, given, options, limit);
  }
  const newStatistics = () => new PathStatistics(ROOM, options.whitespace !== "preserve");
  if (mapping && given) throw badOption("A mapping has its own pattern; to widen it, leave out the pattern");
  if (mapping) return widen(source, mapping, { reading: options, text, limit, statistics: newStatistics(), onChange });
  let [chosen, paths] = given ? [given, null] : await chooseRecords(source, newStatistics, options, limit);
  const pattern = toSelector(chosen);
  if (!paths) {
    const statistics = newStatistics();
    await countRecords((hooks) => openCursor(source, readersOf(pattern), options, hooks), statistics, { limit });
    paths = [...statistics.top.children.values()];
  }
  const hasKind = hasKinds(pattern) || new Set(paths.map(({ name }) => name)).size > 1 || paths[0]?.name === OTHERS;
  return mappingFromJSON({
    version: 1,
    pattern: pattern.text,
    ...(pattern.namespaces && { namespaces: Object.fromEntries(pattern.namespaces) }),
    exhaustive: true,
    fields: fieldsFor(PathCount.merged(paths), hasKind, { text, strictCounts }),
  }) as InferredMapping;
}

export function infer(
  source: Source,
  pattern?: string | Selector | null,
  options: InferOptions = {},
): Promise<InferredMapping> {
  const read = (from: Source) => inferFrom(from, pattern, options);
  // Choosing the records by a sample takes a reading of its own, and so does checking a widened mapping.
  const readsTwice = options.mapping ? options.onChange : !pattern && (options.limit ?? Infinity) < Infinity;
  return readsTwice ? rereading(source, read) : read(source);
}
