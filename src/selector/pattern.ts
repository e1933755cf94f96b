// Compiles a selector into a streaming pattern: steps that are matched one start tag at a time.

import { localNameOf, prefixOf } from "../util/grammar.js";
import { Compiler } from "./compile.js";
import type { Counts, Element, Namespaces } from "./element.js";
import { compileNameTest, couldPass, isAsWritten } from "./name-tests.js";
import type { Selector } from "./selector.js";
import { type Environment, holdsInTurn } from "./steps.js";
import { contentNeededAt } from "./streamable.js";
import {
  type AxisStep,
  type Expression,
  isAnyDepth,
  isPositional,
  leadsToStrings,
  type Step,
  selectorError,
} from "./syntax.js";

export type { Counts };

export interface PatternStep<Owner> {
  /** Whatever the pattern was compiled for. */
  readonly owner: Owner;
  /** The same in every release, since checkpoints store it. */
  readonly id: string;
  /** The name test, as it is written. */
  readonly test: string;
  readonly localName: string;
  /** What its prefix is bound to. Null if it matches as it is written. */
  readonly uri: string | null;
  /** Whether `couldMatch` alone decides the name test. */
  readonly needsOnlyName: boolean;
  /** If not null, `couldMatch` alone decides the name test for an element in this namespace. */
  readonly namespace: string | null;
  /** It applies at every depth below the last step, not just to children. */
  readonly isAnyDepth: boolean;
  /** Null for the last step. */
  readonly next: PatternStep<Owner> | null;
  /** Where a predicate first needs more than the start tag, or -1. Only a last step may. */
  readonly contentNeededAt: number;
  readonly countsPositions: boolean;
  /** A list of this step alone, so that the usual case makes no arrays. */
  readonly alone: readonly PatternStep<Owner>[];
  couldMatch(name: string): boolean;
  /** Ask once for each child that could match, in order, since it counts them. */
  matches(element: Element, counts: Counts | null): boolean;
}

const MAX_ALTERNATIVES = 1000;

interface Path {
  readonly isAbsolute: boolean;
  readonly steps: readonly AxisStep[];
}

class PatternCompiler<Owner> {
  private readonly text: string;
  private readonly environment: Environment;
  private readonly owner: Owner;

  constructor(text: string, namespaces: Namespaces | null, owner: Owner) {
    this.text = text;
    this.environment = { variables: {}, namespaces };
    this.owner = owner;
  }

  private reject(at: number, reason: string): never {
    throw selectorError(this.text, at, reason);
  }

  /** Expands unions into a list of paths without any. */
  alternatives(expression: Expression): Path[] {
    if (expression.type === "union") return expression.operands.flatMap((operand) => this.alternatives(operand));
    if (expression.type !== "path") this.reject(expression.at, "A pattern must be a path to elements");
    let paths: Path[] = [{ isAbsolute: expression.isAbsolute, steps: [] }];
    for (const step of expression.steps) {
      const endings = this.choices(step);
      if (paths.length * endings.length > MAX_ALTERNATIVES)
        this.reject(step.at, `A pattern may have at most ${MAX_ALTERNATIVES} alternatives`);
      paths = paths.flatMap((path) =>
        endings.map((ending) =>
          ending.isAbsolute ? this.restart(path, ending, step) : { ...path, steps: [...path.steps, ...ending.steps] },
        ),
      );
    }
    return paths;
  }

  private restart(path: Path, ending: Path, step: Step): Path {
    return path.steps.length === 0
      ? ending
      : this.reject(step.at, "A pattern cannot go back to the top; start it there");
  }

  private choices(step: Step): Path[] {
    if (step.type === "axis") return [{ isAbsolute: false, steps: [step] }];
    const positional = step.predicates.find(isPositional);
    if (positional)
      this.reject(
        positional.at,
        "A pattern counts positions only among siblings, as in a[1]; count records in your loop instead",
      );
    return this.alternatives(step.inner).map(({ isAbsolute, steps }) => ({
      isAbsolute,
      steps: steps.map((inner, index) =>
        index < steps.length - 1 ? inner : { ...inner, predicates: [...inner.predicates, ...step.predicates] },
      ),
    }));
  }

  /** Links the path's steps, from the last back to the first, which it gives. */
  link({ isAbsolute, steps }: Path, id: string): PatternStep<Owner> {
    const moves: [AxisStep, isAnyDepth: boolean][] = [];
    let skipsLevels = !isAbsolute;
    let isOpen = true;
    for (const step of steps) {
      if (step.axis === "self" && step.test === null && step.predicates.length === 0) continue;
      isOpen = isAnyDepth(step);
      if (!isOpen) moves.push([this.downward(step), skipsLevels || step.axis === "descendant"]);
      skipsLevels = isOpen;
    }
    if (isOpen) this.reject(steps.at(-1)?.at ?? 0, "A pattern must end with an element's name or *");
    let next: PatternStep<Owner> | null = null;
    for (const [index, [step, anyDepth]] of [...moves.entries()].reverse())
      next = this.step(step, anyDepth, next, `${id}.${index}`);
    return next as PatternStep<Owner>;
  }

  private downward(step: AxisStep): AxisStep {
    const { axis, at } = step;
    if (leadsToStrings(axis))
      this.reject(at, "A pattern matches elements; end it before this step, and select the rest on each record");
    if (axis !== "child" && axis !== "descendant") {
      this.reject(
        at,
        "A pattern can only go down, and cannot look ahead or back; put the test in a predicate, as in a[b] for a/b/.., or match the parent and select from it",
      );
    }
    const positional = axis === "descendant" && step.predicates.find(isPositional);
    if (positional)
      this.reject(
        positional.at,
        "A pattern counts positions only among siblings; write //name[1], or count records in your loop",
      );
    return step;
  }

  private step(step: AxisStep, anyDepth: boolean, next: PatternStep<Owner> | null, id: string): PatternStep<Owner> {
    const { text, environment, owner } = this;
    const neededAt = step.predicates.map((predicate) => contentNeededAt(text, predicate)).find((at) => at >= 0) ?? -1;
    if (next && neededAt >= 0) {
      this.reject(
        neededAt,
        "This would have to look ahead: before a pattern's last step, a predicate sees only attributes and position. End the pattern at this step, and select the rest on each record",
      );
    }
    const test = compileNameTest(step.test, false);
    const predicates = step.predicates.map((predicate) => new Compiler(text).predicate(predicate));
    const keys = predicates.map((_, index) => `${id}.${index}`);
    const prefix = prefixOf(step.test as string) ?? "";
    const alone: PatternStep<Owner>[] = [];
    alone.push({
      owner,
      id,
      test: step.test as string,
      localName: localNameOf(step.test as string),
      uri: step.test === "*" ? null : (environment.namespaces?.get(prefix) ?? null),
      needsOnlyName:
        predicates.length === 0 &&
        (step.test === "*" || prefix === "*" || isAsWritten(step.test as string, false, environment.namespaces)),
      namespace: (predicates.length === 0 ? environment.namespaces?.get(prefix) : null) ?? null,
      isAnyDepth: anyDepth,
      next,
      contentNeededAt: neededAt,
      countsPositions: predicates.some((predicate) => predicate.isPositional),
      alone,
      couldMatch: couldPass(step.test as string, environment.namespaces),
      matches: (element, counts) =>
        test(element, environment.namespaces) && holdsInTurn(predicates, keys, element, counts, environment),
    });
    return alone[0];
  }
}

/** The first step of each of the pattern's alternatives. `id` tells its counts from those of other patterns. */
export function compilePattern<Owner>(
  selector: Selector,
  namespaces: Namespaces | null,
  owner: Owner,
  id: number | string,
): PatternStep<Owner>[] {
  const compiler = new PatternCompiler(selector.text, selector.namespaces ?? namespaces, owner);
  return compiler.alternatives(selector.syntax).map((path, index) => compiler.link(path, `${id}.${index}`));
}

export function stepsFrom<Owner>(first: PatternStep<Owner>): PatternStep<Owner>[] {
  const steps = [first];
  for (let step = first.next; step; step = step.next) steps.push(step);
  return steps;
}

export const lastStepOf = <Owner>(first: PatternStep<Owner>): PatternStep<Owner> => stepsFrom(first).pop() ?? first;
