// The format that a run writes. A resumed one goes on in the format that it began in.

import { badOption, type XmlError } from "../base/errors.js";
import type { Job } from "./job.js";
import { PARQUET_CANNOT_RESUME } from "./outputs.js";
import type { Resumable } from "./resumable.js";

/**
 * Gives the files of `--resume`, if it is set, and the format. Earlier releases wrote NDJSON under suffixes that now
 * mean another format, or are refused; a run that began so goes on as NDJSON.
 */
export async function resumeInFormat<Format extends string>(
  flags: { format?: string; resume?: boolean },
  chooseFormat: () => Format,
  open: (format: Format | "ndjson") => Promise<Resumable>,
  job: Job,
): Promise<[Resumable | null, Format | "ndjson"]> {
  if (!flags.resume) return [null, chooseFormat()];
  try {
    const format = chooseFormat();
    if (format === "parquet") throw badOption(PARQUET_CANNOT_RESUME);
    return [await open(format), format];
  } catch (error) {
    const mayBeOlder = !flags.format && ["ERR_XML_OPTION", "ERR_XML_CHECKPOINT"].includes((error as XmlError).code);
    const resumable = mayBeOlder ? await open("ndjson").catch(() => null) : null;
    if (!resumable?.state) {
      await resumable?.abandon(null);
      throw error;
    }
    job.say(
      "warning: The output goes on as NDJSON, as it began. For the format of its suffix, run this again afterwards",
    );
    return [resumable, "ndjson"];
  }
}
