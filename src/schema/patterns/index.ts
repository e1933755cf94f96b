// The regular expressions of XML Schema Part 2, appendix F.

import { codePointsIn } from "../datatypes/spaces/strings.js";
import { Automaton } from "./automaton.js";
import type { CharacterSet } from "./characters.js";
import { parsePattern } from "./syntax.js";

export { BadPattern } from "./syntax.js";

export interface Pattern {
  /** Whether all of the range matches. */
  matches(source: string, from: number, to: number): boolean;
}

export function compilePattern(text: string): Pattern {
  const expression = parsePattern(text);
  if (expression.kind === "repeat" && expression.body.kind === "set" && expression.max > LONGEST_RUN_IN_STATES)
    return runOf(expression.body.set, expression.min, expression.max, text);
  return new Automaton(expression, text);
}

const LONGEST_RUN_IN_STATES = 100;

/** The fast path for patterns such as `.{1,4000}`: counting characters is quicker than having a state for each. */
function runOf(set: CharacterSet, min: number, max: number, text: string): Pattern {
  const any = new Automaton({ kind: "repeat", body: { kind: "set", set }, min: 0, max: Infinity }, text);
  if (min === 0 && max === Infinity) return any;
  return {
    matches(source, from, to) {
      const units = to - from;
      const length = units > max || units < min * 2 ? codePointsIn(source, from, to) : units;
      return length >= min && length <= max && any.matches(source, from, to);
    },
  };
}
