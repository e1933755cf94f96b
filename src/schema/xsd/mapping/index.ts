// Typed rows from a schema alone.

import { mappingFromJSON } from "../../../mapping/from-json.js";
import { levelByLevel } from "../../../mapping/infer/levels.js";
import type { Mapping } from "../../../mapping/mapping.js";
import { Selector, toSelector } from "../../../selector/selector.js";
import { badOption } from "../../../util/errors.js";
import { checkOptions, FLAG, TEXTS } from "../../../util/option-rules.js";
import type { SchemaMappingOptions } from "../../schema.js";
import type { Components, ElementDeclaration } from "../components.js";
import type { Typing } from "./converters.js";
import { Planner } from "./fields.js";
import { type Kinds, matchesOf, qualified } from "./pattern.js";
import { Prefixes } from "./prefixes.js";
import { likelyPattern, likelyRoots, type Records } from "./records.js";
import { Shapes } from "./shape.js";

/** Whether an element that is read by name can be in a namespace. If not, names match as written, which is quicker. */
function hasNamespaces(elements: readonly ElementDeclaration[], shapes: Shapes): boolean {
  return elements.some((element) => {
    const { wildcards, isMixed } = shapes.of([element]);
    return element.name.uri !== "" || (wildcards.length > 0 && !isMixed);
  });
}

const kindsOf = (pattern: string, shapes: Shapes, prefixes: Prefixes): Kinds =>
  matchesOf(new Selector(pattern, prefixes.namespacesFor(pattern)), shapes, prefixes);

export function recordsOf(
  components: Components,
  mainFiles: readonly (string | null)[],
  wanted: string | Selector | null,
  options: SchemaMappingOptions,
): Records {
  checkOptions(options, { text: FLAG, namespaces: TEXTS });
  const shapes = new Shapes(components);
  if (shapes.globals.length === 0) throw badOption("The schema declares no element that a document could start with");
  const selector = wanted === null ? null : toSelector(wanted);
  const given = { ...options.namespaces, ...Object.fromEntries(selector?.namespaces ?? []) };
  const elements = shapes.within(shapes.globals);
  const roots = likelyRoots(shapes, mainFiles);
  const prefixes = new Prefixes(given, hasNamespaces(elements, shapes) ? roots[0].name.uri : null);

  const names = elements.map(({ name }) => name);
  const pattern = selector ? qualified(selector.text, given, names, prefixes) : likelyPattern(roots, shapes, prefixes);
  return { shapes, prefixes, roots, pattern, chosen: selector && kindsOf(pattern, shapes, prefixes) };
}

export function mappingOf(
  { shapes, prefixes, pattern, chosen }: Records,
  typing: Typing,
): Mapping<Record<string, unknown>> {
  const part = new Planner(shapes, prefixes, typing).partFor(chosen ?? kindsOf(pattern, shapes, prefixes));
  const fields = levelByLevel(part);
  return mappingFromJSON({ version: 1, pattern, ...prefixes.namespacesFor(pattern), exhaustive: "values", fields });
}
