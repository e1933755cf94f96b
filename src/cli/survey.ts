// Going over a document's tags without keeping any, as `outline` and `check` do.

import { settingsOf } from "../options/settings.js";
import { AsyncPump } from "../pump/async-pump.js";
import { originOf, type Source } from "../source/source.js";
import { type Builder, END, NO_TAG } from "../tree/builder.js";
import type { Node } from "../tree/node.js";
import type { Job } from "./job.js";

export interface Surveyor {
  start(node: Node): void;
  /** `builder.passedText` has the text, for a surveyor who wants it. With `isLast`, an end tag follows. */
  text(builder: Builder, isLast: boolean): void;
  end(): void;
}

/** The elements that `--limit` still allows. */
export interface Allowance {
  left: number;
}

/** Gives whether it came to the end, rather than to the limit of elements. */
export async function survey(
  source: Source,
  job: Job,
  allowance: Allowance,
  surveyor: Surveyor | null,
): Promise<boolean> {
  const pump = new AsyncPump(originOf(source), settingsOf(job.options));
  const { builder } = pump;
  pump.listen(job.excerpts);
  try {
    do {
      for (let kind = builder.advance(false); ; kind = builder.advance(false)) {
        surveyor?.text(builder, kind === END);
        if (kind === NO_TAG) break;
        if (kind === END) {
          builder.close().unlist();
          surveyor?.end();
        } else if (allowance.left-- === 0) return false;
        else if (!surveyor && allowance.left === Infinity) builder.skip();
        else {
          const node = builder.open();
          surveyor?.start(node);
        }
      }
    } while (pump.turn() || (await pump.fill()));
    return true;
  } finally {
    await pump.close();
  }
}
