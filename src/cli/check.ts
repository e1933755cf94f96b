import { XmlError } from "../base/errors.js";
import { documentsOf } from "../read/documents.js";
import type { SharedFlags } from "./flags.js";
import type { Job } from "./job.js";
import { sourceOf } from "./sources.js";
import { survey } from "./survey.js";

/** A limit that counts over all documents would fail each of the rest too. */
const endsAll = (error: unknown): boolean =>
  error instanceof XmlError && error.code === "ERR_XML_LIMIT" && /limits\.(inputBytes|entries)/.test(error.reason);

export async function check(words: readonly string[], flags: SharedFlags, job: Job): Promise<string> {
  const allowance = { left: flags.limit ?? Infinity };
  let documents = 0;
  let bad = 0;
  for await (const { source } of documentsOf(sourceOf(words, {}, job), job.options)) {
    documents++;
    job.excerpts.startAt(0);
    try {
      if (!(await survey(source, job, allowance))) break;
    } catch (error) {
      if (!job.isBadInput(error) || endsAll(error)) throw error;
      job.fail(error);
      bad++;
    }
  }
  if (bad > 0 && documents > 1) job.say(`error: ${bad} of ${documents} documents ${bad === 1 ? "is" : "are"} bad`);
  return "";
}
