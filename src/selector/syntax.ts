import { XmlError } from "../util/errors.js";
import { hinted, type Reason } from "../util/hints.js";

export type Axis =
  | "child"
  | "descendant"
  | "descendant-or-self"
  | "self"
  | "parent"
  | "ancestor"
  | "ancestor-or-self"
  | "following-sibling"
  | "preceding-sibling"
  | "following"
  | "preceding"
  | "attribute"
  | "text"
  | "comment"
  | "instruction";

/** A name, with `*` for either part or for the whole; null lets through the document too. */
export type NameTest = string | null;

export interface AxisStep {
  readonly type: "axis";
  readonly at: number;
  /**
   * `text()` is an axis here: it leads to one item, the element's value. So are `comment()` and
   * `processing-instruction()`.
   */
  readonly axis: Axis;
  readonly test: NameTest;
  readonly predicates: readonly Expression[];
}

/** A step in parentheses, as in `a/(b|c)` and `(//a)[1]`. */
export interface GroupStep {
  readonly type: "group";
  readonly at: number;
  readonly inner: Expression;
  readonly predicates: readonly Expression[];
}

export type Step = AxisStep | GroupStep;

export type Operator = "or" | "and" | "=" | "!=" | "<" | "<=" | ">" | ">=" | "+" | "-" | "*" | "div" | "mod";

export type ValueType = "items" | "string" | "number" | "boolean" | "unknown";

/** `at` is where it begins in the selector's text, and `gives` is the type of its value. */
export type Expression = { readonly at: number; readonly gives: ValueType } & (
  | { readonly type: "literal"; readonly value: string | number }
  | { readonly type: "variable"; readonly name: string }
  | { readonly type: "call"; readonly name: string; readonly operands: readonly Expression[] }
  | { readonly type: "negation"; readonly operands: readonly [Expression] }
  // Operators of one precedence, in a list rather than a tree, so that a long one is not deep.
  | { readonly type: "chain"; readonly operators: readonly Operator[]; readonly operands: readonly Expression[] }
  | { readonly type: "union"; readonly operands: readonly Expression[] }
  | { readonly type: "path"; readonly isAbsolute: boolean; readonly steps: readonly Step[] }
);

/** Whether it is the step that `//` stands for. */
export const isAnyDepth = (step: Step): boolean =>
  step.type === "axis" && step.axis === "descendant-or-self" && step.test === null && step.predicates.length === 0;

/** Whether an axis leads to strings, not to elements. */
export const leadsToStrings = (axis: Axis): boolean => ["attribute", "text", "comment", "instruction"].includes(axis);

/** The expression and all that are inside it. */
export function* expressionsIn(expression: Expression): Generator<Expression> {
  yield expression;
  if ("operands" in expression) for (const operand of expression.operands) yield* expressionsIn(operand);
  if (expression.type !== "path") return;
  for (const step of expression.steps) {
    if (step.type === "group") yield* expressionsIn(step.inner);
    for (const predicate of step.predicates) yield* expressionsIn(predicate);
  }
}

function callsForPosition(expression: Expression): boolean {
  if (expression.type === "call" && (expression.name === "position" || expression.name === "last")) return true;
  return "operands" in expression && expression.operands.some(callsForPosition);
}

/** Whether a predicate's answer can depend on the item's position among the others. */
export const isPositional = (predicate: Expression): boolean =>
  predicate.gives === "number" || predicate.gives === "unknown" || callsForPosition(predicate);

const SHOWN_AROUND = 60;

/** An error that shows the selector, with a caret under the position. */
export function selectorError(text: string, at: number, reason: Reason): XmlError {
  const from = Math.max(0, at - SHOWN_AROUND);
  const line = text.slice(from, at + SHOWN_AROUND).replace(/\p{Cc}/gu, " ");
  return new XmlError(
    "ERR_XML_SELECTOR",
    hinted`${reason}\n  ${line}\n  ${" ".repeat([...text.slice(from, at)].length)}^`,
  );
}
