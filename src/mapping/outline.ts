// The fast path of the exhaustive check: which children, attributes and text a mapping reads, judged by names alone. A
// record that fits this outline is fully mapped, and need not be unpacked. Fields that depend on more than names are
// left out, so a record that does not fit goes on to the slow path in unmapped.ts.

import type { Namespaces } from "../selector/element.js";
import { isAsWritten } from "../selector/name-tests.js";
import { type Choice, choiceIn, type SimplePath, simplePathOf } from "../selector/simple-path.js";
import type { AxisStep } from "../selector/syntax.js";
import type { Coverage } from "../tree/coverage.js";
import type { Node } from "../tree/node.js";
import type { Scope } from "../tree/scope.js";
import { localNameOf, prefixOf } from "../util/grammar.js";
import { interned } from "../util/strings.js";
import { type Conversion, type FieldOwner, hasFields } from "./fields.js";
import { isDataAttribute } from "./nil.js";

/** What is left of a field's selector at some element. */
interface Route extends Omit<SimplePath, "endsAtAnyDepth"> {
  readonly namespaces: Namespaces | null;
  readonly conversion: Conversion;
}

/** The elements that a step takes: those with one of the names, as written or expanded, or all others. */
interface NameChoice {
  readonly names: readonly string[];
  readonly takesOthers: boolean;
  readonly usesNamespaces: boolean;
}

/** A document can have any number of names. */
const MAX_RESOLVED = 1000;

/** No written name has a space, so the two kinds cannot clash. */
const expanded = (name: string, uri: string | null | undefined): string =>
  typeof uri === "string" ? `${localNameOf(name)} ${uri}` : name;

function nameChoiceOf({ names, isNegated }: Choice, namespaces: Namespaces | null): NameChoice {
  const keys = names.map(({ text, isLiteral }) =>
    isLiteral || isAsWritten(text, false, namespaces) ? text : expanded(text, namespaces?.get(prefixOf(text) ?? "")),
  );
  return { names: keys, takesOthers: isNegated, usesNamespaces: keys.some((key, at) => key !== names[at].text) };
}

function routesOf({ fields }: FieldOwner, namespaces: Namespaces | null): Route[] {
  return fields.flatMap(({ field: { selector, conversion } }) => {
    const path = simplePathOf(selector.syntax);
    return path && !path.endsAtAnyDepth ? [{ ...path, namespaces: selector.namespaces ?? namespaces, conversion }] : [];
  });
}

export class Outline implements Coverage {
  /** The stream's `namespaces` option, which decides whether a name matches as it is written. */
  readonly namespaces: Namespaces | null;
  readsText = false;
  readsContent = false;
  readsAllAttributes = false;
  usesNamespaces = false;
  readonly attributes: Set<string> = new Set();
  /** What `child` has answered for the written names in one scope. */
  private readonly resolved = new Map<string, Outline | null>();
  private resolvedIn: Scope | null = null;
  /** By the written and the expanded name, as far as a selector has them. */
  private readonly byBothNames = new Map<string, Outline | null>();
  private readonly onward: { choice: NameChoice; route: Route }[] = [];
  /** Only names that a selector has are remembered, so a document cannot make it grow. */
  private readonly named = new Map<string, Outline | null | undefined>();
  private others: Outline | null | undefined;
  private readonly routes: readonly Route[];
  /** The element's own name, with "" for one that no step asks for. Null if it is not known. */
  private readonly name: string | null;
  /** An outline for each name that a step on the `self` axis tests, and under "" for all other names. */
  private readonly kinds = new Map<string, Outline | undefined>();

  static of(mapping: FieldOwner, namespaces: Namespaces | null): Outline {
    return new Outline(routesOf(mapping, namespaces), namespaces);
  }

  private constructor(routes: readonly Route[], namespaces: Namespaces | null, name: string | null = null) {
    this.namespaces = namespaces;
    this.routes = routes;
    this.name = name;
    for (const route of routes) this.add(route);
  }

  private add(route: Route): void {
    const [step, ...steps] = route.steps;
    const choice = step?.choice && nameChoiceOf(step.choice, route.namespaces);
    if (!step) this.arrive(route);
    else if (!choice) return;
    else if (step.axis === "self" && !choice.usesNamespaces) this.addKind(choice, { ...route, steps });
    else if (step.axis === "child") {
      this.usesNamespaces ||= choice.usesNamespaces;
      this.onward.push({ choice, route: { ...route, steps } });
      for (const name of choice.names) this.named.set(interned(name), undefined);
    }
  }

  private addKind(choice: NameChoice, route: Route): void {
    if (this.name !== null) {
      if (choice.names.includes(this.name) !== choice.takesOthers) this.add(route);
      return;
    }
    // The rest of the route may ask for further names.
    const further = new Outline([route], this.namespaces).kinds.keys();
    for (const name of ["", ...choice.names, ...further]) this.kinds.set(name, undefined);
  }

  private addAttributes({ test, predicates }: AxisStep, namespaces: Namespaces | null): void {
    const choice = test === "*" && predicates.length === 1 ? choiceIn(predicates[0]) : null;
    if (choice && !choice.isNegated) {
      for (const { text, isLiteral } of choice.names) if (isLiteral) this.attributes.add(interned(text));
    } else if (test === null || predicates.length > 0) return;
    else if (test === "*") this.readsAllAttributes = true;
    else if (isAsWritten(test, true, namespaces)) this.attributes.add(interned(test));
    else this.attributes.add(expanded(test, namespaces?.get(prefixOf(test) ?? "")));
  }

  private arrive({ end, namespaces, conversion }: Route): void {
    if (end?.axis === "attribute") this.addAttributes(end, namespaces);
    else if (end) this.readsText ||= end.predicates.length === 0;
    else if (conversion.of === "text") this.readsText = true;
    else if (conversion.of === "markup") {
      this.readsContent = true;
      this.readsAllAttributes ||= conversion.isWhole;
    } else if (conversion.of === "element" && hasFields(conversion.reader))
      for (const route of routesOf(conversion.reader, this.namespaces)) this.add(route);
  }

  /** The outline for an element of this name, where some fields are only for some kinds. */
  forKind(name: string): Outline {
    if (this.kinds.size === 0) return this;
    const key = this.kinds.has(name) ? name : "";
    const outline = this.kinds.get(key) ?? new Outline(this.routes, this.namespaces, key);
    this.kinds.set(key, outline);
    return outline;
  }

  /** Returns null for a child that no field maps. */
  child(name: string, scope: Scope | null): Outline | null {
    return (scope ? this.childIn(name, scope) : this.childOfAnyKind(name))?.forKind(name) ?? null;
  }

  private childIn(name: string, scope: Scope): Outline | null {
    if (scope !== this.resolvedIn || this.resolved.size === MAX_RESOLVED) this.resolved.clear();
    this.resolvedIn = scope;
    let outline = this.resolved.get(name);
    if (outline !== undefined) return outline;
    const both = [name, expanded(name, scope.namespaceOf(prefixOf(name) ?? ""))].filter((key) => this.named.has(key));
    outline = this.byBothNames.get(both.join("/"));
    if (outline === undefined)
      outline = this.below(({ names, takesOthers }) => both.some((key) => names.includes(key)) !== takesOthers);
    this.byBothNames.set(both.join("/"), outline);
    this.resolved.set(name, outline);
    return outline;
  }

  coversAttributes(element: Node): boolean {
    if (this.readsAllAttributes) return true;
    const list = element._attributeList;
    for (let index = 0; index < list.length; index += 2)
      if (!this.readsAttribute(list[index], element) && isDataAttribute(list[index], element)) return false;
    return true;
  }

  private readsAttribute(name: string, element: Node): boolean {
    if (this.attributes.has(name)) return true;
    const prefix = prefixOf(name);
    return prefix !== null && this.attributes.has(expanded(name, element._namespaceOf(prefix)));
  }

  private childOfAnyKind(name: string): Outline | null {
    const known = this.named.get(name);
    if (known !== undefined) return known;
    if (!this.named.has(name)) {
      this.others ??= this.below(({ takesOthers }) => takesOthers);
      return this.others;
    }
    const outline = this.below(({ names, takesOthers }) => names.includes(name) !== takesOthers);
    this.named.set(name, outline);
    return outline;
  }

  private below(takes: (choice: NameChoice) => boolean): Outline | null {
    const routes = this.onward.filter(({ choice }) => takes(choice)).map(({ route }) => route);
    return routes.length > 0 ? new Outline(routes, this.namespaces) : null;
  }
}
