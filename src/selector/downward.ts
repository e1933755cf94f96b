// Paths that stay in the subtree where they start, predicates and all. The tree follows these without making nodes.

import { interned } from "../util/strings.js";
import type { Counts, DownwardPath, DownwardStep, Element, Namespaces } from "./element.js";
import { Part } from "./items.js";
import { compileNameTest, couldPass, isAsWritten } from "./name-tests.js";
import { type SimplePath, type SimpleStep, simplePathOf } from "./simple-path.js";
import { holdsInTurn, type Predicate } from "./steps.js";
import type { Expression } from "./syntax.js";

/** Each step takes a bit of a small integer. */
const MAX_STEPS = 29;

/** These ask more of an item than its text, which is all that a downward path gives of an attribute. */
export const NAME_FUNCTIONS: readonly string[] = ["name", "local-name", "namespace-uri"];

/** A simple path that only goes down, and whose predicates stay inside too. */
function downwardPathOf(expression: Expression): SimplePath | null {
  const path = simplePathOf(expression);
  if (!path || path.steps.length > MAX_STEPS || path.end?.predicates.length) return null;
  return path.steps.every(({ axis, predicates }) => axis !== "self" && predicates.every(staysInside)) ? path : null;
}

/** Whether it can be worked out from an element alone, without knowing how many others there are. */
export function staysInside(expression: Expression): boolean {
  if (expression.type === "path") return downwardPathOf(expression) !== null;
  if (expression.type === "union") return false;
  if (expression.type === "call") {
    if (expression.name === "last" || expression.name === "lang") return false;
    if (NAME_FUNCTIONS.includes(expression.name)) return expression.operands.length === 0;
  }
  return !("operands" in expression) || expression.operands.every(staysInside);
}

/** A path, compiled once for each kind of result. */
export interface Uses {
  /** What `select` gives. */
  readonly matches: DownwardPath;
  /** What `selectText` gives. */
  readonly texts: DownwardPath;
  /** Proxies for elements, and the text of the rest. */
  readonly values: DownwardPath;
  /** Proxies for the elements that it leads to, or whose text or attributes it does. */
  readonly owners: DownwardPath;
}

type PredicateCompiler = (predicate: Expression) => Predicate;

export class Downward {
  readonly givesElements: boolean;
  private readonly path: SimplePath;
  private readonly predicates: readonly Predicate[][];
  private usual: Uses | null = null;
  private readonly byNamespaces = new WeakMap<Namespaces, Uses>();

  static of(expression: Expression, compile: PredicateCompiler): Downward | null {
    const path = downwardPathOf(expression);
    return path && new Downward(path, compile);
  }

  private constructor(path: SimplePath, compile: PredicateCompiler) {
    this.path = path;
    this.givesElements = path.end === null;
    this.predicates = path.steps.map((step) => step.predicates.map(compile));
  }

  under(namespaces: Namespaces | null): Uses {
    return (namespaces ? this.byNamespaces.get(namespaces) : this.usual) ?? this.compile(namespaces);
  }

  private compile(namespaces: Namespaces | null): Uses {
    const { steps, end, endsAtAnyDepth } = this.path;
    const arrival = 1 << steps.length;
    const lasting = steps.reduce(
      (bits, { axis }, index) => (axis === "descendant" ? bits | (1 << index) : bits),
      endsAtAnyDepth ? arrival : 0,
    );
    const attribute = end?.axis === "attribute" ? (end.test ?? "*") : null;
    const shared = {
      steps: steps.map((step, index) => this.step(step, index, namespaces)),
      arrival,
      lasting,
      onward: lasting | (arrival - 1),
      countsPositions: this.predicates.flat().some((predicate) => predicate.isPositional),
      isSpent: (active: number, counts: Counts) => (active & lasting) === 0 && this.isSpent(active & ~arrival, counts),
      attribute: interned(attribute ?? ""),
      attributesOf: attributesPassing(attribute, namespaces),
    };
    const isPlain = lasting === 0 && shared.steps.every(({ name, admits }) => name !== null && !admits);
    const names = isPlain ? shared.steps.map(({ name }) => name as string) : null;
    const giving = (gives: DownwardPath["gives"]): DownwardPath => {
      const givesTexts = gives !== "elements" && gives !== "stand-ins" && gives !== "attributes";
      return { ...shared, gives, plainNames: givesTexts ? names : null };
    };
    const ofAttributes = attribute && giving(isAsWritten(attribute, true, namespaces) ? "attribute" : "attributes");
    const uses = {
      matches: ofAttributes || giving(end ? "text or null" : "elements"),
      texts: ofAttributes || giving(end ? "text" : "content"),
      values: ofAttributes || giving(end ? "text" : "stand-ins"),
      owners: giving("stand-ins"),
    };
    if (namespaces) this.byNamespaces.set(namespaces, uses);
    else this.usual = uses;
    return uses;
  }

  private step({ test }: SimpleStep, index: number, namespaces: Namespaces | null): DownwardStep {
    const predicates = this.predicates[index];
    const keys = predicates.map((_, at) => `${index}.${at}`);
    const isExact = isAsWritten(test, false, namespaces);
    const passes = isExact || test === "*" ? null : compileNameTest(test, false);
    const admits: DownwardStep["admits"] = (element, counts, variables) =>
      (!passes || passes(element, namespaces)) &&
      holdsInTurn(predicates, keys, element, counts, { variables, namespaces });
    return {
      name: isExact ? interned(test) : null,
      couldMatch: couldPass(test, namespaces),
      admits: passes || predicates.length > 0 ? admits : null,
    };
  }

  private isSpent(active: number, counts: Counts): boolean {
    const isPassed = (step: number) =>
      this.predicates[step].some(({ lastPosition }, at) => (counts.get(`${step}.${at}`) ?? 0) >= lastPosition);
    return this.predicates.every((_, step) => !(active & (1 << step)) || isPassed(step));
  }
}

function attributesPassing(test: string | null, namespaces: Namespaces | null): (element: Element) => string[] {
  const passes = compileNameTest(test, true);
  return (element) => {
    const list = element._attributeList;
    return list.filter((_, at) => at % 2 === 1 && passes(new Part(element, at - 1, list[at - 1]), namespaces));
  };
}
