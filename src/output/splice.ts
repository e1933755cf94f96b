// An edited record as XML, in which all that the edit left alone is spelled as it was.

import type { AttributeList } from "../backends/tape/attributes.js";
import { missingDeclarations } from "../tree/lineage.js";
import { attributesXml, nameXml, textXml } from "../tree/markup.js";
import type { Node } from "../tree/node.js";
import type { Scope } from "../tree/scope.js";
import { plain, type Text } from "../tree/text.js";
import { withPosition } from "../util/errors.js";
import { commentsAndPIsIn, type Gap, isUntouched, type Original, type Originals } from "./original.js";
import { editedOpening } from "./start-tag.js";

/** Keeps what ends one piece of text from meeting what begins another, as `]]` would a `>`, or CR an LF. */
const seam = (before: string, after: string): string =>
  (before.endsWith("]") && /^[\]>]/.test(after)) || (before.endsWith("\r") && after.startsWith("\n")) ? "<!---->" : "";

/** The start tag, short of its `>` or `/>`. */
function openingOf(element: Node, declarations: AttributeList, original: Original | undefined): string {
  if (!original)
    return `<${nameXml(element.name)}${attributesXml(declarations)}${attributesXml(element._attributeList)}`;
  const { node, startTag, endTag } = original;
  const isAsItWas = element.name === node.name && element._list === node._list && declarations.length === 0;
  return isAsItWas ? startTag.slice(0, endTag ? -1 : -2) : editedOpening(element, declarations, node, startTag);
}

const endTagOf = (element: Node, original: Original | undefined): string =>
  (original?.node.name === element.name && original.endTag) || `</${element.name}>`;

function gapsXml(gaps: readonly Gap[], text: Text | null): string {
  const now = plain(text ?? "");
  if (gaps.length === 1 && gaps[0].text === now) return gaps[0].written;
  const before = gaps.map((gap) => gap.text ?? "\0").join("");
  const addsCdata = typeof text === "object" && (text?.exact.at(-1) ?? 0) > before.length;
  if (!now.startsWith(before) || before === "" || addsCdata)
    return before === now
      ? gaps.map((gap) => gap.written).join("")
      : gaps.map(commentsAndPIsIn).join("") + textXml(text);
  const pieces = [...gaps.map((gap) => gap.written), textXml(now.slice(before.length))].filter(Boolean);
  return pieces.map((piece, index) => seam(pieces[index - 1] ?? "", piece) + piece).join("");
}

/** An element whose content is being written. */
class Open {
  readonly scope: Scope;
  readonly original: Original | undefined;
  private readonly gaps: readonly Gap[];
  /** The first of the original's gaps that is not yet used. */
  private gap = 0;

  constructor(scope: Scope, original: Original | undefined) {
    this.scope = scope;
    this.original = original;
    this.gaps = original?.gaps ?? [];
  }

  /** The text before a child with this original, or before the end tag. It replaces the gaps up to there. */
  textBefore(next: Original | undefined | "end", text: Text | null): string {
    const { gaps } = this;
    const from = this.gap;
    if (next === "end") this.gap = gaps.length;
    else if (next && next.parent === this.original && next.index >= from) this.gap = next.index + 1;
    else if (gaps[from]?.text && plain(text ?? "").startsWith(gaps[from].text)) this.gap++;
    return gapsXml(gaps.slice(from, this.gap), text);
  }
}

/** The element and all below it. One whose content is untouched is copied, and not gone into. */
export function spliced(top: Node, inEffect: Scope, originals: Originals): string {
  const open: Open[] = [];
  let xml = "";
  /** The element whose tag or text is being written. */
  let current = top;

  /** Writes the text before the element and its start tag, and says whether its content is still to come. */
  function enter(element: Node, outer: Open | undefined): boolean {
    const original = originals.of(element);
    if (outer) xml += outer.textBefore(original, element._previous ? element._previous._tail : current._text);
    current = element;
    const scope = outer?.scope ?? inEffect;
    const declarations = missingDeclarations(element, element === top, scope);
    xml += openingOf(element, declarations, original);
    if (original && isUntouched(element, original.node)) {
      xml += original.endTag ? `>${original.content}${endTagOf(element, original)}` : "/>";
      return false;
    }
    const hasContent = Boolean(element._unpacked()._first || element._text || original?.endTag);
    xml += hasContent ? ">" : "/>";
    if (hasContent) open.push(new Open(scope.inside(declarations).inside(element._attributeList), original));
    return hasContent;
  }

  function leave(inner: Open): void {
    xml +=
      inner.textBefore("end", current._last ? current._last._tail : current._text) + endTagOf(current, inner.original);
  }

  try {
    for (let next: Node | null = top; ; ) {
      if (!next) leave(open.pop() as Open);
      else if (enter(next, open.at(-1))) {
        next = current._first;
        continue;
      }
      if (current === top) return xml;
      next = current._next;
      current = current._up as Node;
    }
  } catch (error) {
    throw withPosition(error, { path: current.path });
  }
}

/** The new start tag of a record that is otherwise as it was read. */
export function retagged(record: Node, copy: Node, startTag: string): string {
  try {
    return editedOpening(record, [], copy, startTag) + (startTag.endsWith("/>") ? "/>" : ">");
  } catch (error) {
    throw withPosition(error, { path: record.path });
  }
}
