import { readersOf } from "../../api/row-readers.js";
import { openCursor } from "../../api/stream.js";
import type { StreamOptions } from "../../api/stream-options.js";
import type { Source } from "../../input/source.js";
import { compilePattern, lastStepOf } from "../../selector/pattern.js";
import { type Selector, toSelector } from "../../selector/selector.js";
import { badOption } from "../../util/errors.js";
import { localNameOf } from "../../util/grammar.js";
import { AMOUNT, checkOptions, FLAG, FUNCTION, type Rules } from "../../util/option-rules.js";
import { SOURCE_FIELD, withFields } from "../context.js";
import { mappingFromJSON } from "../from-json.js";
import { Mapping } from "../mapping.js";
import { xsdOf } from "../xsd.js";
import { bindPattern } from "./bind.js";
import { countRecords } from "./counting.js";
import { withDeclaredTypes } from "./declared-parents.js";
import { countAndBind, quietly } from "./given-pattern.js";
import { CanonicalNames } from "./namespaces.js";
import { rereading } from "./node.js";
import { checkInferTypes, inferOpenTypes } from "./open-types.js";
import { parentFields, surveySurroundings, withOwnTexts } from "./parents.js";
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
  /** Adds a struct for each ancestor of the records: its attributes, and its values that precede a record and do not repeat. */
  withParents?: boolean | undefined;
  /** Adds the field `_source`, with the document's name. */
  withSource?: boolean | undefined;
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
  withParents: FLAG,
  withSource: FLAG,
  mapping: ["made by mapping(), infer() or mappingFromJSON()", (value) => value instanceof Mapping],
  onChange: FUNCTION,
};

const ROOM: Room = { paths: 20_000, children: 300, attributes: 300 };

const readingOf = (options: InferOptions): StreamOptions =>
  Object.fromEntries(Object.entries(options).filter(([name]) => !(name in OWN_RULES)));

const statisticsFor = (
  { whitespace, namespaces }: StreamOptions,
  names: CanonicalNames | null = new CanonicalNames(namespaces),
): PathStatistics => new PathStatistics(ROOM, whitespace !== "preserve", names);

/** Whether elements of different local names can match it. */
function hasKinds(pattern: Selector): boolean {
  const tests = compilePattern(pattern, null, null, 0).map((first) => localNameOf(lastStepOf(first).test));
  return tests.includes("*") || new Set(tests).size > 1;
}

/** The likely records, and whether their path statistics are exact and of all of them. */
async function chooseRecords(
  source: Source,
  newStatistics: () => PathStatistics,
  options: StreamOptions,
  limit: number,
): Promise<[PathCount[], boolean]> {
  const elements = limit < Infinity && canBeReadAgain(source) ? SAMPLE : Infinity;
  const { statistics, isExact } = await surveyDocuments(source, newStatistics, options, elements);
  const records = likelyRecords(statistics.top);
  const isOfAll = isExact && !((options.from || options.to) && canBeReadAgain(source));
  return [records, isOfAll];
}

async function inferFrom(
  source: Source,
  given: string | Selector | null | undefined,
  all: InferOptions,
): Promise<InferredMapping> {
  const { text = false, inferTypes, strictCounts = false, limit = Infinity, mapping, onChange, withParents } = all;
  const options = readingOf(all);
  checkOptions(Object.fromEntries(Object.entries(all).filter(([name]) => name in OWN_RULES)), OWN_RULES);
  if (inferTypes) {
    checkInferTypes(all);
    return inferOpenTypes(source, given, options, limit);
  }
  const canonical = new CanonicalNames(options.namespaces);
  const newStatistics = () => statisticsFor(options, canonical);
  if (mapping && given) throw badOption("A mapping has its own pattern; to widen it, leave out the pattern");
  if (mapping)
    return widen(source, mapping, {
      reading: options,
      text,
      limit,
      statisticsWith: (names) => statisticsFor(options, names),
      onChange,
    });
  const [records, isOfAll] = given ? [[], false] : await chooseRecords(source, newStatistics, options, limit);
  let pattern = given ? toSelector(given) : bindPattern(patternOf(records), canonical);
  let paths = records.filter(({ count }) => count > 0);
  const count = async (wanted: Selector, reading: StreamOptions) => {
    const statistics = newStatistics();
    await countRecords((hooks) => openCursor(source, readersOf(wanted), reading, hooks), statistics, { limit });
    paths = [...statistics.top.children.values()];
  };
  const namesKinds = hasKinds(pattern);
  if (given) pattern = await countAndBind(source, pattern, canonical, options, count);
  else if (!isOfAll) await count(pattern, options);
  const hasKind = namesKinds || new Set(paths.map(({ name }) => name)).size > 1 || paths[0]?.name === OTHERS;
  const inferred = mappingFromJSON({
    version: 1,
    pattern: pattern.text,
    ...(pattern.namespaces && { namespaces: Object.fromEntries(pattern.namespaces) }),
    exhaustive: true,
    fields: fieldsFor(PathCount.merged(paths), hasKind, { text, strictCounts, names: canonical }),
  }) as InferredMapping;
  if (withParents) return inferred;
  // What tells records apart must not be left out. A further reading is spent only where there may be some.
  const varying = { text, onlyVarying: true };
  const names = new Set(records.map(({ name }) => localNameOf(name)));
  const possible = parentFields(pattern, { records, names, canonical, knowsVariation: false }, varying);
  if (possible.length === 0 || !canBeReadAgain(source)) return withFields(inferred, withOwnTexts(possible));
  // The first few records may all have one parent, so it looks at as many as they were chosen by.
  const sampled = records.reduce((sum, { count }) => sum + count, 0);
  const around = await surveySurroundings(source, pattern, newStatistics(), quietly(options), Math.max(limit, sampled));
  return withFields(inferred, withOwnTexts(parentFields(pattern, around, varying)));
}

/** Adds the fields of `withParents` and `withSource`. Only the first reads the source. */
export async function withContext<Row>(
  source: Source,
  mapping: Mapping<Row>,
  all: InferOptions,
): Promise<Mapping<Row>> {
  const { text = false, limit = Infinity, withParents, withSource } = all;
  const { pattern } = mapping;
  const options = quietly(readingOf(all));
  const around = withParents && (await surveySurroundings(source, pattern, statisticsFor(options), options, limit));
  const found = around ? parentFields(pattern, around, { text, onlyVarying: false }) : [];
  const xsd = xsdOf(options);
  const parents = xsd ? withDeclaredTypes(found, xsd, { text, inferTypes: all.inferTypes }) : found;
  return withFields(mapping, [...withOwnTexts(parents), ...(withSource ? [SOURCE_FIELD] : [])]);
}

export function infer(
  source: Source,
  pattern?: string | Selector | null,
  options: InferOptions = {},
): Promise<InferredMapping> {
  const read = async (from: Source) => withContext(from, await inferFrom(from, pattern, options), options);
  // Choosing the records by a sample takes a reading of its own, and so does checking a widened mapping.
  const readsTwice = options.mapping ? options.onChange : !pattern && (options.limit ?? Infinity) < Infinity;
  return readsTwice || options.withParents ? rereading(source, read) : read(source);
}
