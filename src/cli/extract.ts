import { type ExportFlags, exportRecords } from "./export.js";
import type { Job } from "./job.js";

export interface ExtractFlags extends ExportFlags {
  field?: string[];
}

export const extract = (words: readonly string[], pattern: string, flags: ExtractFlags, job: Job): Promise<string> =>
  exportRecords(words, flags, { pattern, fields: flags.field, wholeRecords: !flags.field }, job);
