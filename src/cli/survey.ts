// Going over a document's tags without keeping any, as `check` does.

import type { XmlError } from "../base/errors.js";
import { settingsOf } from "../options/settings.js";
import { AsyncPump } from "../pump/async-pump.js";
import { originOf, type Source } from "../source/source.js";
import { type Builder, END, NO_TAG } from "../tree/builder.js";
import type { Job } from "./job.js";

/** The elements that `--limit` still allows. */
export interface Allowance {
  left: number;
}

/** Gives whether it came to the tape's end, rather than to the limit of elements. */
function passTape(builder: Builder, allowance: Allowance): boolean {
  for (let kind = builder.advance(false); kind !== NO_TAG; kind = builder.advance(false)) {
    if (kind === END) builder.close()._unlist();
    else if (allowance.left-- === 0) return false;
    else if (allowance.left === Infinity) builder.skip();
    else builder.open();
  }
  return true;
}

/** `report` has each invalid place while its excerpt is at hand, and gives whether to go on. */
export async function survey(
  source: Source,
  job: Job,
  allowance: Allowance,
  report: (error: XmlError) => boolean,
): Promise<"end" | "limit" | "errors"> {
  const pump = new AsyncPump(originOf(source), settingsOf(job.options));
  const { builder } = pump;
  const reportFaults = () => builder.faults.splice(0).every(({ error }) => report(error));
  builder.throwsFaults = false;
  pump.listen(job.excerpts);
  try {
    do {
      const isAllowed = passTape(builder, allowance);
      const wantsMore = reportFaults();
      if (!isAllowed) return "limit";
      if (!wantsMore) return "errors";
    } while (pump.turn() || (await pump.fill()));
    return "end";
  } catch (error) {
    reportFaults();
    throw error;
  } finally {
    await pump.close();
  }
}
