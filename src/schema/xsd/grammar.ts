import type { Files } from "../files.js";
import type { Grammar } from "../schema.js";
import { XsdChecker } from "./checker.js";
import { compileXsd } from "./compile/index.js";
import { mappingOf, recordsOf } from "./mapping/index.js";
import { surveyOf } from "./mapping/tables.js";
import { Rules } from "./rules.js";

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
    mapping: (pattern, options) =>
      mappingOf(recordsOf(rules.components, mainFiles, pattern, options), options.text ?? false),
    survey: (pattern, options) =>
      surveyOf(recordsOf(rules.components, mainFiles, pattern, options), options.text ?? false),
  };
}
