// The handy form of a tree, which does not keep the order of differently named children.

import { isName } from "../base/grammar.js";
import { checkOptions, type Rules } from "../base/option-rules.js";
import type { Branch } from "./branch.js";
import { ownValueOf } from "./values.js";
import { walk } from "./walk.js";

/** An element with neither attributes nor children is just its value. */
export type ElementObject = string | null | { [key: string]: ElementObject | ElementObject[] };

export interface ObjectOptions {
  /** Names of children that are a list even when there is only one. */
  arrays?: readonly string[];
}

const RULES: Rules = {
  arrays: [
    "a list of names of elements, not paths",
    (value) => Array.isArray(value) && value.every((name) => typeof name === "string" && isName(name)),
  ],
};

export function toObject(top: Branch, options: ObjectOptions): ElementObject {
  checkOptions(options, RULES);
  const { arrays = [] } = options;
  // For each open element, its children's objects by name.
  const open = [new Map<string, ElementObject[]>()];

  function leave(element: Branch): void {
    const children = open.pop() as Map<string, ElementObject[]>;
    const { attributeList, name } = element;
    const value = ownValueOf(element);
    const entries: [string, ElementObject | ElementObject[]][] = [];
    for (let index = 0; index < attributeList.length; index += 2)
      entries.push([`@${attributeList[index]}`, attributeList[index + 1]]);
    for (const [key, list] of children) entries.push([key, list.length > 1 || arrays.includes(key) ? list : list[0]]);
    const object = entries.length === 0 ? value : Object.fromEntries(value ? [...entries, ["#text", value]] : entries);

    const siblings = open[open.length - 1];
    if (!siblings.get(name)?.push(object)) siblings.set(name, [object]);
  }

  walk(top, () => open.push(new Map()), leave);
  return open[0].get(top.name)?.[0] ?? null;
}
