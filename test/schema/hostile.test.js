import { expect, test } from "vitest";
import { runNode, temporaryFile } from "../support/helpers.js";

const xsd = (body) =>
  `<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">${body}</schema>`;
const holding = (model) => `<element name="r"><complexType>${model}</complexType></element>`;
const matching = (pattern) =>
  `<element name="r"><simpleType><restriction base="string"><pattern value="${pattern}"/></restriction></simpleType></element>`;
const nested = (levels) =>
  levels === 0
    ? '<element name="a" maxOccurs="1000000"/>'
    : `<sequence maxOccurs="1000000">${nested(levels - 1)}</sequence>`;
const group = (name, ...uses) =>
  `<group name="g${name}"><sequence>${uses.map((use) => `<group ref="t:g${use}"/>`).join("")}</sequence></group>`;
const doubling = Array.from({ length: 60 }, (_, level) => group(level, level + 1, level + 1)).join("");
const LAST = '<group name="g60"><sequence><element name="a"/></sequence></group>';

test.each([
  ["nested counts", holding(nested(3)), "<a/>".repeat(100_000), 0, /^$/],
  ["circular groups", holding('<group ref="t:g0"/>') + group(0, 1) + group(1, 0), "", 2, /g[01]/],
  ["groups that double", holding('<group ref="t:g0"/>') + doubling + LAST, "", 2, /more than/],
  ["a file that includes itself", `<include schemaLocation="s.xsd"/>${holding("")}`, "", 0, /^$/],
  ["a pattern that makes others backtrack", matching("(a*)*b"), "a".repeat(4_000_000), 1, /expected/],
  ["nested counts in a pattern", matching("(a{1,1000}){1,1000}"), "a".repeat(1_000_000), 0, /^$/],
])("%s ends in a small heap", async (_, body, content, code, message) => {
  const [schema, xml] = [temporaryFile(xsd(body), "s.xsd"), temporaryFile(`<t:r xmlns:t="urn:t">${content}</t:r>`)];
  const result = await runNode(["--max-old-space-size=96", "dist/cli.mjs", "check", xml, "--schema", schema]);
  expect(result).toMatchObject({ code, stderr: expect.stringMatching(message) });
});
