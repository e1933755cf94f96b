import type { Files } from "../files.js";
import type { Grammar } from "../schema.js";
import { Automaton } from "./check/automaton.js";
import { RelaxNgChecker } from "./check/checker.js";
import { OwnPatterns } from "./check/from-terms.js";
import { idAttributesOf } from "./check/id-attributes.js";
import { compileRelaxNg } from "./compile/index.js";

/** `maxWeight` bounds the cache of derivatives. */
export async function relaxNgGrammar(files: Files, maxWeight?: number): Promise<Grammar> {
  const { patterns, start, elements } = new OwnPatterns(await compileRelaxNg(files));
  const automaton = new Automaton(patterns, maxWeight);
  const idAttributes = idAttributesOf(elements, automaton.derivatives);
  return {
    language: "relaxng",
    hasIdentities: idAttributes.size > 0,
    checker: (document) => new RelaxNgChecker(document, { automaton, start, idAttributes }),
  };
}
