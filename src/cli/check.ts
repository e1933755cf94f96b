import { XmlError } from "../base/errors.js";
import { documentsOf } from "../read/documents.js";
import type { SharedFlags } from "./flags.js";
import type { Job } from "./job.js";
import { sourceOf } from "./sources.js";
import { survey } from "./survey.js";

export interface CheckFlags extends SharedFlags {
  maxErrors: number;
}

/** A limit that counts over all documents would fail each of the rest too. */
const endsAll = (error: unknown): boolean =>
  error instanceof XmlError &&
  error.hints.some(({ kind, name }) => kind === "limit" && (name === "inputBytes" || name === "entries"));

export async function check(words: readonly string[], flags: CheckFlags, job: Job): Promise<string> {
  const allowance = { left: flags.limit ?? Infinity };
  let documents = 0;
  let bad = 0;
  for await (const { source } of documentsOf(sourceOf(words, {}, job), job.options)) {
    documents++;
    job.excerpts.startAt(0);
    let errors = 0;
    const report = (error: unknown) => {
      job.fail(error);
      if (errors++ === 0) bad++;
      return errors < flags.maxErrors;
    };
    try {
      const ending = await survey(source, job, allowance, report);
      if (ending === "errors") job.say("warning: The rest of this document is unchecked; raise --max-errors for more");
      if (ending === "limit") break;
    } catch (error) {
      if (!job.isBadInput(error) || endsAll(error)) throw error;
      report(error);
    }
  }
  if (bad > 0 && documents > 1) job.say(`error: ${bad} of ${documents} documents ${bad === 1 ? "is" : "are"} bad`);
  return "";
}
