// The types of the attributes of a schema's own elements.

import { quoted } from "../../../util/errors.js";
import { builtInType } from "../../datatypes/index.js";
import type { SimpleType } from "../../datatypes/simple-type.js";
import { collapsed } from "../../datatypes/white-space.js";
import { type Namespaces, oneOf } from "../../names.js";
import { tokensOf } from "./properties.js";

/** Null if the text is valid, else what was expected. */
type Check = (text: string, namespaces: Namespaces) => string | null;

const word =
  (...words: string[]): Check =>
  (text) =>
    words.includes(text) ? null : oneOf(words.map(quoted));

const setOf =
  (...words: string[]): Check =>
  (text) =>
    text === "#all" || tokensOf(text).every((item) => words.includes(item))
      ? null
      : `"#all", or a list of ${oneOf(words.map(quoted))}`;

const OWN_TYPES: Readonly<Record<string, Check>> = {
  form: word("qualified", "unqualified"),
  use: word("optional", "required", "prohibited"),
  process: word("strict", "lax", "skip"),
  whiteSpace: word("preserve", "replace", "collapse"),
  complexSet: setOf("extension", "restriction"),
  blockSet: setOf("extension", "restriction", "substitution"),
  simpleSet: setOf("restriction", "list", "union"),
  finalSet: setOf("extension", "restriction", "list", "union"),
  zeroOrOne: (text) => (/^(\+?0*[01]|-0+)$/.test(text) ? null : "0 or 1"),
  one: (text) => (/^\+?0*1$/.test(text) ? null : "1"),
  bound: (text, namespaces) =>
    text === "unbounded" || !expectedOf("nonNegativeInteger", text, namespaces) ? null : 'a count or "unbounded"',
  namespace: (text, namespaces) =>
    text === "" ? "a URI; for no namespace, leave the attribute out" : expectedOf("anyURI", text, namespaces),
  QNames: (text, namespaces) =>
    tokensOf(text).some((item) => expectedOf("QName", item, namespaces))
      ? "a list of names whose prefixes are declared"
      : null,
  namespaces(text, namespaces) {
    const isItem = (item: string) =>
      item.startsWith("##") ? /^##(targetNamespace|local)$/.test(item) : !expectedOf("anyURI", item, namespaces);
    return text === "##any" || text === "##other" || tokensOf(text).every(isItem)
      ? null
      : '"##any", "##other", or a list of URIs, "##targetNamespace" and "##local"';
  },
};

/** Null if a normalized text is of the type, which is one of the above or built in. Else what was expected. */
export function expectedOf(type: string, text: string, namespaces: Namespaces): string | null {
  const check = OWN_TYPES[type];
  return check ? check(text, namespaces) : (builtInType(type) as SimpleType).check(text, 0, text.length, namespaces);
}

export const normalized = (type: string, text: string): string => (type === "string" ? text : collapsed(text));
