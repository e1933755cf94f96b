// The prefixes in scope in a schema's file. They outlive its tree.

import type { Node } from "../tree/node.js";
import { declaredPrefix } from "../util/grammar.js";
import { type Namespaces, XML } from "./names.js";

export const OUTERMOST: Namespaces = { uriOf: (prefix) => (prefix === "" ? "" : prefix === "xml" ? XML : null) };

export function namespacesAt(node: Node, outer: Namespaces): Namespaces {
  const list = node._attributeList;
  let declared: Map<string, string> | undefined;
  for (let index = 0; index < list.length; index += 2) {
    const prefix = declaredPrefix(list[index]);
    if (prefix === null) continue;
    declared ??= new Map();
    declared.set(prefix, list[index + 1]);
  }
  return declared ? { uriOf: (prefix) => declared.get(prefix) ?? outer.uriOf(prefix) } : outer;
}
