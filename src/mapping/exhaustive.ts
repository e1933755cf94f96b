// Whether everything in a record has a place in its mapping.

import {
  after,
  attributesOf,
  firstInside,
  type Pack,
  shiftOf,
  textBefore,
  textEnd,
  textStart,
} from "../backends/tape/pack.js";
import { COMMENT_OR_PI, TAG_SIZE } from "../backends/tape/pack-layout.js";
import type { Node } from "../tree/node.js";
import { isBlankBetween, scopeInside } from "../tree/pack-text.js";
import type { Scope } from "../tree/scope.js";
import { plain, type Text } from "../tree/text.js";
import { isBlank } from "../util/grammar.js";
import { type FieldOwner, hasFields } from "./fields.js";
import { isDataAttribute, isSetting } from "./nil.js";
import { Outline } from "./outline.js";
import { checkPlaces } from "./unmapped.js";

const hasWords = (text: Text | null): boolean => text !== null && !isBlank(plain(text));

function attributesFit(outline: Outline, element: Node): boolean {
  if (outline.readsAllAttributes) return true;
  const list = element._attributeList;
  for (let index = 0; index < list.length; index += 2)
    if (!outline.attributes.has(list[index]) && isDataAttribute(list[index], element)) return false;
  return true;
}

/** Whether their names show that they fit, with no need to know the namespaces. */
function packedAttributesFit({ attributes }: Outline, { pack, _nameTable: nameTable }: Node, element: number): boolean {
  const end = firstInside(pack as Pack, element);
  if (nameTable.filter && (nameTable.hasRules || end > element + TAG_SIZE))
    return attributesOf(pack as Pack, element, nameTable).every(
      (name, index) => index % 2 === 1 || attributes.has(name),
    );
  for (let at = element + TAG_SIZE; at < end; at += 2) {
    const name = nameTable.names[(pack as Pack).charCodeAt(at)];
    if (!attributes.has(name) && !isSetting(name)) return false;
  }
  return true;
}

/** For an element in the owner's pack. `outside` is the scope around that element. */
function packedContentFits(outline: Outline, owner: Node, element: number, outside: Scope): boolean {
  if (outline.readsContent) return true;
  const { readsText } = outline;
  const { _nameTable: nameTable } = owner;
  const pack = owner.pack as Pack;
  const shift = shiftOf(pack);
  const end = after(pack, element);
  let from = textStart(pack, element);
  let scope: Scope | undefined;
  for (let child = firstInside(pack, element); child < end; child = after(pack, child)) {
    const number = pack.charCodeAt(child);
    if (number >= COMMENT_OR_PI) continue;
    const inner = outline.child(nameTable.elementNames[number]);
    if (!inner || !(readsText || isBlankBetween(pack, from + shift, textBefore(pack, child) + shift))) return false;
    scope ??= element === owner._at ? owner._scopeInside : scopeInside(pack, element, nameTable, outside);
    const hasFittingAttributes =
      packedAttributesFit(inner, owner, child) ||
      attributesFit(inner, owner._proxy(pack, child, nameTable, scope, true));
    if (!hasFittingAttributes || !packedContentFits(inner, owner, child, scope)) return false;
    from = textEnd(pack, child);
  }
  return readsText || isBlankBetween(pack, from + shift, textEnd(pack, element) + shift);
}

function fits(outline: Outline, element: Node): boolean {
  const areKnownToFit = element._list === null && packedAttributesFit(outline, element, element._at);
  if (!areKnownToFit && !attributesFit(outline, element)) return false;
  if (element.pack) return packedContentFits(outline, element, element._at, element._scope);
  if (outline.readsContent) return true;
  for (let child = element._first; child; child = child._next) {
    const inner = outline.child(child.name);
    if (!inner || !fits(inner, child) || (!outline.readsText && hasWords(child._tail))) return false;
  }
  return outline.readsText || !hasWords(element._text);
}

/** Whether a nested mapping may be given an element outside the record, of which an outline knows nothing. */
function nestsOutside({ fields }: FieldOwner): boolean {
  return fields.some(({ field: { selector, conversion } }) => {
    if (conversion.of !== "element") return conversion.of === "kinds";
    return !selector.staysInside || (hasFields(conversion.reader) && nestsOutside(conversion.reader));
  });
}

/** The check throws a mapping error that names what has no place. */
export function exhaustiveCheck(mapping: FieldOwner): (record: Node) => void {
  if (nestsOutside(mapping)) return (record) => checkPlaces(mapping, record);
  let outline: Outline | undefined;
  return (record) => {
    const namespaces = record._selectorNamespaces;
    if (outline?.namespaces !== namespaces) outline = Outline.of(mapping, namespaces);
    if (!fits(outline.forKind(record.name), record)) checkPlaces(mapping, record);
  };
}
