// Going over a document's tags without keeping any, as `check` does.

import { settingsOf } from "../options/settings.js";
import { AsyncPump } from "../pump/async-pump.js";
import { originOf, type Source } from "../source/source.js";
import { END, NO_TAG } from "../tree/builder.js";
import type { Job } from "./job.js";

/** The elements that `--limit` still allows. */
export interface Allowance {
  left: number;
}

/** Gives whether it came to the end, rather than to the limit of elements. */
export async function survey(source: Source, job: Job, allowance: Allowance): Promise<boolean> {
  const pump = new AsyncPump(originOf(source), settingsOf(job.options));
  const { builder } = pump;
  pump.listen(job.excerpts);
  try {
    do {
      for (let kind = builder.advance(false); kind !== NO_TAG; kind = builder.advance(false)) {
        if (kind === END) builder.close().unlist();
        else if (allowance.left-- === 0) return false;
        else if (allowance.left === Infinity) builder.skip();
        else builder.open();
      }
    } while (pump.turn() || (await pump.fill()));
    return true;
  } finally {
    await pump.close();
  }
}
