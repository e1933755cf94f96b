import type { Element } from "../selector/element.js";
import { type Item, Part, TEXT } from "../selector/items.js";
import { Node } from "../tree/node.js";
import { isBlank, isSetting, localNameOf, prefixOf } from "../util/grammar.js";

export const SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance";
const TRUE = /^[ \t\r\n]*(?:true|1)[ \t\r\n]*$/;

function isNilAttribute(name: string, element: Node): boolean {
  if (localNameOf(name) !== "nil") return false;
  const prefix = prefixOf(name);
  const uri = prefix === null ? null : element._namespaceOf(prefix);
  return uri === null ? prefix === "xsi" || element._scope.reading.stripNamespaces : uri === SCHEMA_INSTANCE;
}

export const isDataAttribute = (name: string, element: Node): boolean =>
  !isSetting(name) && !isNilAttribute(name, element);

export const isInstanceAttribute = (name: string, element: Node): boolean =>
  name.includes(":") && element._namespaceOf(prefixOf(name) as string) === SCHEMA_INSTANCE;

export const hasDataAttributes = (element: Node): boolean =>
  element._attributeList.some((name, index) => index % 2 === 0 && isDataAttribute(name, element));

/** The element as a `Node`. A proxy is returned as it is, without unpacking the real node. */
export const nodeOf = (element: Element): Node => (element instanceof Node ? element : (element._real as Node));

/** Whether the item is an empty element with `xsi:nil="true"`, or the text of one. With content, it is not nil. */
export function isNil(item: Item): boolean {
  if (item instanceof Part) return item.index === TEXT && isNil(item.owner);
  const element = nodeOf(item);
  const saysNil = element._attributeList.some(
    (name, index, list) => index % 2 === 0 && isNilAttribute(name, element) && TRUE.test(list[index + 1]),
  );
  return saysNil && element.isLeaf && isBlank(element.value ?? "");
}
