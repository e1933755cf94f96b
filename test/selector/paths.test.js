import { expect, test } from "vitest";
import { parseSync, Selector } from "../../src/index.js";

const XML = '<r id="r"><a id="a1">x<b id="b1">1</b><a id="a2"><b id="b2"/></a></a><b id="b3">3</b></r>';

test.each([
  ["b", ["b1"]],
  ["*", ["b1", "a2"]],
  [".", ["a1"]],
  ["..", ["r"]],
  ["../..", []],
  ["/r/b", ["b3"]],
  ["/b", []],
  ["//b", ["b1", "b2", "b3"]],
  [".//b", ["b1", "b2"]],
  ["//a//b", ["b1", "b2"]],
  ["../b | b | a/b | b", ["b1", "b2", "b3"]],
  ["text()", ["x"]],
  ["*/text()", ["1", null]],
  ["//b/text()", ["1", null, "3"]],
  ["@id", ["a1"]],
  ["*/@id", ["b1", "a2"]],
  ["@none", []],
])("%s", (text, expected) => {
  const shown = (match) => match?.attr?.("id") ?? match;
  const a = () => parseSync(XML).firstChild;
  expect(a().select(text).map(shown)).toEqual(expected);
  expect(new Selector(text).find(a()).map(shown)).toEqual(expected);
  expect(shown(a().find(new Selector(text)))).toBe(expected[0] ?? null);
});

test("an edit shows in what is selected after it", () => {
  const root = parseSync(XML);
  root.find("a/b").value = "new";
  root.find("a/a").setAttr("id", "changed");
  expect([root.find("a/b/text()"), root.select("a/*/@id")]).toEqual(["new", ["b1", "changed"]]);
});
