import { XmlError } from "../index.js";
import { validate } from "../schema/index.js";
import type { SharedFlags } from "./flags.js";
import type { Job } from "./job.js";
import { reportSourceOf } from "./sources.js";

export interface CheckFlags extends SharedFlags {
  maxErrors: number;
}

export async function check(words: readonly string[], { limit, maxErrors }: CheckFlags, job: Job): Promise<string> {
  const onError = (error: Error, count: number) => {
    if (!job.isBadInput(error)) throw error;
    job.fail(error);
    if (count === maxErrors && error instanceof XmlError && error.code === "ERR_XML_INVALID")
      job.say("warning: The rest of this document is unchecked; raise --max-errors for more");
  };
  const options = { ...job.options, excerpts: true, limit, maxErrors, onError };
  const { documents, failed } = await validate(await reportSourceOf(words, job), job.options.schema ?? null, options);
  if (failed > 0 && documents > 1)
    job.say(`error: ${failed} of ${documents} documents ${failed === 1 ? "is" : "are"} bad`);
  return "";
}
