// Strings, and the words and names that are kinds of them.

import { NAME, NAME_TOKEN, NAME_WITHOUT_COLON } from "../../../util/grammar.js";
import { keyOf, type Namespaces } from "../../names.js";
import { isDigit, MINUS, POINT } from "./digits.js";
import type { Measure, Rule, Space } from "./space.js";

const COLON = 0x3a;
const UNDERSCORE = 0x5f;
const LONGEST_SUBTAG = 8;

export const isLetter = (unit: number): boolean => (unit | 0x20) >= 0x61 && (unit | 0x20) <= 0x7a;

export function codePointsIn(source: string, from: number, to: number): number {
  let count = to - from;
  for (let at = from; at < to; at++) if ((source.charCodeAt(at) & 0xfc00) === 0xdc00) count--;
  return count;
}

export const CHARACTERS: Measure = { unit: "character", lengthOf: codePointsIn };

export const STRING: Space = { spelling: null, keyOf: (text) => text, measure: CHARACTERS };

/** Whether a range is a name of the usual sort, which every production for names takes. */
function isPlainName(source: string, from: number, to: number): boolean {
  for (let at = from; at < to; at++) {
    const unit = source.charCodeAt(at);
    if (isLetter(unit) || unit === UNDERSCORE) continue;
    if (at === from || !(isDigit(unit) || unit === MINUS || unit === POINT)) return false;
  }
  return from < to;
}

function nameRule(production: string, expected: string): Rule {
  const whole = new RegExp(`^${production}$`);
  return { holds: (source, from, to) => isPlainName(source, from, to) || whole.test(source.slice(from, to)), expected };
}

export const XML_NAME: Rule = nameRule(NAME, "an XML name such as item-1");
export const NC_NAME: Rule = nameRule(NAME_WITHOUT_COLON, "an XML name with no colon, such as item-1");
export const NM_TOKEN: Rule = nameRule(NAME_TOKEN, 'a word of letters, digits, ".", "-", "_" and ":"');

function isLanguage(source: string, from: number, to: number): boolean {
  let subtag = from;
  for (let at = from; at < to; at++) {
    const unit = source.charCodeAt(at);
    if (unit === MINUS && at > subtag) subtag = at + 1;
    else if (at - subtag === LONGEST_SUBTAG || !(isLetter(unit) || (subtag > from && isDigit(unit)))) return false;
  }
  return subtag < to;
}

export const LANGUAGE: Rule = { holds: isLanguage, expected: "a language such as en or pt-BR" };

function isQualifiedName(source: string, from: number, to: number, namespaces: Namespaces): boolean {
  let colon = from;
  while (colon < to && source.charCodeAt(colon) !== COLON) colon++;
  if (!NC_NAME.holds(source, from, colon, namespaces)) return false;
  if (colon === to) return true;
  return NC_NAME.holds(source, colon + 1, to, namespaces) && namespaces.uriOf(source.slice(from, colon)) !== null;
}

export const QUALIFIED_NAME: Space = {
  spelling: { holds: isQualifiedName, expected: "a name such as item, or p:item where the prefix is declared" },
  keyOf(text, namespaces) {
    const colon = text.indexOf(":");
    return keyOf(namespaces.uriOf(colon < 0 ? "" : text.slice(0, colon)) ?? "", text.slice(colon + 1));
  },
};

function isBoolean(source: string, from: number, to: number): boolean {
  if (to - from === 1) return source[from] === "0" || source[from] === "1";
  return to - from === 4 ? source.startsWith("true", from) : to - from === 5 && source.startsWith("false", from);
}

export const BOOLEAN: Space = {
  spelling: { holds: isBoolean, expected: "true, false, 1 or 0" },
  keyOf: (text) => (text === "true" || text === "1" ? "1" : "0"),
};
