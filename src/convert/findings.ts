// What a job notices in its records, and the warnings that come of it.

import { fieldName, XmlError } from "../base/errors.js";
import { hinted, option, optionAdvice } from "../base/hints.js";
import { addCaveats, type Caveats, noCaveats } from "./caveats.js";
import { addCounts, type Counts } from "./outside.js";
import type { Notes } from "./rows/writer.js";

/** Plain data: threads send it, and `resume` stores it. */
export interface Findings extends Caveats, Notes {
  readonly outside: Counts;
  slowRows: number;
}

/** What some records come to. */
export interface Tally {
  count: number;
  rejected: number;
  readonly findings: Findings;
}

export const noFindings = (): Findings => ({ outside: [], matched: [], prose: null, slowRows: 0, ...noCaveats() });

export function addNotes(total: Notes, { matched, prose }: Notes): void {
  for (let index = 0; index < matched.length; index++) total.matched[index] ||= matched[index];
  total.prose ??= prose;
}

export function addFindings(total: Findings, more: Findings): void {
  addNotes(total, more);
  addCaveats(total, more);
  addCounts(total.outside, more.outside);
  total.slowRows += more.slowRows;
}

export const mixedContentWarning = (path: string): XmlError =>
  new XmlError(
    "ERR_XML_MAPPING",
    hinted`${path} has elements among its words, and "#text" leaves their words out. Name it with ${option("fields")} to get its whole text, or ${optionAdvice("format", 'use `format: "xml"`')}`,
  );

/** `isSinceResume` is for a job whose earlier runs stored no findings. */
export function unmatchedWarnings(names: readonly string[], { matched }: Notes, isSinceResume: boolean): XmlError[] {
  const records = isSinceResume ? "no record since the run was resumed" : "no record";
  const advice = optionAdvice("fields", "check its selector");
  return names
    .filter((_, index) => !matched[index])
    .map(
      (name) => new XmlError("ERR_XML_MAPPING", hinted`The field ${fieldName(name)} matched in ${records}; ${advice}`),
    );
}
