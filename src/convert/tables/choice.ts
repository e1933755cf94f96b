// Where the mapping of related tables comes from, and for a database, which documents are new to it.

import type { StreamOptions } from "../../api/stream-options.js";
import type { Source } from "../../input/source.js";
import type { MappingChange } from "../../mapping/infer/widen.js";
import type { Mapping } from "../../mapping/mapping.js";
import {
  declaredSurvey,
  recordsOf,
  type SurveyOptions,
  surveyTables,
  withTableContext,
} from "../../mapping/tables/infer.js";
import { inferOpenTables } from "../../mapping/tables/open-types.js";
import { isTableMapping, type TableMapping } from "../../mapping/tables/saved.js";
import { mappingOfSurvey, type Survey } from "../../mapping/tables/survey.js";
import { xsdOf } from "../../mapping/xsd.js";
import type { Selector } from "../../selector/selector.js";
import { quoted, XmlError } from "../../util/errors.js";
import { localNameOf, prefixOf } from "../../util/grammar.js";
import { hinted, option } from "../../util/hints.js";
import type { ConvertOptions } from "../options.js";
import { passesBroken } from "../run.js";
import { storedRecordMapping } from "./records/stored.js";
import type { Dataset } from "./store.js";

/** The load itself tells of each error. */
export function surveyOptionsOf({ text, limit, rejects }: ConvertOptions, reading: StreamOptions): SurveyOptions {
  const takesRejects = rejects !== undefined;
  const onBroken = passesBroken(takesRejects, reading) ? () => {} : undefined;
  return {
    ...reading,
    text,
    limit,
    onWarning: undefined,
    onBroken,
    onInvalid: takesRejects || reading.onInvalid ? () => {} : undefined,
  };
}

/** Of a schema's many possible roots, only the likeliest tells what its tables are for. */
const topPathsOf = ({ tables, fromSchema }: TableMapping): string[] =>
  (fromSchema ? tables.slice(0, 1) : tables).flatMap(({ from }) =>
    from.flatMap(({ parent, path }) => (parent === undefined ? path : [])),
  );

const lastStepsOf = ({ tables }: TableMapping): string[] =>
  tables.flatMap(({ from }) => from.map(({ path }) => path.slice(path.lastIndexOf("/") + 1)));

const tableMappingsOf = (datasets: readonly Dataset[]): TableMapping[] =>
  datasets.map(({ mapping }) => mapping as TableMapping).filter((mapping) => mapping?.tables);

function expanded(name: string, { namespaces = {} }: TableMapping): string {
  const prefix = prefixOf(name) ?? "";
  return Object.hasOwn(namespaces, prefix) ? `${localNameOf(name)} ${namespaces[prefix]}` : name;
}

/** The stored mapping that is for documents like these: it has the same top element, or its records are among theirs. */
function storedFor(fresh: TableMapping, datasets: readonly Dataset[]): TableMapping | undefined {
  const stored = tableMappingsOf(datasets);
  const hasTopAmong = (mapping: TableMapping, paths: readonly string[]) =>
    topPathsOf(mapping).some((top) =>
      paths.some((path) => top === path || expanded(top, mapping) === expanded(path, fresh)),
    );
  return (
    stored.find((mapping) => !mapping.onlyRecords === !fresh.onlyRecords && hasTopAmong(mapping, topPathsOf(fresh))) ??
    stored.find((mapping) => mapping.onlyRecords && !fresh.onlyRecords && hasTopAmong(mapping, lastStepsOf(fresh)))
  );
}

/** The dataset that `append` adds to, if that is plain before any document is read. */
export function certainDataset(datasets: readonly Dataset[], { mapping, pattern }: ConvertOptions): Dataset | null {
  const [{ mapping: stored } = { mapping: null }] = datasets;
  if (datasets.length > 1 || mapping || !isTableMapping(stored)) return null;
  return pattern === undefined || (stored.onlyRecords && pattern === stored.pattern) ? datasets[0] : null;
}

const columnsIn = ({ tables }: TableMapping): string[] =>
  tables.flatMap(({ name, columns }) => columns.map(({ name: key, type = "text" }) => `${name}.${key} ${type}`));

function warnOfUnused(given: TableMapping, used: TableMapping, { onWarning }: ConvertOptions): void {
  const columns = new Set(columnsIn(used));
  const unused = columnsIn(given).find((column) => !columns.has(column));
  if (unused === undefined) return;
  const reason = hinted`${option("append")} keeps the mapping that the database has, which lacks the column ${quoted(unused)}; ${option("replace")} takes a new mapping`;
  onWarning?.(new XmlError("ERR_XML_MAPPING", reason));
}

/** Chooses the mapping. With `datasets`, it is for `append`: the stored one, widened. */
export async function chooseMapping(
  source: Source,
  options: ConvertOptions,
  reading: StreamOptions,
  datasets: readonly Dataset[] | null,
): Promise<TableMapping | Mapping<unknown>> {
  const given = options.mapping as TableMapping | undefined;
  const surveying = surveyOptionsOf(options, reading);
  const surveyOf = async (pattern: string | Selector | null | undefined, old?: TableMapping) =>
    declaredSurvey(pattern, surveying, old) ?? surveyTables(source, pattern, surveying, old);
  const rescuing = (mapping: TableMapping) =>
    withTableContext(options.rescue || datasets ? { ...mapping, rescue: true } : mapping, options);
  // The pattern of an earlier load is bound already, so it finds today's records under any prefix.
  const earlier = tableMappingsOf(datasets ?? []).find(
    ({ pattern, onlyRecords, fromSchema }) => onlyRecords && !fromSchema && pattern === options.pattern,
  );
  let survey: Survey | null = given ? null : await surveyOf(earlier ? recordsOf(earlier) : options.pattern);
  const fresh = given ?? mappingOfSurvey(survey as Survey);
  const stored = datasets && storedFor(fresh, datasets);
  if (!stored) {
    const mayBeRecords = datasets && !given && options.pattern === undefined;
    const { text: _text, limit: _limit, ...quiet } = surveying;
    const ofRecords = mayBeRecords && (await storedRecordMapping(source, quiet, fresh, datasets));
    return (
      ofRecords || rescuing(options.inferTypes ? await inferOpenTables(source, options.pattern, surveying) : fresh)
    );
  }
  // The caller's own pattern may choose other records of the same kind.
  const hasOwnPattern = stored.onlyRecords && fresh.onlyRecords;
  let pattern = hasOwnPattern ? fresh.pattern : stored.pattern;
  const appending = (mapping: TableMapping) => {
    if (given) warnOfUnused(given, mapping, options);
    return rescuing({ ...mapping, pattern, ...(stored.withSource && { withSource: true }) });
  };
  if (stored.fromSchema && !xsdOf(reading)) return appending(stored);
  if (!stored.fromSchema && !fresh.fromSchema && (stored.namespaces || fresh.namespaces)) {
    // The names must have the prefixes that the stored mapping has for their namespaces.
    survey = await surveyOf(recordsOf(hasOwnPattern ? fresh : stored), stored);
    if (hasOwnPattern) pattern = survey.pattern;
  } else if (!survey || survey.fromSchema || !stored.onlyRecords !== !survey.onlyRecords)
    survey = await surveyOf(recordsOf(stored), stored);
  // The schema's text does not fit a column that got its type from the data, though its values may.
  const isNews = (kind: MappingChange["kind"]) => kind === "added" || !options.inferTypes;
  const onChange = ({ kind, message }: MappingChange) =>
    isNews(kind) &&
    options.onWarning?.(
      new XmlError(
        "ERR_XML_MAPPING",
        hinted`${message}; ${option("append")} ${kind === "added" ? "adds it" : "puts what does not fit into _rescued"}`,
      ),
    );
  return appending(mappingOfSurvey(survey, stored, onChange));
}
