// An edited record as XML, in which all that the edit left alone is spelled as it was.

import { badOption, quoted } from "../base/errors.js";
import { ATTRIBUTE } from "../base/grammar.js";
import { placeOf } from "../match/matcher.js";
import type { AttributeList } from "../tape/attributes.js";
import { missingDeclarations } from "../tree/lineage.js";
import type { Node } from "../tree/node.js";
import type { Scope } from "../tree/scope.js";
import { plain, type Text } from "../tree/text.js";
import { walk } from "../tree/walk.js";
import { attributesXml, nameXml, textXml, valueXml } from "../tree/xml.js";
import { type Gap, type Original, offsetOf, remarksIn } from "./original.js";

/** Keeps what ends one piece of text from meeting what begins another, as `]]` would a `>`, or CR an LF. */
const seam = (before: string, after: string): string =>
  (before.endsWith("]") && /^[\]>]/.test(after)) || (before.endsWith("\r") && after.startsWith("\n")) ? "<!---->" : "";

/** The start tag, short of its `>` or `/>`. */
function openingOf(element: Node, declarations: AttributeList, original: Original | undefined): string {
  const opening = `<${nameXml(element.name)}`;
  if (!original) return opening + attributesXml([...declarations, ...element.attributeList]);
  const { node, startTag, endTag } = original;
  const written = new Set<string>();
  const kept = startTag
    .slice(1 + node.name.length, endTag ? -1 : -2)
    .replace(ATTRIBUTE, (whole, space, name, equals, quotedValue) => {
      written.add(name);
      const value = element.attr(name);
      return value === null
        ? ""
        : value === node.attr(name)
          ? whole
          : space + name + equals + valueXml(value, quotedValue[0]);
    });
  // What was there without being written is a default from the DTD, which a new name does not have.
  const defaults = Object.keys(node.attributes).filter((name) => !written.has(name) && element.name === node.name);
  const removed = defaults.find((name) => element.attr(name) === null);
  if (removed)
    throw placeOf(
      element,
      badOption(`The attribute ${quoted(removed)} is a default from the DTD, so it cannot be removed`),
    );
  const added = Object.entries(element.attributes).filter(
    ([name, value]) => !written.has(name) && !(defaults.includes(name) && value === node.attr(name)),
  );
  const end = kept.trimEnd().length;
  return opening + kept.slice(0, end) + attributesXml([...added.flat(), ...declarations]) + kept.slice(end);
}

function gapsXml(gaps: readonly Gap[], text: Text | null): string {
  const now = plain(text ?? "");
  const before = gaps.map((gap) => gap.text ?? "\0").join("");
  const addsCdata = typeof text === "object" && (text?.exact.at(-1) ?? 0) > before.length;
  if (!now.startsWith(before) || before === "" || addsCdata)
    return before === now ? gaps.map((gap) => gap.written).join("") : gaps.map(remarksIn).join("") + textXml(text);
  const pieces = [...gaps.map((gap) => gap.written), textXml(now.slice(before.length))].filter(Boolean);
  return pieces.map((piece, index) => seam(pieces[index - 1] ?? "", piece) + piece).join("");
}

/** An element whose content is being written. */
class Open {
  readonly scope: Scope;
  readonly original: Original | undefined;
  /** The first of the original's gaps that is not yet used. */
  private gap = 0;

  constructor(scope: Scope, original: Original | undefined) {
    this.scope = scope;
    this.original = original;
  }

  /** The text before a child with this original, or before the end tag. It takes the place of the gaps up to there. */
  textBefore(next: Original | undefined | "end", text: Text | null): string {
    const gaps = this.original?.gaps ?? [];
    const from = this.gap;
    if (next === "end") this.gap = gaps.length;
    else if (next && next.parent === this.original && next.index >= from) this.gap = next.index + 1;
    else if (gaps[from]?.text && plain(text ?? "").startsWith(gaps[from].text)) this.gap++;
    return gapsXml(gaps.slice(from, this.gap), text);
  }
}

export function spliced(top: Node, inEffect: Scope, originals: ReadonlyMap<number, Original>): string {
  const open = [new Open(inEffect, undefined)];
  const originalOf = (element: Node) => originals.get(offsetOf(element));
  const isEmpty = (element: Node) => !element.first && !element.text && !originalOf(element)?.endTag;
  const textBefore = (next: Node | null, text: Text | null) =>
    open[open.length - 1].textBefore(next ? originalOf(next) : "end", text);
  let xml = "";
  walk(
    top,
    (element) => {
      const { scope } = open[open.length - 1];
      const declarations = missingDeclarations(element, element === top, scope);
      open.push(new Open(scope.inside([...declarations, ...element.attributeList]), originalOf(element)));
      xml += openingOf(element, declarations, originalOf(element));
      xml += isEmpty(element) ? "/>" : `>${textBefore(element.first, element.text)}`;
    },
    (element) => {
      const original = open.pop()?.original;
      if (!isEmpty(element)) xml += (original?.node.name === element.name && original.endTag) || `</${element.name}>`;
      if (element !== top) xml += textBefore(element.next, element.tail);
    },
  );
  return xml;
}
