// Error recovery after an unexpected element, so that one mistake in a document gives one error.

import { XmlError } from "../../../util/errors.js";
import type { Name } from "../../names.js";
import type { Automaton } from "./automaton.js";
import { isNamed, type Pattern } from "./pattern.js";

/** Guesses add up in an element with many errors, and must not make its state large. */
const MAX_ADDED_SIZE = 200;
const MAX_SIZE = 2000;

/** The elements of this name that could still come, though not next. */
export const laterElements = ({ derivatives }: Automaton, state: Pattern, name: Name): Pattern[] =>
  derivatives.leavesOf(state, "anyOrder").filter((leaf) => isNamed(leaf, "element", name));

/** The element may be extra, replace the expected one, be early, or follow a gap. Later content tells which. */
export function afterStray(automaton: Automaton, state: Pattern, later: readonly Pattern[]): Pattern {
  const expected = automaton.movesOf(state).next.filter(({ kind }) => kind !== "end");
  if (state.takesValue && !expected.some(({ kind }) => kind === "element")) {
    // The element has cut a value in two, and neither piece can be judged.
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
