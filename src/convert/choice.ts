// Where a conversion's mapping comes from.

import { validatorOf } from "../engine/options/doctype.js";
import type { Source } from "../input/source.js";
import type { SourceWatch } from "../input/watch.js";
import { infer, withContext } from "../mapping/infer/index.js";
import type { InferOptions } from "../mapping/infer/infer.js";
import { rereading } from "../mapping/infer/node.js";
import type { Mapping } from "../mapping/mapping.js";
import type { Schema } from "../schema/schema.js";
import type { Selector } from "../selector/selector.js";

export interface Choice {
  readonly mapping?: Mapping<unknown>;
  readonly pattern?: string | Selector;
  /** A copy of the watched source, if that has been read already. */
  readonly source?: Source;
}

/** The mapping of an XSD. Other schemas give none. */
export function declaredMapping(pattern: Choice["pattern"], options: InferOptions): Mapping<unknown> | null {
  const { schema, text, namespaces } = options;
  return validatorOf(schema)?.language === "xsd" ? (schema as Schema).mapping(pattern, { text, namespaces }) : null;
}

/** Does the work with the given mapping, the schema's or an inferred one, and with a source that is still to be read. */
export function withMapping<Result>(
  watch: SourceWatch,
  { mapping, pattern, source = watch.source }: Choice,
  options: InferOptions,
  work: (mapping: Mapping<unknown>, source: Source) => Promise<Result>,
): Promise<Result> {
  const known = mapping ?? (options.inferTypes ? null : declaredMapping(pattern, options));
  if (known && !options.withParents) return withContext(source, known, options).then((chosen) => work(chosen, source));
  // The second reading tells of each error.
  const { onInvalid, onBroken } = options;
  const quiet = { onWarning: undefined, onInvalid: onInvalid && (() => {}), onBroken: onBroken && (() => {}) };
  watch.expectSecondPass();
  return rereading(source, async (again) => {
    const inferred = await (known
      ? withContext(again, known, options)
      : infer(again, pattern, { ...options, ...quiet })
    ).catch((error) => Promise.reject(watch.causeOf(error)));
    watch.check();
    return work(inferred, again);
  });
}
