// The paths of selectors and fields, Part 1 section 3.11.6.

import { quoted } from "../../util/errors.js";
import { NAME_WITHOUT_COLON } from "../../util/grammar.js";
import type { Name, Namespaces } from "../names.js";
import type { IdentityPath, NameTest } from "../xsd/components.js";

export class BadPath extends Error {}

type Alternative = IdentityPath["alternatives"][number];

const SPACE = "[ \\t\\n\\r]*";
const ANY_DEPTH = new RegExp(`^${SPACE}\\.${SPACE}//`);
const SELF = new RegExp(`^${SPACE}\\.${SPACE}$`);
const AXIS = `(?:(@|attribute${SPACE}::)|child${SPACE}::)${SPACE}`;
const STEP = new RegExp(`^${SPACE}(?:${AXIS})?(?:(${NAME_WITHOUT_COLON}):)?(\\*|${NAME_WITHOUT_COLON})${SPACE}$`);

export function parseIdentityPath(text: string, isField: boolean, namespaces: Namespaces): IdentityPath {
  const bad = (reason: string) => new BadPath(`The ${isField ? "field" : "selector"} ${quoted(text)} ${reason}`);

  function testOf(prefix: string | undefined, local: string): NameTest {
    if (prefix === undefined) return local === "*" ? { uri: null, local: null } : { uri: "", local };
    const uri = namespaces.uriOf(prefix);
    if (uri === null) throw bad(`has the prefix ${quoted(prefix)}, which is not declared`);
    return { uri, local: local === "*" ? null : local };
  }

  function alternativeOf(path: string): Alternative {
    const steps: NameTest[] = [];
    let attribute: NameTest | null = null;
    for (const step of path.replace(ANY_DEPTH, "").split("/")) {
      if (attribute) throw bad("goes on after an attribute");
      if (SELF.test(step)) continue;
      if (step.trim() === "")
        throw bad('lacks a step; a path cannot start or end with "/", and only ".//" may start it');
      const found = STEP.exec(step);
      if (!found) throw bad(`has the step ${quoted(step)}; expected a name, "*", "prefix:*" or "."`);
      const [, isAttribute, prefix, local] = found;
      if (isAttribute && !isField) throw bad("selects an attribute, which only a field may");
      if (isAttribute) attribute = testOf(prefix, local);
      else steps.push(testOf(prefix, local));
    }
    return { isAnyDepth: ANY_DEPTH.test(path), steps, attribute };
  }

  return { text, alternatives: text.split("|").map(alternativeOf) };
}

export const passes = ({ uri, local }: NameTest, name: Name): boolean =>
  (local === null || local === name.local) && (uri === null || uri === name.uri);

/** Whether its steps lead from the open element at the depth `from` to the one at `to`. */
export function leads({ isAnyDepth, steps }: Alternative, open: readonly Name[], from: number, to: number): boolean {
  const first = to - steps.length;
  if (isAnyDepth ? first < from : first !== from) return false;
  for (let index = steps.length - 1; index >= 0; index--)
    if (!passes(steps[index], open[first + 1 + index])) return false;
  return true;
}
