import type { Files } from "../files.js";
import type { Grammar, SchemaMappingOptions } from "../schema.js";
import { XsdChecker } from "./checker.js";
import { compileXsd } from "./compile/index.js";
import type { Typing } from "./mapping/converters.js";
import { mappingOf, recordsOf } from "./mapping/index.js";
import { surveyOf } from "./mapping/tables.js";
import { Rules } from "./rules.js";

const typingOf = ({ text }: SchemaMappingOptions, marksOpen = false): Typing =>
  text ? "text" : marksOpen ? "open" : "declared";

export async function xsdGrammar(files: Files): Promise<Grammar> {
  const rules = new Rules(await compileXsd(files));
  const mainFiles = files.roots.map(({ name }) => name);
  let hasIdentities: boolean | undefined;
  return {
    language: "xsd",
    get hasIdentities() {
      hasIdentities ??= rules.hasIdentities;
      return hasIdentities;
    },
    checker: (document) => new XsdChecker(document, rules),
    mapping: (pattern, options, marksOpen) =>
      mappingOf(recordsOf(rules.components, mainFiles, pattern, options), typingOf(options, marksOpen)),
    survey: (pattern, options, marksOpen) =>
      surveyOf(recordsOf(rules.components, mainFiles, pattern, options), typingOf(options, marksOpen)),
  };
}
