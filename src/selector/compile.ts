// Compiles a selector's syntax tree into closures.

import { localNameOf } from "../util/grammar.js";
import { hinted, option } from "../util/hints.js";
import { Downward, NAME_FUNCTIONS } from "./downward.js";
import type { Context } from "./element.js";
import { FUNCTIONS, type Signature } from "./functions.js";
import { documentOf, type Item, inDocumentOrder, ownerOf, Part, TEXT } from "./items.js";
import { compileNameTest } from "./name-tests.js";
import { axisStep, commentOrPIStep, type Evaluator, groupStep, type Mover, type Predicate } from "./steps.js";
import {
  type AxisStep,
  type Expression,
  isAnyDepth,
  isPositional,
  type Operator,
  type Step,
  selectorError,
} from "./syntax.js";
import {
  asBoolean,
  asNumber,
  type Comparison,
  compareTexts,
  compareValues,
  isNonNumericString,
  type Value,
} from "./values.js";

const ALL = Number.POSITIVE_INFINITY;

/** How an expression's value will be used. */
export interface Use {
  /** It goes to the caller, for whom `text()` gives null where XPath would give nothing. */
  readonly isResult: boolean;
  /** Only this many of its items matter. */
  readonly most: number;
  /** Its items are only counted, or read as text. */
  readonly isRead?: boolean;
}

const AS_ITEMS: Use = { isResult: false, most: ALL };
const AS_OPERAND: Use = { isResult: false, most: ALL, isRead: true };
const AS_CONDITION: Use = { isResult: false, most: 1, isRead: true };

const useByCall = (name: string): Use =>
  name === "not" || name === "boolean" ? AS_CONDITION : NAME_FUNCTIONS.includes(name) ? AS_ITEMS : AS_OPERAND;

function operate(operator: Exclude<Operator, "and" | "or">, left: Value, right: Value): Value {
  switch (operator) {
    case "+":
      return asNumber(left) + asNumber(right);
    case "-":
      return asNumber(left) - asNumber(right);
    case "*":
      return asNumber(left) * asNumber(right);
    case "div":
      return asNumber(left) / asNumber(right);
    case "mod":
      return asNumber(left) % asNumber(right);
    default:
      return compareValues(operator, left, right);
  }
}

const ORDERINGS: readonly Operator[] = ["<", "<=", ">", ">="];

/** Only the caller's literals and variables may make a comparison one of strings. A document's content never can. */
const mayAskForTexts = (operand: Expression): boolean =>
  operand.type === "variable" || (operand.type === "literal" && isNonNumericString(operand.value));

/** `//a` means `descendant-or-self::node()/a`. Unless positions are counted, `descendant::a` is the same for less. */
function shortened(steps: readonly Step[]): Step[] {
  const short: Step[] = [];
  for (const step of steps) {
    const follows = short.length > 0 && isAnyDepth(short[short.length - 1]);
    if (follows && step.type === "axis" && step.axis === "child" && !step.predicates.some(isPositional)) {
      short[short.length - 1] = { ...step, axis: "descendant" };
    } else short.push(step);
  }
  return short;
}

/** For `[3]`, `[position() = 3]` and `[position() <= 3]`: no item past this position can pass. */
export function lastPositionOf(predicate: Expression): number {
  if (predicate.type === "literal") return typeof predicate.value === "number" ? predicate.value : ALL;
  if (predicate.type !== "chain" || !["=", "<", "<="].includes(predicate.operators.join())) return ALL;
  const [left, right] = predicate.operands;
  return left.type === "call" && left.name === "position" && right.type === "literal" ? lastPositionOf(right) : ALL;
}

/** For `[last()]`, `[last() - 1]` and `[position() = last()]`: how many items at the end are enough to decide it. */
export function lastFewOf(predicate: Expression): number {
  if (predicate.type === "call") return predicate.name === "last" ? 1 : ALL;
  if (predicate.type !== "chain" || predicate.operators.length > 1) return ALL;
  const [left, right] = predicate.operands;
  if (predicate.operators[0] === "=") return left.type === "call" && left.name === "position" ? lastFewOf(right) : ALL;
  const back = predicate.operators[0] === "-" && right.type === "literal" ? right.value : ALL;
  return typeof back === "number" && left.type === "call" ? lastFewOf(left) + back : ALL;
}

/** A downward path whose items are only read. Where the tree cannot follow it, the slow path is compiled. */
function reading(downward: Downward, compileGeneral: () => Evaluator, { most }: Use): Evaluator {
  let general: Evaluator | null = null;
  return (item, position, size, environment) => {
    const { namespaces, variables } = environment;
    const found = (item as Context)._follow?.(downward.under(namespaces).values, variables, most === 1);
    if (!found) {
      general ??= compileGeneral();
      return general(item, position, size, environment);
    }
    return downward.givesElements
      ? (found as Item[])
      : found.map((text) => new Part(item as Context, TEXT, "", text as string));
  };
}

export class Compiler {
  private readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  expression(expression: Expression, use: Use): Evaluator {
    switch (expression.type) {
      case "literal":
        return () => expression.value;
      case "variable":
        return this.variable(expression.name, expression.at);
      case "path": {
        const downward = use.isRead && this.downward(expression);
        const general = () => this.path(expression.isAbsolute, expression.steps, use);
        return downward ? reading(downward, general, use) : general();
      }
      case "chain":
        return this.chain(expression.operators, expression.operands);
      case "negation": {
        const operand = this.expression(expression.operands[0], AS_OPERAND);
        return (...context) => -asNumber(operand(...context));
      }
      case "union": {
        const members = expression.operands.map((operand) => this.expression(operand, { ...use, isRead: false }));
        return (...context) => inDocumentOrder(members.flatMap((member) => member(...context) as Item[]));
      }
      case "call": {
        const { body } = FUNCTIONS.get(expression.name) as Signature;
        const operands = expression.operands.map((operand) => this.expression(operand, useByCall(expression.name)));
        return (item, position, size, environment) =>
          body(
            operands.map((operand) => operand(item, position, size, environment)),
            item,
            position,
            size,
            environment.namespaces,
          );
      }
    }
  }

  downward(expression: Expression): Downward | null {
    return Downward.of(expression, (predicate) => this.predicate(predicate));
  }

  predicate(expression: Expression): Predicate {
    const lastPosition = lastPositionOf(expression);
    return {
      evaluate: this.expression(expression, AS_CONDITION),
      isPositional: isPositional(expression),
      lastPosition,
      lastFew: lastFewOf(expression),
    };
  }

  private variable(name: string, at: number): Evaluator {
    return (_item, _position, _size, { variables }) => {
      const value = Object.hasOwn(variables, name) ? variables[name] : undefined;
      if (typeof value === "string" || typeof value === "number" || typeof value === "boolean") return value;
      throw selectorError(
        this.text,
        at,
        `$${name} needs a string, number or boolean; pass { ${name}: … } after the selector`,
      );
    };
  }

  private chain(operators: readonly Operator[], expressions: readonly Expression[]): Evaluator {
    const [first] = operators;
    const isLogical = first === "and" || first === "or";
    const operands = expressions.map((operand) => this.expression(operand, isLogical ? AS_CONDITION : AS_OPERAND));
    if (first === "and") return (...context) => operands.every((operand) => asBoolean(operand(...context)));
    if (first === "or") return (...context) => operands.some((operand) => asBoolean(operand(...context)));
    const mayAsk = expressions.map((operand) => ORDERINGS.includes(first) && mayAskForTexts(operand));
    return (item, position, size, environment) => {
      let value = operands[0](item, position, size, environment);
      for (let index = 1; index < operands.length; index++) {
        const operator = operators[index - 1] as Comparison;
        const right = operands[index](item, position, size, environment);
        const isOfTexts =
          (mayAsk[index - 1] && isNonNumericString(value)) || (mayAsk[index] && isNonNumericString(right));
        value = isOfTexts ? compareTexts(operator, value, right) : operate(operator, value, right);
      }
      return value;
    };
  }

  private path(isAbsolute: boolean, written: readonly Step[], use: Use): Evaluator {
    const movers = shortened(written).map((step, index, steps) =>
      this.step(step, use.isResult && index === steps.length - 1),
    );
    return (item, _position, _size, environment) => {
      let items: Item[] = [isAbsolute ? documentOf(item) : item];
      for (let index = 0; index < movers.length; index++)
        items = movers[index](items, environment, index === movers.length - 1 ? use.most : ALL);
      return items;
    };
  }

  private step(step: Step, endsResult: boolean): Mover {
    const predicates = step.predicates.map((predicate) => this.predicate(predicate));
    const isResult = endsResult && predicates.length === 0;
    if (step.type === "group") return groupStep(this.expression(step.inner, { isResult, most: ALL }), predicates);
    const { axis, test } = step;
    if (axis === "comment" || axis === "instruction") return this.commentsAndPIs(step, predicates);
    if (axis === "text") return axisStep(axis, (text) => isResult || (text as Part).value !== null, null, predicates);
    const localName = test === null || test.endsWith("*") ? null : localNameOf(test);
    return axisStep(axis, compileNameTest(test, axis === "attribute"), localName, predicates);
  }

  private commentsAndPIs({ axis, test, at }: AxisStep, predicates: readonly Predicate[]): Mover {
    const needed = axis === "comment" ? "comments" : "instructions";
    const move = commentOrPIStep(
      ({ isComment, name }) => (axis === "comment" ? isComment : !isComment && (test ?? name) === name),
      predicates,
    );
    return (origins, environment, most) => {
      if (origins.length > 0 && !ownerOf(origins[0])._keptCommentsAndPIs[needed])
        throw selectorError(
          this.text,
          at,
          hinted`No ${needed} were kept; read the document with ${option(needed, "true")}`,
        );
      return move(origins, environment, most);
    };
  }
}
