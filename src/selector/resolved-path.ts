// A simple path as plain data, with its prefixes resolved, for the code that follows it on a tape.

import { localNameOf, prefixOf } from "../util/grammar.js";
import type { Namespaces } from "./element.js";
import { isExactName, type Name, type SimpleStep, simplePathOf } from "./simple-path.js";
import type { Expression } from "./syntax.js";

/** With a null `uri`, it is the name as it is written. Else it is a local name, and "" is no namespace. */
export interface ResolvedName {
  readonly name: string;
  readonly uri: string | null;
}

export interface ResolvedStep {
  readonly axis: SimpleStep["axis"];
  /** The element has one of these names, or with `isNegated` none of them. */
  readonly names: readonly ResolvedName[];
  readonly isNegated: boolean;
  /** Among the siblings that pass the rest, from 1. */
  readonly position?: number;
  readonly having?: { readonly attribute: ResolvedName; readonly value: string };
}

export interface ResolvedPath {
  /** Only the first may have the axis "self", and then it is the only one. Only the last may go to any depth. */
  readonly steps: readonly ResolvedStep[];
  /** The elements that the steps lead to, their own text, or this attribute of theirs. */
  readonly end: "elements" | "text" | ResolvedName;
}

function resolveName({ text, isLiteral }: Name, isAttribute: boolean, namespaces: Namespaces | null): ResolvedName {
  const prefix = isLiteral ? null : (prefixOf(text) ?? (isAttribute ? null : ""));
  const uri = prefix === null ? undefined : namespaces?.get(prefix);
  return uri === undefined ? { name: text, uri: null } : { name: localNameOf(text), uri };
}

type Condition = Pick<ResolvedStep, "position" | "having">;

/** `[2]` or `[@k = "v"]`; null for any other predicate. */
function conditionOf(predicate: Expression, namespaces: Namespaces | null): Condition | null {
  if (predicate.type === "literal") {
    const { value } = predicate;
    return typeof value === "number" && value >= 1 && value === (value | 0) ? { position: value } : null;
  }
  if (predicate.type !== "chain" || predicate.operators.join() !== "=") return null;
  const [left, right] = predicate.operands;
  const path = resolvePath(left, namespaces);
  if (path?.steps.length !== 0 || typeof path.end === "string") return null;
  const isText = right.type === "literal" && typeof right.value === "string";
  return isText ? { having: { attribute: path.end, value: right.value as string } } : null;
}

function resolveStep(
  { axis, test, predicates, choice }: SimpleStep,
  namespaces: Namespaces | null,
): ResolvedStep | null {
  const resolve = (name: Name) => resolveName(name, false, namespaces);
  if (choice) return { axis, names: choice.names.map(resolve), isNegated: choice.isNegated };
  if (axis === "self" || predicates.length !== 1 || (test !== "*" && !isExactName(test))) return null;
  const condition = conditionOf(predicates[0], namespaces);
  const names = test === "*" ? [] : [resolve({ text: test, isLiteral: false })];
  return condition && { axis, names, isNegated: test === "*", ...condition };
}

/** Null for an expression that is more than such data can say. */
export function resolvePath(expression: Expression, namespaces: Namespaces | null): ResolvedPath | null {
  const simple = simplePathOf(expression);
  if (!simple || simple.endsAtAnyDepth || simple.end?.predicates.length) return null;
  const { end } = simple;
  const steps = simple.steps.flatMap((step) => resolveStep(step, namespaces) ?? []);
  // Past a step to any depth, the matches would not come in document order.
  const isInOrder = steps.every(({ axis }, at) => axis === "child" || steps.length === (axis === "self" ? 1 : at + 1));
  if (!isInOrder || steps.length < simple.steps.length) return null;
  if (end?.axis !== "attribute") return { steps, end: end ? "text" : "elements" };
  return isExactName(end.test)
    ? { steps, end: resolveName({ text: end.test, isLiteral: false }, true, namespaces) }
    : null;
}
