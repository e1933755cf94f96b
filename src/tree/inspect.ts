// What console.log shows: the top of the tree, short enough for a terminal and safe for one.

import { quoted } from "../util/errors.js";
import { isBlank, isName } from "../util/grammar.js";
import type { Branch } from "./branch.js";
import { plain, type Text } from "./text.js";

const MAX_ITEMS = 20;
const DEEPEST = 20;

const shownName = (name: string): string => (isName(name) ? name : quoted(name));
const shownText = (text: Text | null): string[] =>
  text === null || isBlank(plain(text)) ? [] : [quoted(plain(text).trim()).slice(1, -1).replaceAll("<", "&lt;")];

/** Shows `depth` levels of children, and one more of leaves. */
export function inspected(element: Branch, depth: number): string {
  const name = shownName(element.name);
  const list = element._attributeList;
  const attributes = list
    .slice(0, MAX_ITEMS * 2)
    .map((item, index) => (index % 2 === 0 ? ` ${shownName(item)}=` : quoted(item)));
  const start = `<${name}${attributes.join("")}${list.length > MAX_ITEMS * 2 ? " …" : ""}`;
  const items = shownText(element._unpacked()._text);
  if (!element._first) return items.length > 0 ? `${start}>${items[0]}</${name}>` : `${start}/>`;
  if (depth < 0) return `${start}>…</${name}>`;

  let child: Branch | null = element._first;
  for (; child && items.length < MAX_ITEMS; child = child._next)
    items.push(inspected(child, Math.min(depth, DEEPEST) - 1), ...shownText(child._tail));
  if (child) items.push("…");
  return `${start}>\n  ${items.join("\n").replaceAll("\n", "\n  ")}\n</${name}>`;
}
