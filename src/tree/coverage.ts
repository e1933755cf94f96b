// Checks that an element holds nothing beyond what its reader expects, without unpacking the element.

import * as packs from "../backends/tape/pack.js";
import { COMMENT_OR_PI, TAG_SIZE } from "../backends/tape/pack-layout.js";
import { isBlank, isSetting } from "../util/grammar.js";
import type { Node } from "./node.js";
import { isBlankBetween, scopeInside } from "./pack-text.js";
import type { Scope } from "./scope.js";
import { plain, type Text } from "./text.js";

/** The parts of an element that a reader, such as a mapping, reads. */
export interface Coverage {
  readonly readsText: boolean;
  /** All text and descendants. */
  readonly readsContent: boolean;
  /** Attributes that are read, by their names as written. */
  readonly attributes: ReadonlySet<string>;
  /** The full check, for an element with attributes that are not in `attributes`. */
  coversAttributes(element: Node): boolean;
  readonly usesNamespaces: boolean;
  /** Null for a child that is not read. `scope` is the one inside it, and is given if `usesNamespaces`. */
  child(name: string, scope: Scope | null): Coverage | null;
}

const hasWords = (text: Text | null): boolean => text !== null && !isBlank(plain(text));

/** Whether the attributes' names alone show that they are covered, with no need to resolve namespaces. */
function coversPackedAttributes(
  { attributes }: Coverage,
  { pack, _nameTable: nameTable }: Node,
  element: number,
): boolean {
  const end = packs.firstInside(pack as packs.Pack, element);
  if (nameTable.filter && (nameTable.hasRules || end > element + TAG_SIZE))
    return packs
      .attributesOf(pack as packs.Pack, element, nameTable)
      .every((name, index) => index % 2 === 1 || attributes.has(name));
  for (let at = element + TAG_SIZE; at < end; at += 2) {
    const name = nameTable.names[(pack as packs.Pack).charCodeAt(at)];
    if (!attributes.has(name) && !isSetting(name)) return false;
  }
  return true;
}

/** For an element in the owner's pack. `outside` is the scope around that element. */
function coversPackedContent(coverage: Coverage, owner: Node, element: number, outside: Scope): boolean {
  if (coverage.readsContent) return true;
  const { readsText } = coverage;
  const { _nameTable: nameTable } = owner;
  const pack = owner.pack as packs.Pack;
  const shift = packs.shiftOf(pack);
  const end = packs.after(pack, element);
  let from = packs.textStart(pack, element);
  let scope: Scope | undefined;
  for (let child = packs.firstInside(pack, element); child < end; child = packs.after(pack, child)) {
    const number = pack.charCodeAt(child);
    if (number >= COMMENT_OR_PI) continue;
    scope ??= element === owner._at ? owner._scopeInside : scopeInside(pack, element, nameTable, outside);
    const inside = coverage.usesNamespaces ? scopeInside(pack, child, nameTable, scope) : null;
    const inner = coverage.child(nameTable.elementNames[number], inside);
    if (!inner || !(readsText || isBlankBetween(pack, from + shift, packs.textBefore(pack, child) + shift)))
      return false;
    const areAttributesCovered =
      coversPackedAttributes(inner, owner, child) ||
      inner.coversAttributes(owner._proxy(pack, child, nameTable, scope, true));
    if (!areAttributesCovered || !coversPackedContent(inner, owner, child, scope)) return false;
    from = packs.textEnd(pack, child);
  }
  return readsText || isBlankBetween(pack, from + shift, packs.textEnd(pack, element) + shift);
}

/** Whether all of the element's attributes, text and descendants are read. */
export function covers(coverage: Coverage, element: Node): boolean {
  const areCoveredByName = element._list === null && coversPackedAttributes(coverage, element, element._at);
  if (!areCoveredByName && !coverage.coversAttributes(element)) return false;
  if (element.pack) return coversPackedContent(coverage, element, element._at, element._scope);
  if (coverage.readsContent) return true;
  for (let child = element._first; child; child = child._next) {
    const inner = coverage.child(child.name, coverage.usesNamespaces ? child._scopeInside : null);
    if (!inner || !covers(inner, child) || (!coverage.readsText && hasWords(child._tail))) return false;
  }
  return coverage.readsText || !hasWords(element._text);
}
