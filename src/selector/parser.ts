import { quoted } from "../util/errors.js";
import { interned } from "../util/strings.js";
import { FUNCTIONS } from "./functions.js";
import {
  type Axis,
  type AxisStep,
  type Expression,
  type NameTest,
  type Operator,
  type Step,
  selectorError,
  type ValueType,
} from "./syntax.js";
import { type Token, tokenize } from "./tokens.js";

/** Brackets, parentheses and minus signs within each other. It bounds every recursion over a selector. */
const DEEPEST_SELECTOR = 100;
const MAX_ARGUMENTS = 1000;

/** From the loosest to the tightest. */
const PRECEDENCE: readonly (readonly [gives: ValueType, ...operators: Operator[]])[] = [
  ["boolean", "or"],
  ["boolean", "and"],
  ["boolean", "=", "!="],
  ["boolean", "<", "<=", ">", ">="],
  ["number", "+", "-"],
  ["number", "*", "div", "mod"],
];

const AXES_WITH_NODE_TEST = ["self", "parent", "ancestor", "ancestor-or-self", "descendant-or-self"];
const AXES = [
  ...AXES_WITH_NODE_TEST,
  "child",
  "descendant",
  "following-sibling",
  "preceding-sibling",
  "following",
  "preceding",
  "attribute",
];
const NODE_TYPES = ["text", "node", "comment", "processing-instruction"];

const bareStep = (at: number, axis: Axis): AxisStep => ({ type: "axis", at, axis, test: null, predicates: [] });

export function parseSelector(text: string): Expression {
  if (typeof text !== "string") throw selectorError(String(text), 0, "A selector must be a string or a Selector");
  return new Parser(text).whole();
}

/** Recursive descent over the grammar of XPath 1.0, whose production numbers the comments give. */
class Parser {
  private readonly text: string;
  private readonly tokens: Token[];
  private index = 0;
  private depth = 0;

  constructor(text: string) {
    this.text = text;
    this.tokens = tokenize(text);
  }

  whole(): Expression {
    const expression = this.chain(0);
    if (this.token.kind !== "end") this.expected("an operator or the end");
    return expression;
  }

  private get token(): Token {
    return this.tokens[this.index];
  }

  private get following(): string | undefined {
    return this.tokens[this.index + 1]?.text;
  }

  private fail(at: number, reason: string): never {
    throw selectorError(this.text, at, reason);
  }

  private expected(what: string): never {
    const { kind, text, at } = this.token;
    this.fail(at, `Expected ${what}, but found ${kind === "end" ? "the selector's end" : quoted(text)}`);
  }

  private take(text: string): boolean {
    const isNext = this.token.text === text;
    if (isNext) this.index++;
    return isNext;
  }

  private expect(text: string): void {
    if (!this.take(text)) this.expected(quoted(text));
  }

  private nested(read = () => this.chain(0)): Expression {
    if (++this.depth > DEEPEST_SELECTOR)
      this.fail(this.token.at, `The selector is nested more than ${DEEPEST_SELECTOR} deep`);
    const expression = read();
    this.depth--;
    return expression;
  }

  private items(expression: Expression): Expression {
    if (expression.gives !== "items") this.fail(expression.at, "Expected a path here, not a value");
    return expression;
  }

  // [21] OrExpr to [26] MultiplicativeExpr
  private chain(level: number): Expression {
    if (level === PRECEDENCE.length) return this.unary();
    const [gives, ...known] = PRECEDENCE[level];
    const operands = [this.chain(level + 1)];
    const operators: Operator[] = [];
    while (known.includes(this.token.text as Operator)) {
      operators.push(this.tokens[this.index++].text as Operator);
      operands.push(this.chain(level + 1));
    }
    return operators.length > 0 ? { type: "chain", at: operands[0].at, gives, operators, operands } : operands[0];
  }

  // [27] UnaryExpr ::= UnionExpr | '-' UnaryExpr
  private unary(): Expression {
    const { at } = this.token;
    return this.take("-")
      ? { type: "negation", at, gives: "number", operands: [this.nested(() => this.unary())] }
      : this.union();
  }

  // [18] UnionExpr ::= PathExpr | UnionExpr '|' PathExpr
  private union(): Expression {
    const operands = [this.primary()];
    while (this.take("|")) operands.push(this.primary());
    if (operands.length === 1) return operands[0];
    return {
      type: "union",
      at: operands[0].at,
      gives: "items",
      operands: operands.map((operand) => this.items(operand)),
    };
  }

  // [15] PrimaryExpr and [19] PathExpr
  private primary(): Expression {
    const { kind, text, at } = this.token;
    if (kind === "name" && this.following === "(" && !NODE_TYPES.includes(text)) return this.call();
    if (kind !== "number" && kind !== "string" && kind !== "variable") return this.path();
    this.index++;
    if (kind === "variable") return { type: "variable", at, gives: "unknown", name: text.slice(1) };
    return { type: "literal", at, gives: kind, value: kind === "number" ? Number(text) : text.slice(1, -1) };
  }

  // [16] FunctionCall ::= FunctionName '(' (Argument (',' Argument)*)? ')'
  private call(): Expression {
    const { text: name, at } = this.token;
    const signature = FUNCTIONS.get(name);
    if (!signature) this.fail(at, `There is no function ${name}(); those of XPath 1.0 are here, except id()`);
    this.index += 2;
    const operands: Expression[] = [];
    while (!this.take(")")) {
      if (operands.length > 0 && !this.take(",")) this.expected('"," or ")"');
      operands.push(signature.takesItems ? this.items(this.nested()) : this.nested());
    }
    const { least, gives } = signature;
    const most = Math.min(signature.most, MAX_ARGUMENTS);
    if (operands.length < least || operands.length > most) {
      this.fail(
        at,
        `${name}() takes ${least === most ? least : `${least} to ${most}`} argument${most === 1 ? "" : "s"}`,
      );
    }
    return { type: "call", at, gives, name, operands };
  }

  // [1] LocationPath
  private path(): Expression {
    const { at, text } = this.token;
    const isAbsolute = text === "/" || text === "//";
    const steps: Step[] = [];
    if (text === "(") {
      const inner = this.parenthesized();
      if (!["[", "/", "//"].includes(this.token.text)) return inner;
      steps.push({ type: "group", at, inner: this.items(inner), predicates: this.predicates() });
    } else if (!isAbsolute) steps.push(this.step());

    while (this.token.text === "/" || this.token.text === "//") {
      if (this.token.text === "//") steps.push(bareStep(this.token.at, "descendant-or-self"));
      this.index++;
      const isRootAlone =
        steps.length === 0 && this.token.kind !== "name" && ![".", "..", "@", "("].includes(this.token.text);
      if (isRootAlone) break;
      steps.push(this.step());
    }
    return { type: "path", at, gives: "items", isAbsolute, steps };
  }

  private parenthesized(): Expression {
    this.expect("(");
    const inner = this.nested();
    this.expect(")");
    return inner;
  }

  // [4] Step ::= AxisSpecifier NodeTest Predicate* | '.' | '..'
  private step(): Step {
    const { at, text } = this.token;
    if (text === "(")
      return { type: "group", at, inner: this.items(this.parenthesized()), predicates: this.predicates() };
    if (this.take(".") || this.take(".."))
      return { ...bareStep(at, text === "." ? "self" : "parent"), predicates: this.predicates() };
    const [axis, test] = this.nodeTest(this.axis());
    return { type: "axis", at, axis, test, predicates: this.predicates() };
  }

  // [5] AxisSpecifier ::= AxisName '::' | '@'?
  private axis(): Axis {
    if (this.take("@")) return "attribute";
    if (this.following !== "::") return "child";
    const { text, at } = this.token;
    if (!AXES.includes(text)) this.fail(at, `The axis ${quoted(text)} is not supported; these are: ${AXES.join(", ")}`);
    this.index += 2;
    return text as Axis;
  }

  // [7] NodeTest ::= NameTest | NodeType '(' ')'
  private nodeTest(axis: Axis): [Axis, NameTest] {
    const { kind, text, at } = this.token;
    if (kind !== "name" || text === "*:*") this.expected("a name");
    this.index++;
    if (!this.take("(")) return [axis, interned(text)];
    if (!NODE_TYPES.includes(text))
      this.fail(at, `A function cannot be a step; pass it the path instead, as in ${text}(a/b)`);
    const hasTarget = text === "processing-instruction" && this.token.kind === "string";
    const target = hasTarget ? this.tokens[this.index++].text.slice(1, -1) : null;
    this.expect(")");
    if (text === "node") {
      if (AXES_WITH_NODE_TEST.includes(axis)) return [axis, null];
      this.fail(at, "node() is not supported on this axis; write * or text()");
    }
    if (axis !== "child")
      this.fail(at, `${text}() is only for the child axis; write it as a step of its own, as in .//${text}()`);
    return [text === "text" || text === "comment" ? text : "instruction", target];
  }

  // [8] Predicate ::= '[' Expr ']'
  private predicates(): Expression[] {
    const predicates: Expression[] = [];
    while (this.take("[")) {
      predicates.push(this.nested());
      this.expect("]");
    }
    return predicates;
  }
}
