// Compiles a pattern to a Thompson NFA with counters. Counts are not unrolled: `a{2,500}` is one loop, and a thread
// carries a count for each counted loop that it is in.

import { cached } from "../../util/cached.js";
import type { CharacterSet } from "./characters.js";
import type { Expression } from "./syntax.js";

type Action =
  | { readonly kind: "accept" }
  /** `set` is an index of the program's `sets`. */
  | { readonly kind: "take"; readonly set: number; readonly next: Step }
  | { readonly kind: "fork"; readonly ways: Step[] }
  /** Starts a count for the loop that is next. */
  | { readonly kind: "enter"; readonly next: Step }
  | { readonly kind: "loop"; readonly min: number; readonly max: number; body: Step; readonly next: Step };

interface Position {
  readonly id: number;
  /** The minimum counts of the loops around this step, outermost first. */
  readonly mins: readonly number[];
}

export type Step = Action & Position;

type Repeat = Extract<Expression, { kind: "repeat" }>;

export class Program {
  readonly sets: CharacterSet[] = [];
  readonly start: Step;
  private readonly indexes = new Map<CharacterSet, number>();
  private size = 0;

  constructor(expression: Expression) {
    this.start = this.before(this.step({ kind: "accept" }, []), expression, []);
  }

  /** The first of the steps that match `expression` and go on to `next`. */
  private before(next: Step, expression: Expression, mins: readonly number[]): Step {
    switch (expression.kind) {
      case "set":
        return this.step({ kind: "take", set: this.indexOf(expression.set), next }, mins);
      case "sequence":
        return expression.parts.reduceRight((rest, part) => this.before(rest, part, mins), next);
      case "choice":
        return this.step({ kind: "fork", ways: expression.parts.map((part) => this.before(next, part, mins)) }, mins);
      case "repeat":
        return this.repeat(next, expression, mins);
    }
  }

  private repeat(next: Step, { body, min: written, max }: Repeat, mins: readonly number[]): Step {
    // Empty rounds can make up any count, so none need be made.
    const min = mayBeEmpty(body) ? 0 : written;
    if (min <= 1 && (max === 1 || max === Infinity)) {
      const ways = [next];
      const fork = this.step({ kind: "fork", ways }, mins);
      const first = this.before(max === 1 ? next : fork, body, mins);
      ways.push(first);
      return min === 0 ? fork : first;
    }
    const loop = this.step({ kind: "loop", min, max, body: next, next }, [...mins, min]);
    loop.body = this.before(loop, body, loop.mins);
    return this.step({ kind: "enter", next: loop }, mins);
  }

  private step<Kind extends Action>(action: Kind, mins: readonly number[]): Kind & Position {
    return Object.assign(action, { id: this.size++, mins });
  }

  private indexOf(set: CharacterSet): number {
    return cached(this.indexes, set, () => this.sets.push(set) - 1);
  }
}

function mayBeEmpty(expression: Expression): boolean {
  if (expression.kind === "set") return false;
  if (expression.kind === "repeat") return expression.min === 0 || mayBeEmpty(expression.body);
  return expression.kind === "choice" ? expression.parts.some(mayBeEmpty) : expression.parts.every(mayBeEmpty);
}
