// Where the mapping of related tables comes from, and for a database, which documents are new to it.

import type { StreamOptions } from "../../api/stream-options.js";
import type { Source } from "../../input/source.js";
import type { MappingChange } from "../../mapping/infer/widen.js";
import {
  mappingOfSurvey,
  recordsOf,
  type Survey,
  type SurveyOptions,
  surveyTables,
} from "../../mapping/tables/infer.js";
import type { TableMapping } from "../../mapping/tables/saved.js";
import type { Selector } from "../../selector/selector.js";
import { XmlError } from "../../util/errors.js";
import { hinted, option } from "../../util/hints.js";
import type { ConvertOptions } from "../options.js";
import { passesBroken } from "../run.js";
import type { Dataset } from "./store.js";

/** The load itself tells of each error. */
function surveyOptionsOf({ text, limit, rejects }: ConvertOptions, reading: StreamOptions): SurveyOptions {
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

const topPathsOf = ({ tables }: TableMapping): string[] =>
  tables.flatMap(({ from }) => from.flatMap(({ parent, path }) => (parent === undefined ? path : [])));

const lastStepsOf = ({ tables }: TableMapping): string[] =>
  tables.flatMap(({ from }) => from.map(({ path }) => path.slice(path.lastIndexOf("/") + 1)));

/** The stored mapping that is for documents like these: it has the same top element, or its records are among theirs. */
function storedFor(fresh: TableMapping, datasets: readonly Dataset[]): TableMapping | undefined {
  const stored = datasets.map(({ mapping }) => mapping as TableMapping).filter((mapping) => mapping?.tables);
  const hasTopAmong = (mapping: TableMapping, paths: readonly string[]) =>
    topPathsOf(mapping).some((path) => paths.includes(path));
  return (
    stored.find((mapping) => !mapping.onlyRecords === !fresh.onlyRecords && hasTopAmong(mapping, topPathsOf(fresh))) ??
    stored.find((mapping) => mapping.onlyRecords && !fresh.onlyRecords && hasTopAmong(mapping, lastStepsOf(fresh)))
  );
}

/** Chooses the mapping. With `datasets`, it is for `append`: the stored one, widened. */
export async function chooseMapping(
  source: Source,
  options: ConvertOptions,
  reading: StreamOptions,
  datasets: readonly Dataset[] | null,
): Promise<TableMapping> {
  const given = options.mapping as TableMapping | undefined;
  const surveyOf = (pattern: string | Selector | null | undefined) =>
    surveyTables(source, pattern, surveyOptionsOf(options, reading));
  const rescuing = (mapping: TableMapping) => (options.rescue || datasets ? { ...mapping, rescue: true } : mapping);
  let survey: Survey | null = given ? null : await surveyOf(options.pattern);
  const fresh = given ?? mappingOfSurvey(survey as Survey);
  const stored = datasets && storedFor(fresh, datasets);
  if (!stored) return rescuing(fresh);
  if (!survey || !stored.onlyRecords !== !survey.onlyRecords) survey = await surveyOf(recordsOf(stored));
  const onChange = ({ kind, message }: MappingChange) =>
    options.onWarning?.(
      new XmlError(
        "ERR_XML_MAPPING",
        hinted`${message}; ${option("append")} ${kind === "added" ? "adds it" : "puts what does not fit into _rescued"}`,
      ),
    );
  // The caller's own pattern may choose other records of the same kind.
  const pattern = stored.onlyRecords && fresh.onlyRecords ? fresh.pattern : stored.pattern;
  return rescuing({ ...mappingOfSurvey(survey, stored, onChange), pattern });
}
