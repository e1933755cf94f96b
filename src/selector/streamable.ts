// What a pattern's predicate may look at: the element, and the names and attributes of its ancestors.

import { hinted, type Reason, theOption } from "../util/hints.js";
import { FUNCTIONS } from "./functions.js";
import { type AxisStep, type Expression, selectorError } from "./syntax.js";

/** Where items may be, seen from the element that the predicate is about. */
interface Reach {
  /** The least depth below it; negative when they may be above. */
  readonly depth: number;
  readonly isAttribute: boolean;
}

const THE_ELEMENT: Reach = { depth: 0, isAttribute: false };
const ANY_ANCESTOR: Reach = { depth: Number.NEGATIVE_INFINITY, isAttribute: false };

const IN_THE_LOOP = "match without it, and test each record in your loop";
const NOT_KEPT = hinted`Only the attributes of an element's ancestors can be seen while reading; ${IN_THE_LOOP}, with ${theOption("keep")} for what else it needs`;

/**
 * Throws for a predicate that cannot be answered while streaming. Returns the index in the selector's text where the
 * predicate first needs the element's content, or -1.
 */
export function contentNeededAt(text: string, predicate: Expression): number {
  let neededAt = -1;
  const reject = (at: number, reason: Reason): never => {
    throw selectorError(text, at, reason);
  };

  function lookInside(reach: Reach, at: number): void {
    if (reach.isAttribute) return;
    if (reach.depth < 0) reject(at, NOT_KEPT);
    if (neededAt < 0) neededAt = at;
  }

  function move({ axis, at }: AxisStep, from: Reach): Reach {
    if (axis === "self") return from;
    if (axis === "attribute") return { depth: from.depth + 1, isAttribute: true };
    if (axis === "parent") return { depth: from.depth - 1, isAttribute: false };
    if (axis.startsWith("ancestor")) return ANY_ANCESTOR;
    if (axis === "preceding") return reject(at, NOT_KEPT);
    if (axis === "following") return reject(at, `A pattern cannot look ahead; ${IN_THE_LOOP}`);
    if (!axis.endsWith("sibling")) {
      lookInside(from, at);
      return axis === "descendant-or-self" ? from : { depth: from.depth + 1, isAttribute: false };
    }
    if (from.depth > 0) return from;
    return reject(
      at,
      axis === "following-sibling"
        ? `A pattern cannot look ahead to later siblings; ${IN_THE_LOOP}, or match the parent`
        : NOT_KEPT,
    );
  }

  /** `isOutermost` is true where position() and last() are about the pattern's own step. */
  function visit(expression: Expression, from: Reach, usesText: boolean, isOutermost: boolean): Reach {
    const { at } = expression;
    if (expression.type === "variable") reject(at, `A pattern takes no variables; ${IN_THE_LOOP}`);
    if (expression.type === "path") {
      if (expression.isAbsolute)
        reject(
          at,
          `A pattern's predicate cannot start from the top; write ancestor::name/@attribute, or ${IN_THE_LOOP}`,
        );
      let reach = from;
      for (const step of expression.steps) {
        reach = step.type === "group" ? visit(step.inner, reach, false, false) : move(step, reach);
        for (const inner of step.predicates) visit(inner, reach, false, false);
      }
      if (usesText) lookInside(reach, at);
      return reach;
    }
    if (expression.type === "union") {
      const reaches = expression.operands.map((operand) => visit(operand, from, usesText, false));
      return reaches.reduce((a, b) => ({
        depth: Math.min(a.depth, b.depth),
        isAttribute: a.isAttribute && b.isAttribute,
      }));
    }
    let readsOperands = expression.type !== "chain" || !["and", "or"].includes(expression.operators[0]);
    if (expression.type === "call") {
      if (expression.name === "last" && isOutermost)
        reject(at, `A pattern cannot look ahead to know last(); ${IN_THE_LOOP}, keeping the latest`);
      const signature = FUNCTIONS.get(expression.name);
      readsOperands = !signature?.ignoresText;
      if (readsOperands && signature?.most === 1 && expression.operands.length === 0) lookInside(from, at);
    }
    if ("operands" in expression)
      for (const operand of expression.operands) visit(operand, from, readsOperands, isOutermost);
    return from;
  }

  visit(predicate, THE_ELEMENT, false, true);
  return neededAt;
}
