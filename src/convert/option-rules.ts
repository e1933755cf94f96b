// The checks of the options that `convert` has beside those of `stream`.

import type { StreamOptions } from "../api/stream-options.js";
import { Mapping } from "../mapping/mapping.js";
import { isTableMapping } from "../mapping/tables/saved.js";
import { badOption } from "../util/errors.js";
import { hinted, option } from "../util/hints.js";
import { ANYTHING, FLAG, FUNCTION, OBJECT, oneOf, POSITIVE_INTEGER, type Rules } from "../util/option-rules.js";
import { DELIMITER } from "./dialect.js";
import { FORMATS } from "./formats.js";
import { isCountOrShare } from "./max-rejects.js";
import type { ConvertOptions } from "./options.js";

export const OWN_RULES: Rules = {
  mapping: [
    "made by mapping(), infer() or mappingFromJSON(), or an object of mappings",
    (value) => value instanceof Mapping || isTableMapping(value),
  ],
  pattern: ANYTHING,
  text: FLAG,
  inferTypes: FLAG,
  fields: [
    "a list of one or more strings",
    (value) => Array.isArray(value) && value.length > 0 && value.every((text) => typeof text === "string"),
  ],
  wholeRecords: FLAG,
  format: oneOf(...FORMATS),
  escapeFormulas: FLAG,
  delimiter: DELIMITER,
  decimalComma: FLAG,
  excel: FLAG,
  limit: ["a whole number, 0 or more", (value) => value === 0 || value === Infinity || POSITIVE_INTEGER[1](value)],
  rejects: ANYTHING,
  rejectDocuments: FLAG,
  maxRejects: ['a whole number, 0 or more, or a share such as "5%"', isCountOrShare],
  rejectReason: FUNCTION,
  resume: FLAG,
  resumeKey: OBJECT,
  rescue: FLAG,
  withParents: FLAG,
  withSource: FLAG,
  replace: FLAG,
  append: FLAG,
  workers: POSITIVE_INTEGER,
  partBytes: POSITIVE_INTEGER,
  end: FLAG,
};

export function checkRejecting(options: ConvertOptions): void {
  if (options.maxRejects !== undefined && options.rejects === undefined)
    throw badOption(hinted`${option("maxRejects")} needs ${option("rejects")}`);
  if (!options.rejectDocuments) return;
  if (options.rejects === undefined) throw badOption(hinted`${option("rejectDocuments")} needs ${option("rejects")}`);
  for (const name of ["from", "to"] as const)
    if (options[name]) throw badOption(hinted`${option(name)} does not go with ${option("rejectDocuments")}`);
}

/** The options that are about the input. */
export const readingOf = (options: ConvertOptions): StreamOptions =>
  Object.fromEntries(Object.entries(options).filter(([name]) => !(name in OWN_RULES)));
