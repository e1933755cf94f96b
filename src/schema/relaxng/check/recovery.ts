// Going on after an element that is out of place, so that one fault gives one error.

import { XmlError } from "../../../util/errors.js";
import type { Name } from "../../names.js";
import type { Automaton } from "./automaton.js";
import { isNamed, type Pattern } from "./pattern.js";

/** Guesses add up in an element with many faults, and must not make its state large. */
const MAX_ADDED_SIZE = 200;
const MAX_SIZE = 2000;

/** The elements of this name that could still come, though not next. */
export const laterElements = ({ derivatives }: Automaton, state: Pattern, name: Name): Pattern[] =>
  derivatives.leavesOf(state, "anyOrder").filter((leaf) => isNamed(leaf, "element", name));

/** It may be one too many, stand for what was expected, have come too early, or follow a gap. What comes next will tell. */
export function afterStray(automaton: Automaton, state: Pattern, later: readonly Pattern[]): Pattern {
  const expected = automaton.movesOf(state).next.filter(({ kind }) => kind !== "end");
  if (state.takesValue && !expected.some(({ kind }) => kind === "element")) {
    // It has cut a value in two, and neither piece can be judged.
    const { patterns } = automaton;
    return patterns.pair("group", patterns.text, automaton.after(state, expected, "inOrder"));
  }
  let guesses = state;
  for (const [leaves, order] of [
    [later, "skipping"],
    [later, "anyOrder"],
    [expected, "inOrder"],
  ] as const) {
    try {
      const more = automaton.choice([guesses, automaton.after(state, leaves, order)]);
      if (more.size <= Math.min(guesses.size + MAX_ADDED_SIZE, MAX_SIZE)) guesses = more;
    } catch (error) {
      // A guess that is too ambiguous is left out.
      if (!(error instanceof XmlError)) throw error;
    }
  }
  return guesses;
}
