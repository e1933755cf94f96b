// Static analysis of a selector.

import { Compiler } from "./compile.js";
import type { Item } from "./items.js";
import { holds } from "./steps.js";
import { type Axis, type Expression, expressionsIn, isPositional, type Step, selectorError } from "./syntax.js";

export const stepsIn = (syntax: Expression): Step[] =>
  [...expressionsIn(syntax)].flatMap((inner) => (inner.type === "path" ? inner.steps : []));

const leavesSubtree = (axis: Axis): boolean => /^(parent|ancestor|following|preceding)/.test(axis);

/**
 * Whether the expression may see more outside its context than ancestors' attributes, which never change while reading.
 */
export function looksAround(syntax: Expression): boolean {
  const steps = stepsIn(syntax);
  const isAbsolute = [...expressionsIn(syntax)].some((inner) => inner.type === "path" && inner.isAbsolute);
  if (!isAbsolute && !steps.some((step) => step.type === "axis" && leavesSubtree(step.axis))) return false;
  if (isAbsolute || syntax.type !== "path") return true;
  return !syntax.steps.every(
    (step, index) =>
      step.type === "axis" &&
      step.predicates.length === 0 &&
      (index === syntax.steps.length - 1 ? step.axis === "attribute" : /^(parent|ancestor)/.test(step.axis)),
  );
}

const isAboutPositionAlone = (predicate: Expression): boolean =>
  isPositional(predicate) &&
  [...expressionsIn(predicate)].every((inner) =>
    inner.type === "call"
      ? ["position", "last", "not"].includes(inner.name)
      : inner.type !== "path" && inner.type !== "variable",
  );

/** Rejects `text()[2]` and the like, since an element's text is one item here. */
export function checkTextPositions(text: string, syntax: Expression): void {
  const passesFirst = (predicate: Expression) =>
    holds(new Compiler(text).predicate(predicate), null as unknown as Item, 1, 1, { variables: {}, namespaces: null });
  for (const step of stepsIn(syntax)) {
    if (step.type !== "axis" || step.axis !== "text") continue;
    const hopeless = step.predicates.find((predicate) => isAboutPositionAlone(predicate) && !passesFirst(predicate));
    if (hopeless)
      throw selectorError(
        text,
        hopeless.at,
        "This can never match, since text() is all of an element's own text, joined; the element's `content` has the pieces",
      );
  }
}
