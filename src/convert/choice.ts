// Where a conversion's mapping comes from.

import { infer } from "../infer/index.js";
import type { InferOptions } from "../infer/infer.js";
import type { Mapping } from "../mapping/mapping.js";
import type { Selector } from "../selector/selector.js";
import type { Source } from "../source/source.js";
import { rereading } from "./spool.js";

export interface Choice {
  readonly mapping?: Mapping<unknown>;
  readonly pattern?: string | Selector;
}

/** Does the work with the given mapping or an inferred one, and with a source that is still to be read. */
export function withMapping<Result>(
  source: Source,
  { mapping, pattern }: Choice,
  options: InferOptions,
  work: (mapping: Mapping<unknown>, source: Source) => Promise<Result>,
): Promise<Result> {
  if (mapping) return work(mapping, source);
  // The second reading tells of each fault.
  const quiet = { onWarning: undefined, onInvalid: undefined, onBroken: options.onBroken && (() => {}) };
  return rereading(source, async (again) => work(await infer(again, pattern, { ...options, ...quiet }), again));
}
