import { stream } from "../read/stream.js";
import { Output } from "../write/destination.js";
import { type SharedFlags, sourceOf } from "./flags.js";
import { type FormatFlags, formatOf } from "./formats.js";
import type { Job } from "./job.js";
import { harmless } from "./terminal.js";

export interface ExtractFlags extends SharedFlags, FormatFlags {
  output?: string;
  keep?: string[];
}

export async function extract(source: string, pattern: string, flags: ExtractFlags, job: Job): Promise<string> {
  const format = formatOf(pattern, flags);
  const records = stream(sourceOf(source), format, { ...job.options, keep: flags.keep });
  records.pump.tap = job.excerpts;
  const output = new Output(flags.output === undefined ? process.stdout : { path: flags.output }, {});
  const isForTerminal = flags.output === undefined && process.stdout.isTTY;
  let count = 0;
  try {
    output.add(format.header);
    for await (const text of flags.limit === 0 ? [] : records) {
      output.add(isForTerminal ? harmless(text) : text);
      if (++count === flags.limit) break;
      if (output.isFull || isForTerminal) await records.pump.unlessAborted(output.flush());
    }
    output.add(format.footer);
    await output.commit();
  } catch (error) {
    // Standard output gets the records before the fault. A file appears only when it is whole.
    if (flags.output === undefined && count > 0 && !job.options.signal?.aborted) await output.flush();
    await output.discard(error);
    throw error;
  }
  if (count === 0 && flags.limit !== 0 && process.stderr.isTTY)
    job.say("warning: Nothing matches the pattern; `outline` shows the paths that there are");
  return "";
}
