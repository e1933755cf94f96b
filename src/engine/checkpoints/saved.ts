// Kept elements and DTDs, to their stored form and back.

import { Dtd } from "../../backends/prolog/dtd.js";
import { Node } from "../../tree/node.js";
import { commentsAndPIsIn, MarkedText, type PositionedCommentOrPI, type Text } from "../../tree/text.js";
import { walk } from "../../tree/walk.js";
import type { Limits } from "../../util/limits.js";
import type { SavedDtd, SavedElement, SavedTag, SavedText } from "./format.js";

const savedText = (text: Text | null): SavedText =>
  text === null ? null : typeof text === "string" ? [text] : text.parts();

function restoredText(parts: SavedText, commentsAndPIs: readonly PositionedCommentOrPI[] = []): Text | null {
  if (parts === null || (parts.length === 1 && commentsAndPIs.length === 0)) return parts?.[0] ?? null;
  const text = parts.reduce((text, part, index) => text.add(part, index % 2 === 1), new MarkedText());
  for (const [at, commentOrPI] of commentsAndPIs) text.place(at, commentOrPI);
  return text;
}

function savedElement(node: Node, depth: number): SavedElement {
  const element = { ...savedTag(node), depth, text: savedText(node._text), tail: savedText(node._tail) };
  const commentsAndPIs = [[...commentsAndPIsIn(node._text)], [...commentsAndPIsIn(node._tail)]] as const;
  return commentsAndPIs.some((some) => some.length > 0) ? { ...element, remarks: commentsAndPIs } : element;
}

export const savedTag = ({ name, _attributeList: attributeList, position }: Node): SavedTag => ({
  name,
  attributes: [...attributeList],
  position,
});

export function restoredTag({ name, attributes, position }: SavedTag): Node {
  const node = new Node(name);
  node._list = [...attributes];
  node._locate(position);
  return node;
}

export function savedElements(top: Node): SavedElement[] {
  const elements: SavedElement[] = [];
  let depth = 0;
  walk(
    top,
    (node) => elements.push(savedElement(node, depth++)),
    () => depth--,
  );
  return elements;
}

export function restoreElements(parent: Node, elements: readonly SavedElement[]): void {
  const parents = [parent];
  for (const element of elements) {
    const outer = parents[element.depth];
    const node = restoredTag(element);
    node._scope = outer._scope.inside(outer._attributeList);
    node._text = restoredText(element.text, element.remarks?.[0]);
    node._tail = restoredText(element.tail, element.remarks?.[1]);
    outer._link(node);
    parents[element.depth + 1] = node;
  }
}

export function savedDtd(dtd: Dtd, hasSchema: boolean): SavedDtd {
  const names = new Set([...dtd.entities.keys(), ...(dtd.base?.entities.keys() ?? [])]);
  return {
    entities: [...names].map((name) => [name, dtd.entities.get(name) ?? dtd.base?.entities.get(name) ?? null]),
    attributes: [...dtd.rules].flatMap(([element, rules]) =>
      [...rules].map(([name, rule]) => [element, name, rule.isTokens, rule.fallback] as const),
    ),
    ...(hasSchema && { unparsed: [...names].filter((name) => dtd.isUnparsed(name)) }),
    ...(dtd.doctype && { doctype: dtd.doctype }),
  };
}

export function restoredDtd({ entities, attributes, unparsed = [], doctype }: SavedDtd, limits: Limits): Dtd {
  const dtd = new Dtd(limits);
  dtd.doctype = doctype ?? null;
  for (const name of unparsed) dtd.unparsed.add(name);
  for (const [name, replacement] of entities) dtd.declareEntity(name, replacement);
  for (const [element, name, isTokens, fallback] of attributes)
    dtd.declareAttribute(element, name, { isTokens, fallback });
  return dtd;
}
