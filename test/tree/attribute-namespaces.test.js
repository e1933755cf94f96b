import { describe, expect, test } from "vitest";
import { parseSync, rewrite, Selector, SUPPORTED_BACKENDS, stream } from "../../src/index.js";
import { collect } from "../support/helpers.js";

const namespaces = { x: "urn:x", "": "urn:x" };
const OPEN = '<r xmlns:p="urn:x" xmlns:x="urn:other">';

describe.each([
  ["packed", (tag) => parseSync(`${OPEN}${tag}</r>`, { namespaces }).firstChild],
  ["built", (tag) => parseSync(`${OPEN}${tag}</r>`, () => {}, { namespaces }).firstChild],
])("on a %s node", (_, read) => {
  test.each([
    ['<a p:k="1"/>', "x:k", "1"],
    ['<a p:k="1"/>', "p:k", "1"],
    ['<a p:k="1"/>', "k", null],
    ['<a p:k="1"/>', "y:k", null],
    ['<a p:k="1" x:k="2"/>', "x:k", "2"],
    ['<a k="p:k" xmlns="urn:x"/>', "x:k", null],
    ['<a p:k="1" xmlns:p="urn:else" q:k="" xmlns:q="urn:x"/>', "x:k", ""],
  ])("in %s, attr(%j) is %j", (tag, name, value) => {
    expect(read(tag).attr(name)).toBe(value);
  });

  test("setAttr and removeAttr mean the attribute that attr gives", () => {
    const node = read('<a p:k="1" p:l="2"/>');
    node.setAttr("x:k", "3");
    node.removeAttr("x:l");
    node.setAttr("x:m", "4");
    expect({ ...node.attributes }).toEqual({ "p:k": "3", "x:m": "4" });
  });

  test("equals, and a selector with its own namespaces, are not swayed", () => {
    const node = read('<a p:k="1"/>');
    expect(read('<a x:k="1"/>').equals(node)).toBe(false);
    expect(node.select(new Selector("@x:k", { namespaces: { y: "urn:y" } }))).toEqual([]);
  });
});

test.each(SUPPORTED_BACKENDS)("on %s, a released record's attr follows the namespaces", async (backend) => {
  const records = await collect(stream(`${OPEN}<a p:k="1"/></r>`, "/*/*", { namespaces, backend }));
  records[0].release();
  expect(records[0].attr("x:k")).toBe("1");
});

test("rewrite removes an attribute although another then answers to its name", async () => {
  const written = [];
  const out = new WritableStream({ write: (bytes) => void written.push(Buffer.from(bytes)) });
  await rewrite(`${OPEN}<a p:k="1" x:k="2"/></r>`, out, { "/*/*": (node) => node.removeAttr("x:k") }, { namespaces });
  expect(Buffer.concat(written).toString()).toBe(`${OPEN}<a p:k="1"/></r>`);
});
