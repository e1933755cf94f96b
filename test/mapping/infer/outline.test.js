import { expect, test } from "vitest";
import { infer, mappingToTypeScript, outline } from "xml-node-stream";

const XML = `<r><a id="1"><t>${"x".repeat(40)}</t></a><a id="2"><t>y</t></a></r>`;

test("an outline is plain data", async () => {
  const t = { name: "t", count: 2, sample: `${"x".repeat(31)}…`, attributes: [], children: [] };
  const a = { name: "a", count: 2, sample: "", attributes: [{ name: "id", count: 2, sample: "1" }], children: [t] };
  const fields = [
    { name: "id", selector: "@id", isList: false },
    { name: "t", selector: "t", isList: false },
  ];
  expect(await outline(XML)).toStrictEqual({
    roots: [{ name: "r", count: 1, sample: "", attributes: [], children: [a] }],
    records: { pattern: "/r/a", fields, hasOtherFields: false },
    isComplete: true,
  });
});

test("limit is a number of elements", async () => {
  expect(await outline(XML, { limit: 3 })).toMatchObject({ roots: [{ children: [{ count: 1 }] }], isComplete: false });
  await expect(outline(XML, { limit: -1 })).rejects.toMatchObject({ code: "ERR_XML_OPTION" });
});

test("an inferred mapping can be had as TypeScript", async () => {
  expect(await mappingToTypeScript(await infer(XML, "a", { strictCounts: true }))).toContain('id: one("@id", integer)');
});
