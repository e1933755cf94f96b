// A tree as plain objects. This form does not keep the order of differently named children.

import type { AttributeList } from "../backends/tape/attributes.js";
import type { NameTable } from "../backends/tape/name-table.js";
import { after, attributesOf, firstInside, isElement, type Pack } from "../backends/tape/pack.js";
import { isName } from "../util/grammar.js";
import { checkOptions, type Rules } from "../util/option-rules.js";
import { interned } from "../util/strings.js";
import type { Branch } from "./branch.js";
import { valueIn } from "./pack-text.js";
import type { Scope } from "./scope.js";
import { ownValueOf } from "./values.js";
import { walkNodes } from "./walk.js";

/** The result of `node.toObject()`. An element with neither attributes nor children is just its value. */
export type ElementObject = string | null | { [key: string]: ElementObject | ElementObject[] };

/** Options for `node.toObject()`. */
export interface ObjectOptions {
  /** Names of children that are a list even when there is only one. */
  arrays?: readonly string[] | undefined;
}

const RULES: Rules = {
  arrays: [
    "a list of names of elements, not paths",
    (value) => Array.isArray(value) && value.every((name) => typeof name === "string" && isName(name)),
  ],
};

type Members = Record<string, ElementObject | ElementObject[]>;

const NO_ARRAYS: readonly string[] = [];
const MAX_KEYS = 1024;
/** A key that is put together anew would have to be looked up by its characters at each use. */
const attributeKeys = new Map<string, string>();

function keyOf(attribute: string): string {
  let key = attributeKeys.get(attribute);
  if (key !== undefined) return key;
  if (attributeKeys.size >= MAX_KEYS) attributeKeys.clear();
  key = interned(`@${attribute}`);
  attributeKeys.set(attribute, key);
  return key;
}

function membersOf(attributes: AttributeList): Members | null {
  if (attributes.length === 0) return null;
  const members: Members = {};
  for (let index = 0; index < attributes.length; index += 2) members[keyOf(attributes[index])] = attributes[index + 1];
  return members;
}

function withChild(given: Members | null, name: string, child: ElementObject, arrays: readonly string[]): Members {
  const members = given ?? {};
  const earlier = given && Object.hasOwn(members, name) ? members[name] : undefined;
  if (Array.isArray(earlier)) {
    earlier.push(child);
    return members;
  }
  const value = earlier !== undefined ? [earlier, child] : arrays.length > 0 && arrays.includes(name) ? [child] : child;
  if (name !== "__proto__") members[name] = value;
  else Object.defineProperty(members, name, { value, writable: true, enumerable: true, configurable: true });
  return members;
}

function withValue(members: Members | null, value: string | null): ElementObject {
  if (members && value) members["#text"] = value;
  return members ?? value;
}

function packedObject(
  pack: Pack,
  element: number,
  nameTable: NameTable,
  attributes: AttributeList,
  outside: Scope,
  arrays: readonly string[],
): ElementObject {
  const scope = outside.inside(attributes);
  const end = after(pack, element);
  let members = membersOf(attributes);
  for (let child = firstInside(pack, element); child < end; child = after(pack, child)) {
    if (!isElement(pack, child)) continue;
    const object = packedObject(pack, child, nameTable, attributesOf(pack, child, nameTable), scope, arrays);
    members = withChild(members, nameTable.elementNames[pack.charCodeAt(child)], object, arrays);
  }
  return withValue(members, valueIn(pack, element, nameTable, scope));
}

export function toObject(top: Branch, options: ObjectOptions | undefined): ElementObject {
  if (options !== undefined) checkOptions(options, RULES);
  const arrays = options?.arrays ?? NO_ARRAYS;
  const open: (Members | null)[] = [];
  let object: ElementObject = null;
  walkNodes(
    top,
    (element) => open.push(element.pack ? null : membersOf(element._attributeList)),
    (element) => {
      const { pack, _at: at, _nameTable: nameTable, _scope: scope } = element;
      const members = open.pop() as Members | null;
      object = pack
        ? packedObject(pack, at, nameTable, element._attributeList, scope, arrays)
        : withValue(members, ownValueOf(element));
      if (element !== top) open.push(withChild(open.pop() as Members | null, element.name, object, arrays));
    },
  );
  return object;
}
