// Infers a mapping of related tables from documents.

import type { StreamOptions } from "../../api/stream-options.js";
import type { Source } from "../../input/source.js";
import { Selector, toSelector } from "../../selector/selector.js";
import { badOption } from "../../util/errors.js";
import { isName, prefixOf } from "../../util/grammar.js";
import { hinted, option } from "../../util/hints.js";
import { AMOUNT, checkOptions, FLAG, FUNCTION } from "../../util/option-rules.js";
import { asMember, bindPattern } from "../infer/bind.js";
import { isListItem } from "../infer/conventions.js";
import { countAndBind } from "../infer/given-pattern.js";
import type { InferOptions } from "../infer/infer.js";
import { CanonicalNames } from "../infer/namespaces.js";
import { rereading } from "../infer/node.js";
import { checkInferTypes } from "../infer/open-types.js";
import { OTHERS, type PathCount } from "../infer/path-count.js";
import { PathStatistics, type Room } from "../infer/path-statistics.js";
import { likelyRecords, patternOf } from "../infer/records.js";
import { SAMPLE, surveyDocuments, surveyRecords } from "../infer/survey.js";
import type { MappingChange } from "../infer/widen.js";
import { xsdOf } from "../xsd.js";
import { Folder, hasMixedContent } from "./fold.js";
import { inferOpenTables } from "./open-types.js";
import { TableRules } from "./rules.js";
import { stepsOf, type TableMapping } from "./saved.js";
import { mappingOfSurvey, type Survey } from "./survey.js";

const ROOM: Room = { paths: 50_000, children: 300, attributes: 250, depth: 100 };

export interface SurveyOptions extends StreamOptions {
  /** Infers no types. */
  text?: boolean | undefined;
  /** Only this many records are looked at. */
  limit?: number | undefined;
}

/** A stray text must not keep `likelyRecords` from looking into an element. */
function forgetStrays(top: PathCount): void {
  const paths = [top];
  for (const path of paths) {
    path.isMixed = hasMixedContent([path]);
    paths.push(...path.children.values());
  }
}

/** The likely records, or the roots where the document is no list. */
function recordsIn(top: PathCount): PathCount[] {
  const folder = new Folder(top, false);
  folder.shapeOf([top]);
  forgetStrays(top);
  const records = likelyRecords(top);
  const isInCell = (path: PathCount | null): boolean =>
    path !== null && (folder.whole.has(path) || isInCell(path.parent));
  const areListed = records.some((record) => isListItem(record) || record.name === OTHERS);
  return areListed && !records.some(({ parent }) => isInCell(parent)) ? records : [...top.children.values()];
}

/** Names that agree with those of an earlier mapping. */
function namesOf({ namespaces = {}, tables }: TableMapping): CanonicalNames {
  const names = new CanonicalNames(namespaces);
  const paths = tables.flatMap(({ from, columns }) => [...from, ...columns]);
  for (const step of paths.flatMap(({ path }) => stepsOf(path))) {
    const isAttribute = step.startsWith("@");
    const name = step.slice(+isAttribute);
    const prefix = prefixOf(name) ?? "";
    if (!isName(name) || prefix === "xml" || (isAttribute && prefix === "")) continue;
    if (Object.hasOwn(namespaces, prefix)) names.prefer(prefix, namespaces[prefix], isAttribute);
    else names.keepAsWritten(prefix);
  }
  return names;
}

/** With a pattern, only its matches are surveyed. The names are fit to widen `old`. */
export async function surveyTables(
  source: Source,
  pattern: string | Selector | null | undefined,
  { text = false, limit = Infinity, ...options }: SurveyOptions,
  old?: TableMapping,
): Promise<Survey> {
  const names = old ? namesOf(old) : new CanonicalNames(options.namespaces);
  const newStatistics = () => new PathStatistics(ROOM, options.whitespace !== "preserve", names);
  let records = pattern ? toSelector(pattern) : null;
  const first = records
    ? null
    : await surveyDocuments(source, newStatistics, options, limit < Infinity ? SAMPLE : limit);
  let statistics = first?.statistics as PathStatistics;
  records ??= bindPattern(patternOf(recordsIn(statistics.top)), names);
  const count = (wanted: Selector, reading: StreamOptions) => {
    statistics = newStatistics();
    return surveyRecords(source, wanted, statistics, reading, { limit, seesOutside: !pattern });
  };
  if (pattern) records = await countAndBind(source, records, names, options, count);
  else if (!first?.isExact) await count(records, options);
  // The next file may have more than one record, so a lone one gets a table too.
  if (!pattern) for (const record of recordsIn(statistics.top)) record.repeats = isListItem(record);
  const folder = new Folder(statistics.top, !text);
  const top = folder.shapeOf([statistics.top]);
  return {
    pattern: records.text,
    ...(pattern && { onlyRecords: true }),
    ...asMember({ ...Object.fromEntries(records.namespaces ?? []), ...names.bindings }),
    ...(folder.isUncertain && { rescue: true }),
    top,
  };
}

/**
 * What an XSD says; other schemas say nothing. To widen `old`, it must name things as that does, so a mapping that was
 * inferred from documents is widened by documents.
 */
export function declaredSurvey(
  pattern: string | Selector | null | undefined,
  options: SurveyOptions,
  old?: TableMapping,
): Survey | null {
  if (old && !old.fromSchema) return null;
  return xsdOf(options)?.survey(pattern, { text: options.text, namespaces: (old ?? options).namespaces }) ?? null;
}

/** The options of `infer` for related tables. */
export interface InferTablesOptions extends Omit<SurveyOptions, "from" | "to" | "keep" | "keepLast"> {
  /** Infers related tables that hold the whole document, or with a pattern its records. */
  tables: true;
  /** With an XSD as `schema`: its columns, with the types that it leaves open, as of `xs:decimal`, taken from the data. */
  inferTypes?: boolean | undefined;
  /** With a pattern: gives the top tables the column `_source`, which a root's table always has. */
  withSource?: boolean | undefined;
  /** An earlier mapping to widen. Its tables and columns keep their names, order and types. */
  mapping?: TableMapping | undefined;
  /** With `mapping`: hears of each table and column that is added, and of values that would need `rescue`. */
  onChange?: ((change: MappingChange) => void) | undefined;
}

/** The records that a mapping's tables hold, or null if they hold whole documents. */
export const recordsOf = ({ onlyRecords, pattern, namespaces }: TableMapping): Selector | null =>
  onlyRecords ? new Selector(pattern, { namespaces }) : null;

/** Tables of whole documents hold the parents and the source anyway. */
export function withTableContext(
  mapping: TableMapping,
  { withParents, withSource }: Pick<InferOptions, "withParents" | "withSource">,
): TableMapping {
  if (!mapping.onlyRecords) return mapping;
  if (withParents)
    throw badOption(
      hinted`For related tables, leave out ${option("withParents")} and ${option("pattern")}: the parents are then tables, found by _parent_id`,
    );
  return withSource ? { ...mapping, withSource } : mapping;
}

export async function inferTables(
  source: Source,
  pattern: string | Selector | null | undefined,
  { withParents, withSource, ...options }: InferTablesOptions & Pick<InferOptions, "withParents">,
): Promise<TableMapping> {
  const context = { withParents, withSource: withSource || options.mapping?.withSource };
  return withTableContext(await inferOrWiden(source, pattern, options), context);
}

async function inferOrWiden(
  source: Source,
  pattern: string | Selector | null | undefined,
  { tables: _, inferTypes, mapping, onChange, ...options }: InferTablesOptions,
): Promise<TableMapping> {
  const { text, limit } = options;
  checkOptions(
    { text, inferTypes, limit, onChange },
    { text: FLAG, inferTypes: FLAG, limit: AMOUNT, onChange: FUNCTION },
  );
  if (inferTypes) {
    checkInferTypes({ ...options, mapping });
    return inferOpenTables(source, pattern, options);
  }
  if (mapping && pattern) throw badOption("A mapping has its own pattern; give only one of them");
  // This refuses a mapping that is wrong.
  const records = mapping ? recordsOf(new TableRules(mapping).json) : pattern;
  const declared = declaredSurvey(records, options, mapping);
  if (declared) return mappingOfSurvey(declared, mapping, onChange);
  if (mapping?.fromSchema)
    throw badOption(hinted`The mapping comes from an XSD, so widening it needs an XSD as ${option("schema")}`);
  const read = async (from: Source) =>
    mappingOfSurvey(await surveyTables(from, records, options, mapping), mapping, onChange);
  return !records && (limit !== undefined || options.onBroken || options.onInvalid)
    ? rereading(source, read)
    : read(source);
}
