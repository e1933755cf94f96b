// Several mappings by key, as one ordinary mapping. It can be saved, and so be sent to threads:
//
//   { book: Book, film: Film }   →   mapping("book | film", { "": one(".", { book: Book, film: Film }) })

import { Selector } from "../selector/selector.js";
import { badOption, quoted } from "../util/errors.js";
import { isObject } from "../util/option-rules.js";
import { one } from "./fields.js";
import { RECORD_KEY } from "./kinds.js";
import { Mapping } from "./mapping.js";

export type MappingsByKey = Readonly<Record<string, Mapping<unknown>>>;

export const areMappingsByKey = (value: unknown): value is MappingsByKey =>
  isObject(value) && Object.keys(value).length > 0 && Object.values(value).every((item) => item instanceof Mapping);

/** One pattern has one set of bindings, so each pattern must mean the same under all of them. */
function unionOf(patterns: readonly Selector[]): Selector {
  const union = patterns.map(({ text }) => text).join(" | ");
  if (patterns.every(({ namespaces }) => !namespaces)) return new Selector(union);
  const all = new Map(patterns.flatMap(({ namespaces }) => [...(namespaces ?? [])]));
  for (const { text, namespaces } of patterns) {
    const isChanged = ([prefix, uri]: [string, string]) =>
      (prefix === "" || text.includes(`${prefix}:`)) && namespaces?.get(prefix) !== uri;
    if (!namespaces || [...all].some(isChanged))
      throw badOption(`The patterns of mappings by key need the same namespaces, and ${quoted(text)} has others`);
  }
  return new Selector(union, { namespaces: Object.fromEntries(all) });
}

export const joinMappings = (mappings: MappingsByKey): Mapping<unknown> =>
  new Mapping(unionOf(Object.values(mappings).map(({ pattern }) => pattern)), { [RECORD_KEY]: one(".", mappings) });
