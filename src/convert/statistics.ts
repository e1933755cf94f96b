// What a job notices in its records, and the warnings that come of it.

import { fieldName, XmlError } from "../util/errors.js";
import { hinted, option, optionAdvice } from "../util/hints.js";
import { addCaveats, type Caveats, noCaveats } from "./caveats.js";
import { addCounts, type Counts } from "./outside.js";
import type { Notes } from "./rows/writer.js";

/** Plain data: threads send it, and `resume` stores it. */
export interface Statistics extends Caveats, Notes {
  readonly outside: Counts;
  slowRows: number;
  /** How many of the rejects are whole documents. */
  rejectedDocuments?: number;
  /** Only for related tables: the rows of each. */
  tableRows?: Record<number, number>;
}

/** What some records come to. */
export interface Tally {
  count: number;
  rejected: number;
  readonly statistics: Statistics;
}

export const noStatistics = (): Statistics => ({ outside: [], matched: [], prose: null, slowRows: 0, ...noCaveats() });

export function addNotes(total: Notes, { matched, prose }: Notes): void {
  for (let index = 0; index < matched.length; index++) total.matched[index] ||= matched[index];
  total.prose ??= prose;
}

export function addTableRows(total: Statistics, table: number, rows: number): void {
  total.tableRows ??= {};
  total.tableRows[table] = (total.tableRows[table] ?? 0) + rows;
}

export function addStatistics(total: Statistics, more: Statistics): void {
  addNotes(total, more);
  addCaveats(total, more);
  addCounts(total.outside, more.outside);
  total.slowRows += more.slowRows;
  for (const [table, rows] of Object.entries(more.tableRows ?? {})) addTableRows(total, Number(table), rows);
}

export const mixedContentWarning = (path: string): XmlError =>
  new XmlError(
    "ERR_XML_MAPPING",
    hinted`${path} has elements among its words, and "#text" leaves their words out. Name it with ${option("fields")} to get its whole text, or ${optionAdvice("format", 'use `format: "xml"`')}`,
  );

export const rescuedWarning = (): XmlError =>
  new XmlError("ERR_XML_MAPPING", "Some records do not fit the mapping; what does not fit is in the column _rescued");

/** `isSinceResume` is for a job whose earlier runs stored no statistics. */
export function unmatchedWarnings(names: readonly string[], { matched }: Notes, isSinceResume: boolean): XmlError[] {
  const records = isSinceResume ? "no record since the run was resumed" : "no record";
  const advice = optionAdvice("fields", "check its selector");
  return names
    .filter((_, index) => !matched[index])
    .map(
      (name) => new XmlError("ERR_XML_MAPPING", hinted`The field ${fieldName(name)} matched in ${records}; ${advice}`),
    );
}
