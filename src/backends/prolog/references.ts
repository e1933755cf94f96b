import { malformed, quoted, XmlError } from "../../util/errors.js";
import { FORBIDDEN_CHARACTER, NAME } from "../../util/grammar.js";
import { hinted, inOption, optionAdvice, type Reason } from "../../util/hints.js";
import { htmlEntity } from "./html-entities.js";

/** A reference, with its number or else its name; or a bare `&`, with neither. */
export const REFERENCE: RegExp = new RegExp(`&(?:#(x[0-9a-fA-F]+|[0-9]+);|(${NAME});)?`, "g");

/** How far entities may refer to entities. */
const DEEPEST_ENTITY = 100;

// [66] CharRef ::= '&#' [0-9]+ ';' | '&#x' [0-9a-fA-F]+ ';'
export function characterOf(number: string, isXml11: boolean): string {
  const code = Number(`0${number}`);
  const character = code <= 0x10ffff ? String.fromCodePoint(code) : "\0";
  if (FORBIDDEN_CHARACTER.test(character) && !(isXml11 && code > 0 && code < 0x20))
    throw malformed(`${quoted(`&#${number};`)} is not a character that XML allows`);
  return character;
}

export const badEntity = (name: string, what: Reason): XmlError =>
  new XmlError("ERR_XML_ENTITY", hinted`The entity ${quoted(name)} ${what}`);

function adviceOnHtml(name: string): Reason {
  const advice = optionAdvice("entities", 'set `entities: "html"`');
  try {
    return htmlEntity(name) === undefined ? "" : hinted`it is one of HTML's, so ${advice}, or `;
  } catch {
    // A browser cannot fetch the table just to word an error.
    return hinted`if it is one of HTML's, ${advice}; else `;
  }
}

export const undefinedEntity = (name: string): XmlError =>
  badEntity(
    name,
    hinted`is not defined; ${adviceOnHtml(name)}give its text ${inOption("entities")}, or the DTD that defines it ${inOption("dtd")}`,
  );

export const unbalancedEntity = (name: string): XmlError =>
  malformed(`The entity ${quoted(name)} holds markup that it does not finish`);

export const bareAmpersand = (): XmlError => malformed('A "&" begins no reference; it should be written "&amp;"');

export const lessThanInValue = (): XmlError => malformed('An attribute value holds "<"; it should be written "&lt;"');

/** Throws if expanding this entity inside the `open` ones would recurse or nest too deeply. */
export function checkNesting(name: string, open: readonly string[]): void {
  if (open.includes(name)) throw badEntity(name, "refers to itself");
  if (open.length >= DEEPEST_ENTITY)
    throw new XmlError("ERR_XML_LIMIT", `Entities are nested more than ${DEEPEST_ENTITY} deep`);
}
