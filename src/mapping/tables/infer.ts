// Infers a mapping of related tables from documents.

import type { StreamOptions } from "../../api/stream-options.js";
import type { Source } from "../../input/source.js";
import { type Selector, toSelector } from "../../selector/selector.js";
import { OTHERS, type PathCount } from "../infer/path-count.js";
import { PathStatistics, type Room } from "../infer/path-statistics.js";
import { likelyRecords, patternOf } from "../infer/records.js";
import { SAMPLE, surveyDocuments, surveyRecords } from "../infer/survey.js";
import { Folder, hasMixedContent } from "./fold.js";
import { type Change, planTables } from "./plan.js";
import type { TableMapping } from "./saved.js";
import type { Shape } from "./shape.js";

const ROOM: Room = { paths: 50_000, children: 300, attributes: 250, depth: 100 };

export interface SurveyOptions extends StreamOptions {
  text?: boolean | undefined;
  limit?: number | undefined;
}

/** What documents or a schema say of the tables. */
export interface Survey extends Omit<TableMapping, "version" | "tables"> {
  /** Its children are the top tables' elements. */
  readonly top: Shape;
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
  const isInCell = (path: PathCount | null): boolean => path !== null && (folder.whole.has(path) || isInCell(path.parent));
  const areListed = records.some(({ repeats, name }) => repeats || name === OTHERS);
  return areListed && !records.some(({ parent }) => isInCell(parent)) ? records : [...top.children.values()];
}

/** With a pattern, only its matches are surveyed. */
export async function surveyTables(
  source: Source,
  pattern: string | Selector | null | undefined,
  { text = false, limit = Infinity, ...options }: SurveyOptions,
): Promise<Survey> {
  const newStatistics = () => new PathStatistics(ROOM, options.whitespace !== "preserve");
  let records = pattern ? toSelector(pattern) : null;
  const first = records ? null : await surveyDocuments(source, newStatistics, options, limit < Infinity ? SAMPLE : limit);
  let statistics = first?.statistics as PathStatistics;
  records ??= toSelector(patternOf(recordsIn(statistics.top)));
  if (!first?.isExact) {
    statistics = newStatistics();
    await surveyRecords(source, records, statistics, options, { limit, seesOutside: !pattern });
  }
  const folder = new Folder(statistics.top, !text);
  const top = folder.shapeOf([statistics.top]);
  return {
    pattern: records.text,
    ...(pattern && { onlyRecords: true }),
    ...(records.namespaces && { namespaces: Object.fromEntries(records.namespaces) }),
    ...(folder.isUncertain && { rescue: true }),
    top,
  };
}

/** The mapping for a survey. With `old`, it is that mapping widened. */
export function mappingOfSurvey(
  { top, ...survey }: Survey,
  old?: TableMapping,
  onChange?: (change: Change) => void,
): TableMapping {
  const { tables, ...earlier } = old ?? { tables: [] };
  return { version: 1, ...survey, ...earlier, tables: planTables(top, tables, onChange) };
}
