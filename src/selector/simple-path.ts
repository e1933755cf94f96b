// Recognises simple paths: those that only go down from their start, by names. Selectors, mappings and `convert` each
// have a fast path for the simple paths that they can follow.

import { type AxisStep, type Expression, isAnyDepth, isPositional } from "./syntax.js";

export interface Name {
  readonly text: string;
  /** It is compared with `name()`, so namespaces have no say. */
  readonly isLiteral: boolean;
}

/** The elements that have one of the names, or with `isNegated` all others. */
export interface Choice {
  readonly names: readonly Name[];
  readonly isNegated: boolean;
}

export interface SimpleStep {
  /** `//a` and `descendant::a` both have the axis "descendant". */
  readonly axis: "self" | "child" | "descendant";
  readonly test: string;
  readonly predicates: readonly Expression[];
  /** Null unless the test and the predicates ask for nothing but names, as in `a` or `*[name() != "a"]`. */
  readonly choice: Choice | null;
}

export interface SimplePath {
  readonly steps: readonly SimpleStep[];
  /** A last step to text or attributes. */
  readonly end: AxisStep | null;
  /** Whether `//` stands after the last element's step, as in `a//@id`. */
  readonly endsAtAnyDepth: boolean;
}

const ANY: Choice = { names: [], isNegated: true };

export const isExactName = (test: string | null): test is string => test !== null && !test.includes("*");

/** Whether it calls this function of the context, as `name()` does. */
export const isCallOf = (expression: Expression, name: string): boolean =>
  expression.type === "call" && expression.name === name && expression.operands.length === 0;

/** What passes all of the choices, or any of them. Null unless that is a choice too. */
function joined(choices: readonly (Choice | null)[], isAll: boolean): Choice | null {
  if (choices.length === 1) return choices[0];
  const names = choices.map((choice) => (choice?.isNegated === isAll ? choice.names : null));
  return names.includes(null) ? null : { names: (names as Name[][]).flat(), isNegated: isAll };
}

/** The names that a predicate lets pass, if it asks for nothing else. */
export function choiceIn(predicate: Expression): Choice | null {
  if (predicate.type === "call") {
    const inner = predicate.name === "not" ? choiceIn(predicate.operands[0]) : null;
    return inner && { ...inner, isNegated: !inner.isNegated };
  }
  if (predicate.type === "path") {
    const path = simplePathOf(predicate);
    const isOfSelf = path?.steps.length === 1 && path.steps[0].axis === "self" && !path.end && !path.endsAtAnyDepth;
    return isOfSelf ? path.steps[0].choice : null;
  }
  if (predicate.type !== "chain") return null;
  const { operators, operands } = predicate;
  if (operators[0] === "and" || operators[0] === "or") return joined(operands.map(choiceIn), operators[0] === "and");
  const [left, right] = operands;
  const isOfName = operands.length === 2 && ["=", "!="].includes(operators[0]) && isCallOf(left, "name");
  if (!isOfName || right.type !== "literal" || typeof right.value !== "string") return null;
  return { names: [{ text: right.value, isLiteral: true }], isNegated: operators[0] === "!=" };
}

function choiceOf(test: string, predicates: readonly Expression[]): Choice | null {
  if (test === "*") return predicates.length === 0 ? ANY : joined(predicates.map(choiceIn), true);
  return isExactName(test) && predicates.length === 0
    ? { names: [{ text: test, isLiteral: false }], isNegated: false }
    : null;
}

/** Null for any other expression. Steps that stay where they are, such as `.`, are left out. */
export function simplePathOf(expression: Expression): SimplePath | null {
  if (expression.type !== "path" || expression.isAbsolute) return null;
  const steps: SimpleStep[] = [];
  let skipsLevels = false;
  for (const step of expression.steps) {
    if (step.type !== "axis") return null;
    const { axis, test, predicates } = step;
    if (axis === "text" || axis === "attribute")
      return step === expression.steps.at(-1) ? { steps, end: step, endsAtAnyDepth: skipsLevels } : null;
    if (isAnyDepth(step)) skipsLevels = true;
    else if (test === null) {
      if (axis !== "self" || predicates.length > 0) return null;
    } else {
      // On the descendant axis, positions would count through the whole subtree, and not among siblings.
      const goesDown = axis === "child" || (axis === "descendant" && !predicates.some(isPositional));
      if (!goesDown && (axis !== "self" || skipsLevels)) return null;
      steps.push({ axis: skipsLevels ? "descendant" : axis, test, predicates, choice: choiceOf(test, predicates) });
      skipsLevels = false;
    }
  }
  return { steps, end: null, endsAtAnyDepth: skipsLevels };
}
