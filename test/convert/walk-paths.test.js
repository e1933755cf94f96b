// The walk in Wasm beside the slow path, on the fields and whole records of `extract`.
import fc from "fast-check";
import { expect, test } from "vitest";
import { objectWriter } from "../../src/convert/rows/index.ts";
import { many, mapping, optional, Selector } from "../../src/index.ts";
import { folderOf } from "../cli/folder.js";
import { document, options, pick } from "../support/records.js";
import { comparePaths, compareRows } from "../support/two-paths.js";

const PATHS =
  ". a b é p:a * a/b */a a[1] *[2] .//a .//* a//b .//a[1] self::r self::a *[not(self::a)] descendant::p:a a[@k='x'] *[@k='🚲'] *[1]/*[1]".split(
    " ",
  );
const field = fc.tuple(
  pick("[]", "[]", ""),
  pick(...PATHS),
  pick("", "", "/text()", "/@k", "/@é", "/@xmlns", "/@xml:lang"),
);
const fields = fc.array(field, { minLength: 1, maxLength: 3 });
/** With null for fields, the records are whole. */
function compare(xml, fields, settings = {}) {
  if (!fields) return comparePaths(xml, () => objectWriter(new Selector("r")), settings);
  const entries = fields.map(([list, path, end], index) => [`f${index}`, (list ? many : optional)(path + end)]);
  return compareRows(xml, mapping("r", Object.fromEntries(entries)), "ndjson", settings);
}

test.each([
  ["fields", fields],
  ["whole records", fc.constant(null)],
])("for %s, the walk gives the slow path's bytes, and takes most records", async (_, wanted) => {
  const tally = { taken: 0, rows: 0 };
  await fc.assert(
    fc.asyncProperty(document, wanted, options, async (xml, fields, settings) => {
      const result = await compare(xml, fields, settings);
      for (const key in tally) tally[key] += result[key];
    }),
    { seed: 13, numRuns: 400 },
  );
  expect(tally.taken).toBeGreaterThan(2 * tally.rows);
});

const FORMS = [
  null,
  [
    ["", ".", ""],
    ["[]", ".//a", ""],
  ],
];
const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join("");

test.each([
  ["deep nesting", `<r>${"<a>".repeat(250)}x${"</a>".repeat(250)}</r>`],
  ["many children", `<r>${"<a/>".repeat(9000)}</r>`],
  ["output many times its input", `<r><a>${"\u007f".repeat(9000)}</a></r>`.repeat(20)],
  ["more output than there is room for", `<r><a>${"\u007f".repeat(40_000)}</a></r>`],
  ["long text in pieces", `<r><a>${"<![CDATA[x]]>".padEnd(999, "y").repeat(80)}</a></r>`],
  ["ever new names", numbered(20_000, (index) => `<r><n${index}>x</n${index}><a>y</a></r>`)],
  ["controls of XML 1.1", `<r><a>${numbered(31, (index) => `&#${index + 1};`)}</a></r>`, '<?xml version="1.1"?>'],
  ["records in an entity", "&e;&e;", '<!DOCTYPE d [<!ENTITY e "<r><a>x</a></r>">]>'],
  ["mended faults", "<r k='<'><a>B&B < c</a></r>", "", { recover: true }],
  ["another backend", "<r><a>x</a></r>", "", { backend: "saxes" }],
])("the bytes are the same with %s", async (_, records, prolog = "", settings = {}) => {
  const xml = `${prolog}<d><r><a>1</a></r>${records}<r><a>2</a></r></d>`;
  for (const form of FORMS) {
    const { taken, rows } = await compare(xml, form, settings);
    expect([taken > 1, taken + rows > 2]).toEqual([true, true]);
  }
});

test("the command keeps order, limits and documents apart where Wasm prints", async () => {
  const record = (index) => (index % 7 === 3 ? '<r><a xsi:nil="true"/></r>' : `<r><a>${index}</a></r>`);
  const lines = (count) => numbered(count, (index) => `{"a":${index % 7 === 3 ? null : `"${index}"`}}\n`);
  const { cli } = folderOf({
    "long.xml": `<d>${numbered(20_000, record)}</d>`,
    "bad.xml": `<d>${numbered(6, record)}<r><a/><a/></r></d>`,
    "many/1.xml": '<d><r k="1"/><r/></d>',
    "many/2.xml": '<!DOCTYPE d [<!ATTLIST r k CDATA "2">]><d><r/></d>',
    "many/3.xml": '<e j=""><r/><r k="3"/></e>',
  });
  const [whole, threaded, limited, failed, many] = await Promise.all(
    [
      "long.xml r -f a",
      "long.xml r -f a -j 2",
      "bad.xml r -f a -n 6",
      "bad.xml r -f a",
      "many r -f @k --format csv",
    ].map((line) => cli(`extract ${line}`)),
  );
  expect(whole).toMatchObject({ stdout: lines(20_000), stderr: "" });
  expect(threaded).toMatchObject({ stdout: lines(20_000), stderr: "" });
  expect(limited).toMatchObject({ stdout: lines(6), stderr: "" });
  expect(failed).toMatchObject({ stdout: lines(6), stderr: expect.stringContaining("has 2 matches") });
  expect(many.stdout).toBe("k\n1\n\n2\n\n3\n");
});
