// From the command line's words to the library's source.

import { existsSync, statSync } from "node:fs";
import { type Source, withoutOutput } from "../index.js";
import { badCall } from "./errors.js";
import { addressOf, isUrl } from "./flags.js";
import type { Job } from "./job.js";

const STANDARD_INPUT = "-";
const GLOB = /[*?]|\[.+\]|\{.*,.*\}/;

const isOneDocument = (word: string): boolean =>
  isUrl(word) || (existsSync(word) ? !statSync(word).isDirectory() : !GLOB.test(word));

export function sourceOf(words: readonly string[]): Source {
  if (words.includes(STANDARD_INPUT)) {
    if (words.length > 1) throw badCall("Standard input cannot be one of several sources");
    return process.stdin;
  }
  return words.length === 1 && isOneDocument(words[0]) ? addressOf(words[0]) : { files: words };
}

/** For a command that prints a report. The file that standard output is redirected to is not read. */
export const reportSourceOf = (words: readonly string[], job: Job): Promise<Source> =>
  withoutOutput(sourceOf(words), process.stdout, job.options);
