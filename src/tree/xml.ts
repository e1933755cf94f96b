// Trees as XML text.

import { malformed, placed, quoted } from "../base/errors.js";
import { escaped, FORBIDDEN_CHARACTER, isName, referenceTo } from "../base/grammar.js";
import { checkOptions, FLAG, type Rules } from "../base/option-rules.js";
import type { AttributeList } from "../tape/attributes.js";
import { remarkXml } from "../tape/remark.js";
import type { Branch } from "./branch.js";
import { missingDeclarations, pathOf } from "./lineage.js";
import { aroundRoots } from "./remarks.js";
import { DEFAULT_SCOPE, type Scope } from "./scope.js";
import { type MarkedText, plain, remarksIn, type Text } from "./text.js";
import { hasOnlyLayout } from "./values.js";
import { walk } from "./walk.js";

export interface XmlOptions {
  /** Spaces for each level, or the whitespace itself. Elements that hold text are left as they are. */
  indent?: number | string;
  /** Whether to begin with an XML declaration. */
  declaration?: boolean;
}

const isIndent = (value: unknown) =>
  typeof value === "string" ? /^[ \t]*$/.test(value) : Number.isInteger(value) && (value as number) >= 0;

export const XML_RULES: Rules = {
  indent: ["a number of spaces, or a string of spaces and tabs", isIndent],
  declaration: FLAG,
};
export const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
export const indentOf = ({ indent = "" }: XmlOptions): string =>
  typeof indent === "number" ? " ".repeat(indent) : indent;

/** Most text has none of these, and is written as it is after one look. */
const VALUE_NEEDS_CARE = /[^ !#-%(-;=?-~\u00a0-\u2027\u2029-\ud7ff]/;
const TEXT_NEEDS_CARE = /[^\t\n -%'-;=?-~\u00a0-\u2027\u2029-\ud7ff]/;

function holdable(text: string): string {
  const forbidden = FORBIDDEN_CHARACTER.exec(text);
  if (forbidden) throw malformed(`XML cannot hold the character ${quoted(forbidden[0])}, which is in ${quoted(text)}`);
  return text;
}

export function nameXml(name: string): string {
  if (typeof name !== "string" || !isName(name)) throw malformed(`XML cannot hold the name ${quoted(String(name))}`);
  return name;
}

export function valueXml(value: string, quote = '"'): string {
  if (!VALUE_NEEDS_CARE.test(value)) return quote + value + quote;
  return quote + escaped(holdable(value), quote === '"' ? /[&<"\p{Cc}\u2028]/gu : /[&<'\p{Cc}\u2028]/gu) + quote;
}

export function attributesXml(attributes: AttributeList): string {
  let xml = "";
  for (let index = 0; index < attributes.length; index += 2)
    xml += ` ${nameXml(attributes[index])}=${valueXml(attributes[index + 1])}`;
  return xml;
}

/** CDATA can hold neither its own end nor a reference, which a control character needs, so the section is broken around them. */
function cdataXml(text: string): string {
  if (!TEXT_NEEDS_CARE.test(text)) return `<![CDATA[${text}]]>`;
  return `<![CDATA[${holdable(text)
    .replaceAll("]]>", "]]]]><![CDATA[>")
    .replace(/[\r\u007f-\u009f\u2028]/g, (control) => `]]>${referenceTo(control)}<![CDATA[`)}]]>`;
}

export function textXml(text: Text | null): string {
  if (text === null) return "";
  if (typeof text === "string")
    return TEXT_NEEDS_CARE.test(text) ? escaped(holdable(text), /[&<>\r\u007f-\u009f\u2028]/g) : text;
  return text
    .parts()
    .map((part, index) => (index % 2 === 1 ? cdataXml(part) : textXml(part)))
    .join("");
}

/** The text with its comments and instructions. Where there is a `line`, it is indentation, and each gets such a line. */
function contentXml(text: Text | null, line: string | null): string {
  const remarks = remarksIn(text);
  if (line !== null) return remarks.map(([, remark]) => line + remarkXml(remark)).join("");
  if (remarks.length === 0) return textXml(text);
  let xml = "";
  let [from, end, next] = [0, 0, 0];
  for (const [index, part] of (text as MarkedText).parts().entries()) {
    const upTo = (to: number) => {
      const piece = plain(text as Text).slice(from, to);
      from = to;
      return piece && (index % 2 === 1 ? cdataXml(piece) : textXml(piece));
    };
    end += part.length;
    for (; remarks[next]?.[0] <= end; next++) xml += upTo(remarks[next][0]) + remarkXml(remarks[next][1]);
    xml += upTo(end);
  }
  return xml;
}

/** The element's XML, to be put where `inEffect` are the namespaces, and `margin` begins a line. */
export function elementXml(top: Branch, inEffect: Scope, indent = "", margin = "\n"): string {
  // For the outside and each open element: its namespaces, and the start of its children's lines if they are indented.
  const open = [{ scope: inEffect, line: indent ? margin : null }];
  let xml = "";
  let current = top;

  function enter(element: Branch): void {
    current = element;
    const outer = open[open.length - 1];
    const missing = missingDeclarations(element, element === top, outer.scope);
    const attributes = missing.length > 0 ? [...missing, ...element.attributeList] : element.attributeList;
    const line = outer.line !== null && hasOnlyLayout(element) ? outer.line + indent : null;
    open.push({ scope: outer.scope.inside(attributes), line });
    if (element !== top) xml += outer.line ?? "";
    xml += `<${nameXml(element.name)}${attributesXml(attributes)}`;
    xml += element.first || element.text ? `>${contentXml(element.text, line)}` : "/>";
  }

  function leave(element: Branch): void {
    const isIndented = open.pop()?.line !== null;
    const outer = open[open.length - 1];
    if (element.first || element.text) xml += `${isIndented ? outer.line : ""}</${element.name}>`;
    if (element === top) return;
    current = element.up as Branch;
    xml += contentXml(element.tail, outer.line);
  }

  try {
    walk(top, enter, leave);
    return xml;
  } catch (error) {
    throw placed(error, { path: pathOf(current) });
  }
}

export function toXml(element: Branch, options: XmlOptions): string {
  checkOptions(options, XML_RULES);
  const xml = elementXml(element, DEFAULT_SCOPE, indentOf(options));
  if (!options.declaration) return xml;
  const { before = [], after = [] } = aroundRoots.get(element) ?? {};
  return DECLARATION + [...before.map(remarkXml), xml, ...after.map(remarkXml)].join("\n");
}

/** The content as it stands between the element's tags, whose namespaces it does not declare again. */
export function innerXml(element: Branch): string {
  const inEffect = element.scope.inside(element.attributeList);
  let xml = contentXml(element.unpacked().text, null);
  for (let child = element.first; child; child = child.next)
    xml += elementXml(child, inEffect) + contentXml(child.tail, null);
  return xml;
}
