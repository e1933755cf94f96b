// A start tag after edits, in which the attributes that they left alone are spelled as they were.

import type { AttributeList } from "../backends/tape/attributes.js";
import { errorAt } from "../engine/match/matcher.js";
import { attributesXml, nameXml, valueXml } from "../tree/markup.js";
import type { Node } from "../tree/node.js";
import { badOption, quoted } from "../util/errors.js";
import { ATTRIBUTE } from "../util/grammar.js";

export function beginsWith(list: AttributeList, first: AttributeList): boolean {
  if (list === first) return true;
  for (let index = 0; index < first.length; index++) if (list[index] !== first[index]) return false;
  return true;
}

/** The written attributes as they are now, and those to add after them. */
function revised(element: Node, copy: Node, written: string): [string, AttributeList] {
  const now = element._attributeList;
  const before = copy._attributeList;
  const keepsName = element.name === copy.name;
  if (keepsName && beginsWith(now, before)) return [written, now.slice(before.length)];

  const names = new Set<string>();
  const kept = written.replace(ATTRIBUTE, (whole, space, name, equals, quotedValue) => {
    names.add(name);
    const value = element._attr(name);
    if (value === null) return "";
    return value === copy._attr(name) ? whole : space + name + equals + valueXml(value, quotedValue[0]);
  });
  // What was there without being written is a default from the DTD, which a new name does not have.
  for (let index = 0; keepsName && index < before.length; index += 2) {
    const name = before[index];
    if (names.has(name)) continue;
    if (element._attr(name) === before[index + 1]) names.add(name);
    else if (element._attr(name) === null)
      throw errorAt(
        element,
        badOption(`The attribute ${quoted(name)} is a default from the DTD, so it cannot be removed`),
      );
  }
  return [kept, now.filter((_, index) => !names.has(now[index - (index % 2)]))];
}

/** The start tag, short of its `>` or `/>`. `copy` is what `startTag` was read as. */
export function editedOpening(element: Node, declarations: AttributeList, copy: Node, startTag: string): string {
  const name = element.name === copy.name ? copy.name : nameXml(element.name);
  const [kept, added] = revised(element, copy, startTag.slice(1 + copy.name.length, startTag.endsWith("/>") ? -2 : -1));
  const end = kept.trimEnd().length;
  return `<${name}${kept.slice(0, end)}${attributesXml(added)}${attributesXml(declarations)}${kept.slice(end)}`;
}
