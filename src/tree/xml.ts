// Trees as XML text.

import { commentOrPIXml } from "../backends/tape/comment-or-pi.js";
import { isEmpty, type Pack } from "../backends/tape/pack.js";
import { withPosition } from "../util/errors.js";
import { checkOptions, FLAG, type Rules } from "../util/option-rules.js";
import type { Branch } from "./branch.js";
import { aroundRoots } from "./comments-and-pis.js";
import { missingDeclarations, pathOf } from "./lineage.js";
import { attributesXml, contentXml, nameXml } from "./markup.js";
import { packedXml } from "./pack-xml.js";
import { DEFAULT_SCOPE, type Scope } from "./scope.js";
import { hasOnlyLayout } from "./values.js";
import { walkNodes } from "./walk.js";

/** Options for serializing XML. */
export interface XmlOptions {
  /** Spaces for each level, or the whitespace itself. Elements that hold text are left as they are. */
  indent?: number | string | undefined;
  /** Whether to begin with an XML declaration. */
  declaration?: boolean | undefined;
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
    const attributes = missing.length > 0 ? [...missing, ...element._attributeList] : element._attributeList;
    const line = outer.line !== null && hasOnlyLayout(element) ? outer.line + indent : null;
    open.push({ scope: outer.scope.inside(attributes), line });
    if (element !== top) xml += outer.line ?? "";
    xml += `<${nameXml(element.name)}${attributesXml(attributes)}`;
    const packed = line === null ? packedXml(element) : null;
    if (packed !== null) xml += isEmpty(element.pack as Pack, element._at) ? "/>" : `>${packed}</${element.name}>`;
    else xml += element._unpacked()._first || element._text ? `>${contentXml(element._text, line)}` : "/>";
  }

  function leave(element: Branch): void {
    const isIndented = open.pop()?.line !== null;
    const outer = open[open.length - 1];
    if (element._first || element._text) xml += `${isIndented ? outer.line : ""}</${element.name}>`;
    if (element === top) return;
    current = element._up as Branch;
    xml += contentXml(element._tail, outer.line);
  }

  try {
    walkNodes(top, enter, leave);
    return xml;
  } catch (error) {
    throw withPosition(error, { path: pathOf(current) });
  }
}

export function toXml(element: Branch, options: XmlOptions | undefined): string {
  if (options === undefined) return elementXml(element, DEFAULT_SCOPE);
  checkOptions(options, XML_RULES);
  const xml = elementXml(element, DEFAULT_SCOPE, indentOf(options));
  if (!options.declaration) return xml;
  const { before = [], after = [] } = aroundRoots.get(element) ?? {};
  return DECLARATION + [...before.map(commentOrPIXml), xml, ...after.map(commentOrPIXml)].join("\n");
}

/** The content as it stands between the element's tags, whose namespaces it does not declare again. */
export function innerXml(element: Branch): string {
  const packed = packedXml(element);
  if (packed !== null) return packed;
  const inEffect = element._scopeInside;
  let xml = contentXml(element._real._unpacked()._text, null);
  for (let child = element._real._first; child; child = child._next)
    xml += elementXml(child, inEffect) + contentXml(child._tail, null);
  return xml;
}
