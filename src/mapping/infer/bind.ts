// Binds the prefixes in inferred selectors to their URIs, so that they match whatever prefixes a document uses.

import { parseSelector } from "../../selector/parser.js";
import { Selector, toSelector } from "../../selector/selector.js";
import { type AxisStep, expressionsIn } from "../../selector/syntax.js";
import { localNameOf, prefixOf } from "../../util/grammar.js";
import type { FieldJson } from "../saved.js";
import type { Draft } from "./levels.js";
import type { Bindings, CanonicalNames } from "./namespaces.js";

/** As shape.ts writes it. */
const NAME_COMPARISON = /(?<!-)name\(\) (!?)= "([^"]*)"/g;

const axisStepsIn = (selector: string): AxisStep[] =>
  [...expressionsIn(parseSelector(selector))]
    .flatMap((expression) => (expression.type === "path" ? expression.steps : []))
    .filter((step) => step.type === "axis");

/** The prefixes of the names that a selector tests, with "" for an element that has none. */
export const prefixesIn = (selector: string): string[] =>
  axisStepsIn(selector).flatMap(({ axis, test }) =>
    test === null || test === "*" ? [] : (prefixOf(test) ?? (axis === "attribute" ? [] : "")),
  );

export const asMember = (namespaces: Bindings): { namespaces?: Bindings } =>
  Object.keys(namespaces).length > 0 ? { namespaces } : {};

const bindingsFor = (selector: string, names: CanonicalNames) => asMember(names.bindingsOf(prefixesIn(selector)));

/** For a pattern that is made of canonical names. */
export function bindPattern(pattern: string, names: CanonicalNames): Selector {
  const { namespaces } = bindingsFor(pattern, names);
  return namespaces ? new Selector(pattern, { namespaces }) : toSelector(pattern);
}

/** For fields whose selectors are made of canonical names. Nested fields are bound too. */
export function bindFields(fields: readonly FieldJson[], names: CanonicalNames): FieldJson[] {
  return fields.map(({ key, count, selector: written, namespaces, mapping, ...rest }) => {
    const selector = written.replace(NAME_COMPARISON, (comparison, not, name) =>
      names.namespaceOf(name) ? (not ? `not(self::${name})` : `self::${name}`) : comparison,
    );
    const inner = mapping && {
      pattern: mapping.pattern,
      ...bindingsFor(mapping.pattern, names),
      fields: bindFields(mapping.fields, names),
    };
    const bound = asMember({ ...names.bindingsOf(prefixesIn(selector)), ...namespaces });
    return { key, count, selector, ...bound, ...rest, ...(inner && { mapping: inner }) };
  });
}

/** The field that tells elements of these canonical names apart. It gives a name as the first document wrote it. */
export function kindFieldFor(kinds: readonly string[], names: CanonicalNames | null | undefined): Draft {
  const spellings = new Map<string, number>();
  const found = [...new Set(kinds)].flatMap((name) => {
    const namespace = names?.namespaceOf(name);
    const spelling = `${namespace?.written ?? prefixOf(name) ?? ""}:${localNameOf(name)}`;
    spellings.set(spelling, (spellings.get(spelling) ?? 0) + 1);
    return namespace?.uri ? [namespace] : [];
  });
  const areAlike = [...spellings.values()].some((count) => count > 1);
  const uris = new Map<string, string>();
  for (const { uri, prefix, written } of found)
    if (!uris.has(areAlike ? prefix : written)) uris.set(areAlike ? prefix : written, uri);
  if (uris.size === 0) return { count: "one", selector: "name()" };
  return { count: "one", selector: "prefixed-name()", namespaces: Object.fromEntries(uris) };
}
