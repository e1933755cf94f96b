import { inspect } from "node:util";
import { expect, test } from "vitest";
import { parseSync } from "../../src/index.js";

const XML = '<r a="1">one<b>two</b>three<c/></r>';
const TEMPTING = "text tail next previous first last up line column offset list order rank link scope flags".split(" ");
const FORMS = [
  ["packed", () => parseSync(XML)],
  ["built", () => parseSync(XML, () => {})],
];

test.each(FORMS)("a %s node has nothing under names that callers might try", (_, read) => {
  const root = read();
  expect(TEMPTING.filter((name) => name in root || name in root.firstChild)).toEqual([]);
  expect(
    Object.keys(root)
      .filter((key) => !key.startsWith("_"))
      .sort(),
  ).toEqual(["name", "pack"]);
});

test.each(FORMS)("a caller's own properties leave a %s tree alone", (_, read) => {
  const root = read();
  const shown = () => [root.toXml(), JSON.stringify(root), inspect(root), root.position, root.selectText("*")];
  const before = shown();
  for (const node of root.traverse()) for (const name of TEMPTING) node[name] = "mine";
  expect(shown()).toEqual(before);
});
