// What a mapping reads of an element, as far as names alone tell. A record that fits this is known to have a place for
// everything, and is never unpacked. Fields that need more than names are left out, and places.ts has the last word.

import { interned } from "../base/strings.js";
import type { Namespaces } from "../selector/element.js";
import { isAsWritten } from "../selector/name-tests.js";
import type { AxisStep, Expression, Step } from "../selector/syntax.js";
import { type Conversion, type FieldOwner, hasFields } from "./fields.js";

/** What is left of a field's selector at some element. */
interface Route {
  readonly steps: readonly Step[];
  readonly namespaces: Namespaces | null;
  readonly conversion: Conversion;
}

/** The elements that a step takes: those with one of the names, or all others. */
interface Choice {
  readonly names: readonly string[];
  readonly takesOthers: boolean;
}

/** The `"a"` of `name() = "a"`, for that operator. */
function comparedName(test: Expression, operator: string): string | null {
  if (test.type !== "chain" || test.operators.length !== 1 || test.operators[0] !== operator) return null;
  const [left, right] = test.operands;
  const isName = left.type === "call" && left.name === "name" && left.operands.length === 0;
  return isName && right.type === "literal" && typeof right.value === "string" ? right.value : null;
}

function choiceOf({ test, predicates }: AxisStep, namespaces: Namespaces | null): Choice | null {
  if (test === null) return null;
  if (test !== "*")
    return predicates.length === 0 && isAsWritten(test, false, namespaces)
      ? { names: [test], takesOthers: false }
      : null;
  const only = predicates.length === 1 ? comparedName(predicates[0], "=") : null;
  if (only !== null) return { names: [only], takesOthers: false };
  const names = predicates
    .flatMap((all) => (all.type === "chain" && all.operators[0] === "and" ? all.operands : [all]))
    .map((one) => comparedName(one, "!="));
  return names.every((name): name is string => name !== null) ? { names, takesOthers: true } : null;
}

function routesOf({ fields }: FieldOwner, namespaces: Namespaces | null): Route[] {
  return fields.flatMap(({ field: { selector, conversion } }) =>
    selector.syntax.type === "path" && !selector.syntax.isAbsolute
      ? [{ steps: selector.syntax.steps, namespaces: selector.namespaces ?? namespaces, conversion }]
      : [],
  );
}

export class Outline {
  /** Those of the stream, which decide whether a name matches as it is written. */
  readonly namespaces: Namespaces | null;
  readsText = false;
  readsContent = false;
  readsAllAttributes = false;
  readonly attributes: Set<string> = new Set();
  private readonly onward: { choice: Choice; route: Route }[] = [];
  /** Only names that a selector has are remembered, so a document cannot make it grow. */
  private readonly named = new Map<string, Outline | null | undefined>();
  private others: Outline | null | undefined;
  private readonly routes: readonly Route[];
  /** The element's own name, with "" for one that no step asks for. Null if it is not known. */
  private readonly name: string | null;
  /** For each name that a step on the `self` axis asks for, and for "". */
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
    if (!step) this.arrive(route.conversion);
    else if (step.type === "group") return;
    else if (step.axis === "child") {
      const choice = choiceOf(step, route.namespaces);
      if (!choice) return;
      this.onward.push({ choice, route: { ...route, steps } });
      for (const name of choice.names) this.named.set(interned(name), undefined);
    } else if (step.axis === "self" && step.test === null && step.predicates.length === 0)
      this.add({ ...route, steps });
    else if (step.axis === "self") this.addKind(choiceOf(step, route.namespaces), { ...route, steps });
    else if (steps.length > 0) return;
    else if (step.axis === "text") this.readsText ||= step.predicates.length === 0;
    else if (step.axis === "attribute") this.addAttributes(step, route.namespaces);
  }

  private addKind(choice: Choice | null, route: Route): void {
    if (!choice) return;
    if (this.name !== null) {
      if (choice.names.includes(this.name) !== choice.takesOthers) this.add(route);
      return;
    }
    // The rest of the route may ask for further names.
    const further = new Outline([route], this.namespaces).kinds.keys();
    for (const name of ["", ...choice.names, ...further]) this.kinds.set(name, undefined);
  }

  private addAttributes({ test, predicates }: AxisStep, namespaces: Namespaces | null): void {
    const only = test === "*" && predicates.length === 1 ? comparedName(predicates[0], "=") : null;
    if (only !== null) this.attributes.add(interned(only));
    else if (test === null || predicates.length > 0) return;
    else if (test === "*") this.readsAllAttributes = true;
    else if (isAsWritten(test, true, namespaces)) this.attributes.add(interned(test));
  }

  private arrive(conversion: Conversion): void {
    if (conversion.of === "text") this.readsText = true;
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

  /** Null for a child that has no place. */
  child(name: string): Outline | null {
    return this.childOfAnyKind(name)?.forKind(name) ?? null;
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

  private below(takes: (choice: Choice) => boolean): Outline | null {
    const routes = this.onward.filter(({ choice }) => takes(choice)).map(({ route }) => route);
    return routes.length > 0 ? new Outline(routes, this.namespaces) : null;
  }
}
