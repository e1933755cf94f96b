// Binds the prefixes in inferred selectors to their URIs, so that they match whatever prefixes a document uses.

import { parseSelector } from "../../selector/parser.js";
import { Selector, toSelector } from "../../selector/selector.js";
import { type AxisStep, expressionsIn } from "../../selector/syntax.js";
import { localNameOf, prefixOf } from "../../util/grammar.js";
import type { FieldJson, NestedJson } from "../saved.js";
import type { Draft } from "./levels.js";
import type { Bindings, CanonicalNames } from "./namespaces.js";

/** As shape.ts writes it. */
const NAME_COMPARISON = /(?<!-)name\(\) (!?)= "([^"]*)"/g;

/** The steps that test the name of an element or attribute, those in predicates too. */
export const namedStepsIn = (selector: string): (AxisStep & { test: string })[] =>
  [...expressionsIn(parseSelector(selector))]
    .flatMap((expression) => (expression.type === "path" ? expression.steps : []))
    .filter(
      (step): step is AxisStep & { test: string } =>
        step.type === "axis" && step.axis !== "instruction" && (step.test ?? "*") !== "*",
    );

/** After `@*`, `name()` is that of an attribute. */
export const comparedNamesIn = (selector: string): string[] =>
  selector.includes("@*") ? [] : [...selector.matchAll(NAME_COMPARISON)].map(([, , name]) => name);

/** The prefixes of the names that a selector tests, with "" for an element that has none. */
const prefixesIn = (selector: string): string[] =>
  namedStepsIn(selector).flatMap(({ axis, test }) => prefixOf(test) ?? (axis === "attribute" ? [] : ""));

export const asMember = (namespaces: Bindings): { namespaces?: Bindings } =>
  Object.keys(namespaces).length > 0 ? { namespaces } : {};

const bindingsFor = (selector: string, names: CanonicalNames, own?: Bindings) =>
  asMember({ ...names.bindingsOf(prefixesIn(selector)), ...own });

/** For a pattern that is made of canonical names. */
export function bindPattern(pattern: string, names: CanonicalNames): Selector {
  const { namespaces } = bindingsFor(pattern, names);
  return namespaces ? new Selector(pattern, { namespaces }) : toSelector(pattern);
}

/** For fields whose selectors are made of canonical names. Nested fields are bound too. `ofKinds` is for `name()`. */
export function bindFields(fields: readonly FieldJson[], names: CanonicalNames, ofKinds?: Bindings): FieldJson[] {
  return fields.map(({ key, count, selector: written, namespaces, ...rest }) => {
    if (written === "name()" && ofKinds)
      return { key, count, selector: "prefixed-name()", namespaces: ofKinds, ...rest };
    const isBound = (name: string) => !written.includes("@*") && names.namespaceOf(name) !== null;
    const selector = written.replace(NAME_COMPARISON, (comparison, not, name) =>
      isBound(name) ? (not ? `not(self::${name})` : `self::${name}`) : comparison,
    );
    const { mapping, kinds } = rest;
    const bind = (inner: NestedJson) => bindMapping(inner, names, ofKinds);
    return {
      ...{ key, count, selector, ...bindingsFor(selector, names, namespaces), ...rest },
      ...(mapping && { mapping: bind(mapping) }),
      ...(kinds && { kinds: Object.fromEntries(Object.entries(kinds).map(([kind, inner]) => [kind, bind(inner)])) }),
    };
  });
}

export function bindMapping(mapping: NestedJson, names: CanonicalNames, ofKinds?: Bindings): NestedJson {
  const { pattern, namespaces, fields, ...rest } = mapping;
  return { pattern, ...bindingsFor(pattern, names, namespaces), ...rest, fields: bindFields(fields, names, ofKinds) };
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
