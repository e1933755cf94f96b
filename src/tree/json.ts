// The JSON form of a tree. People store it, so it never changes.

import { badOption } from "../util/errors.js";
import { isObject, TEXTS } from "../util/option-rules.js";
import type { Branch } from "./branch.js";
import { missingDeclarations } from "./lineage.js";
import { DEFAULT_SCOPE } from "./scope.js";
import { plain, type Text } from "./text.js";
import { walk } from "./walk.js";

/** An element as JSON, from `node.toJSON()`. The form is stable, so it can be stored. */
export interface NodeJson {
  /** The qualified name. */
  name: string;
  /** Includes the namespace declarations that the element inherits. */
  attributes: Record<string, string>;
  /** Text and child elements, in document order. */
  content: (string | NodeJson)[];
}

export function toJson(top: Branch): NodeJson {
  const open = [{ content: [] as NodeJson["content"], scope: DEFAULT_SCOPE }];
  const addText = (text: Text | null) =>
    text !== null && plain(text) !== "" && open[open.length - 1].content.push(plain(text));
  walk(
    top,
    (element) => {
      const outer = open[open.length - 1];
      const list = [...missingDeclarations(element, element === top, outer.scope), ...element._attributeList];
      const attributes = Object.fromEntries(
        Array.from({ length: list.length / 2 }, (_, index) => [list[index * 2], list[index * 2 + 1]]),
      );
      const json = { name: element.name, attributes, content: [] };
      outer.content.push(json);
      open.push({ content: json.content, scope: outer.scope.inside(list) });
      addText(element._text);
    },
    (element) => {
      open.pop();
      if (element !== top) addText(element._tail);
    },
  );
  return open[0].content[0] as NodeJson;
}

function check(json: unknown): asserts json is NodeJson {
  const { name, attributes, content } = (isObject(json) ? json : {}) as NodeJson;
  if (typeof name === "string" && TEXTS[1](attributes) && Array.isArray(content)) return;
  throw badOption(
    "Node.fromJSON needs { name, attributes, content } as toJSON gives it, with strings and such objects as the content",
  );
}

export function fillFromJson<Element extends Branch>(top: Element, topJson: unknown): Element {
  const pending: [Element, unknown][] = [[top, topJson]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [element, json] = pair;
    check(json);
    element.name = json.name;
    element._list = Object.entries(json.attributes).flat();
    const scope = element._scope.inside(element._list);
    for (const item of json.content) {
      if (typeof item !== "string") {
        const child = element._spawn("");
        child._scope = scope;
        element._link(child);
        pending.push([child, item]);
      } else if (item !== "") element._addText(item, false);
    }
  }
  return top;
}
