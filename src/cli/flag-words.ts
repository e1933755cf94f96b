// The command's words for the hints in the library's errors: flags in the place of options.

import { type Hint, rewordError, type XmlError } from "../index.js";
import { quotedName } from "./errors.js";
import { flagOf, OPTIONS_WITH_A_FLAG } from "./flags.js";

const NAMES = new Map([
  ...[...OPTIONS_WITH_A_FLAG, "text", "format", "rejects", "rescue", "resume", "replace", "append"].map(
    (option) => [option, flagOf(option)] as const,
  ),
  ["entities", "--entity"],
  ["inferTypes", "--infer-types"],
  ["schema", "--schema"],
  ["withParents", "--with-parents"],
  ["withSource", "--with-source"],
  ["pattern", "-r"],
  ["escapeFormulas", "--no-escape-formulas"],
  ["delimiter", "--delimiter"],
  ["decimalComma", "--decimal-comma"],
  ["excel", "--excel"],
  ["maxRejects", "--max-rejects"],
  ["rejectDocuments", "--reject-documents"],
  ["onBroken", "--rejects FILE"],
  ["target", "-o"],
  ["fields", "-f"],
  ["workers", "--jobs"],
  ["convert", "command"],
  ["locate", "another --schema"],
]);

const ADVICE = new Map([
  ["entities", "use --html-entities"],
  ["entry", "name one with --entry"],
  ["identityConstraints", "use --no-identity-constraints"],
  ["target", "-o FILE"],
  ["format", "use --format xml"],
  ["fields", "`outline` shows the paths that there are"],
  ["wholeRecords", "give each as -f name=selector. `outline` suggests some"],
  // No flag sets these.
  ["http.connectTimeout", ""],
  ["http.readTimeout", ""],
]);

const listAdvice = (field: string): string =>
  `name it ${quotedName(`${field}[]`)} in -f, or set its "count" to "many" in a saved mapping`;

/** The library's advice has the binding as JSON. */
function namespaceAdvice(text: string): string {
  const [[prefix, uri]] = Object.entries(JSON.parse(text.slice(text.indexOf("{"), text.lastIndexOf("}") + 1)));
  return `add --namespace '${`${prefix}=${uri}`.replaceAll("'", `'"'"'`)}'`;
}

export function flagWords({ kind, name, role, text }: Hint): string {
  if (kind === "limit") return `raise it with --limits ${name}=NUMBER`;
  if (kind === "field") return role === "advice" ? listAdvice(name) : text;
  if (role === "advice" && name === "namespaces") return namespaceAdvice(text);
  if (role === "advice") return ADVICE.get(name) ?? text;
  const flag = NAMES.get(name);
  if (flag === undefined) return text;
  return role === "where" ? `with ${flag}` : flag;
}

export const withFlags = (error: XmlError): XmlError => rewordError(error, flagWords);
