// What a pattern means under a schema.

import { compilePattern, type PatternStep, stepsFrom } from "../../../selector/pattern.js";
import type { Selector } from "../../../selector/selector.js";
import { selectorError } from "../../../selector/syntax.js";
import { tokenize } from "../../../selector/tokens.js";
import { quoted } from "../../../util/errors.js";
import { localNameOf, prefixOf } from "../../../util/grammar.js";
import { hinted, option } from "../../../util/hints.js";
import { type Name, namespaceWords, oneOf } from "../../names.js";
import { allows, type ElementDeclaration } from "../components.js";
import { namedStepsIn, type Prefixes } from "./prefixes.js";
import type { Shapes } from "./shape.js";

/** Some elements that share a struct. */
export interface Kinds {
  readonly elements: readonly ElementDeclaration[];
  /** A wildcard may put others among them. */
  readonly isOpen: boolean;
}

/** Gives each element's name that has no `given` prefix the namespace in which the schema has it. */
export function qualified(
  text: string,
  given: Readonly<Record<string, string>>,
  names: readonly Name[],
  prefixes: Prefixes,
): string {
  const tokens = tokenize(text);
  const steps = namedStepsIn(text).filter(({ axis }) => axis !== "attribute");
  let pattern = text;
  for (const { test, at } of steps.sort((a, b) => b.at - a.at)) {
    const [prefix, local] = [prefixOf(test) ?? "", localNameOf(test)];
    if (prefix === "*" || Object.hasOwn(given, prefix)) continue;
    const found = names.filter((name) => name.local === local);
    const uris = [...new Set(found.map(({ uri }) => uri))];
    if (prefix && (local === "*" || uris.length > 1))
      throw selectorError(
        text,
        at,
        hinted`Say in ${option("namespaces")} what the prefix ${quoted(prefix)} stands for`,
      );
    if (uris.length === 0) throw selectorError(text, at, noSuchElement(local, names));
    const start = tokens.find(
      (token, index) => token.at >= at && token.text === test && tokens[index + 1].text !== "::",
    );
    const from = start?.at ?? at;
    const exact = uris.length > 1 ? `*:${local}` : prefixes.element(found[0]);
    pattern = pattern.slice(0, from) + exact + pattern.slice(from + test.length);
  }
  return pattern;
}

function noSuchElement(local: string, names: readonly Name[]): string {
  const [wanted, all] = [local.toLowerCase(), names.map((name) => name.local)];
  const alike = all.filter((name) => name.toLowerCase().includes(wanted) || wanted.startsWith(name.toLowerCase()));
  return `The schema has no element ${quoted(local)}; it has ${oneOf((alike.length > 0 ? alike : all).map((name) => quoted(name))) || "none"}`;
}

function passes(test: string, { uri, local }: Name, prefixes: Prefixes): boolean {
  if (test === "*") return true;
  const prefix = prefixOf(test) ?? "";
  return [local, "*"].includes(localNameOf(test)) && (prefix === "*" || (prefixes.uriOf(prefix) ?? "") === uri);
}

function childrenOfAll(parents: readonly ElementDeclaration[], shapes: Shapes): Kinds {
  const inner = parents.map((parent) => shapes.of([parent]));
  const wildcards = [...new Set(inner.flatMap((shape) => shape.wildcards))];
  const checked = wildcards.filter(({ process }) => process !== "skip");
  const taken = shapes.globals.filter(({ name }) => checked.some((any) => allows(any, name.uri)));
  return {
    elements: [...new Set([...inner.flatMap((shape) => shape.elements), ...taken])],
    isOpen: wildcards.length > 0,
  };
}

function descendantsFrom({ elements, isOpen }: Kinds, shapes: Shapes): Kinds {
  const all = shapes.within(elements);
  const below = childrenOfAll(all, shapes);
  return { elements: shapes.within([...all, ...below.elements]), isOpen: isOpen || below.isOpen };
}

/** What one of a pattern's alternatives can match, whatever its predicates say. */
function follow(first: PatternStep<null>, text: string, shapes: Shapes, prefixes: Prefixes): Kinds {
  let matched: Kinds | null = null;
  for (const { test, isAnyDepth } of stepsFrom(first)) {
    const children: Kinds = matched
      ? childrenOfAll(matched.elements, shapes)
      : { elements: shapes.globals, isOpen: false };
    const near = isAnyDepth ? descendantsFrom(children, shapes) : children;
    const elements = near.elements.filter(({ name }) => passes(test, name, prefixes));
    const isOpen = near.isOpen && localNameOf(test) === "*";
    if (elements.length === 0 && !isOpen) {
      const elsewhere = near.elements.find(({ name }) => name.local === localNameOf(test));
      const there = elsewhere
        ? `it is in ${namespaceWords(elsewhere.name.uri)}`
        : `there it has ${oneOf(near.elements.map(({ name }) => quoted(name.local))) || "none"}`;
      const reason = `The schema has no element ${quoted(test)} at this place; ${there}`;
      throw selectorError(text, Math.max(0, text.lastIndexOf(test)), reason);
    }
    matched = { elements, isOpen };
  }
  return matched as Kinds;
}

export function matchesOf(pattern: Selector, shapes: Shapes, prefixes: Prefixes): Kinds {
  const all = compilePattern(pattern, null, null, 0).map((first) => follow(first, pattern.text, shapes, prefixes));
  return { elements: [...new Set(all.flatMap(({ elements }) => elements))], isOpen: all.some(({ isOpen }) => isOpen) };
}
