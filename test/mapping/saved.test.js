import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { infer, many, mapping, mappingFromJSON, one, stream } from "../../src/index.js";
import { typeScriptOf } from "../../src/mapping/typescript.js";
import { collect, temporaryFolder, thrownBy } from "../support/helpers.js";

const VERSION_1 = JSON.parse(readFileSync("test/mapping/fixtures/version-1.json", "utf8"));
const ORDER = `<order id="9007199254740993" paid="true"><due>2026-03-01</due><sent>2026-03-02T10:00:00Z</sent>
  <total>10.50</total><rate xmlns="urn:tax">0.2</rate><tag>a</tag><tag>b</tag><note>a <b>c</b></note><extra x="1"/>
  <line count="2">5.25</line><parcels><box xmlns="urn:box" kg="1e3"/><letter/></parcels></order>`;

test("a mapping of version 1 is read, and saved as it was", async () => {
  const Order = mappingFromJSON(VERSION_1);
  expect(Order.isExhaustive).toBe(true);
  expect(JSON.parse(JSON.stringify(Order))).toEqual(VERSION_1);
  expect(await collect(stream(ORDER, Order))).toEqual([
    {
      id: 9007199254740993n,
      paid: true,
      due: new Date("2026-03-01"),
      sent: new Date("2026-03-02T10:00:00Z"),
      total: "10.50",
      tax: 0.2,
      tags: ["a", "b"],
      note: "a <b>c</b>",
      extra: '<extra x="1"/>',
      lines: [{ count: 2, price: 5.25 }],
      parcels: [
        { kind: "box", value: { weight: 1000 } },
        { kind: "letter", value: {} },
      ],
    },
  ]);
});

test("a converter of one's own cannot be saved", () => {
  const Own = mapping("a", { list: many("b", mapping("b", { size: one(".", Number) })) });
  expect(() => JSON.stringify(Own)).toThrow('The field "list.size" has a converter of your own');
});

const FIELD = { key: "a", count: "one", selector: "a" };
const saved = (...fields) => ({ version: 1, pattern: "r", fields: fields.map((field) => ({ ...FIELD, ...field })) });
const endless = { pattern: "a", fields: [] };
endless.fields.push({ ...FIELD, mapping: endless });

test.each([
  [null, "wrong: it must be an object"],
  [JSON.stringify(saved()), "an object, not a string"],
  [{}, "at version: it must be 1"],
  [{ ...saved(), version: 2, more: 1 }, "at version: it must be 1; a later one"],
  [{ ...saved(), pattern: "a[" }, "at pattern: "],
  [{ ...saved(), pattern: "count(a)" }, "at pattern: "],
  [{ ...saved(), fields: {} }, "at fields: it must be an array"],
  [{ ...saved(), fields: [null] }, "at fields[0]: it must be an object"],
  [{ ...saved(), exhaustive: "no" }, 'at exhaustive: it must be true, false or "values"'],
  [{ ...saved(), "\u001b[2J": 1 }, 'no member "\\u001b[2J"'],
  [JSON.parse('{"version":1,"pattern":"r","fields":[],"__proto__":{}}'), 'no member "__proto__"'],
  [saved({}, {}), 'at fields[1].key: an earlier field has the key "a"'],
  [saved({ key: undefined }), "at fields[0].key: it must be a string"],
  [saved({ count: "constructor" }), "at fields[0].count: "],
  [saved({ type: "toString" }), "at fields[0].type: "],
  [saved({ selector: "a//" }), "at fields[0].selector: "],
  [saved({ namespaces: { p: 1 } }), "at fields[0].namespaces: "],
  [saved({ type: "fixed" }), "at fields[0].scale: "],
  [saved({ type: "fixed", scale: "2); run(" }), "at fields[0].scale: "],
  [saved({ type: "integer", scale: 2 }), "at fields[0].scale: only"],
  [saved({ type: "integer", mapping: {} }), "at fields[0]: it can have only one of"],
  [saved({ mapping: { pattern: "a", fields: [{}] } }), "at fields[0].mapping.fields[0].key: "],
  [saved({ kinds: {} }), "at fields[0].kinds: "],
  [saved({ kinds: { b: 1 } }), 'at fields[0].kinds["b"]: it must be an object'],
  [saved({ mapping: endless }), "more than 100 levels"],
])("wrong JSON is rejected with its position: %#", (json, message) => {
  for (const use of [mappingFromJSON, typeScriptOf])
    expect(thrownBy(() => use(json))).toMatchObject({ name: "XmlError", message: expect.stringContaining(message) });
});

test("the TypeScript is what a person would write", () => {
  const Name = mapping("*", { lang: one("@lang") });
  const Book = mapping(
    "shop/book",
    { title: one("title", Name), "a-b": many('*[. = "x"]', Name) },
    { exhaustive: true },
  );
  expect(typeScriptOf(Book.toJSON())).toBe(`import { many, mapping, one, type Row } from "xml-node-stream";

const Title = mapping("*", {
  lang: one("@lang"),
});

export const Book = mapping("shop/book", {
  title: one("title", Title),
  "a-b": many('*[. = "x"]', Title),
}, { exhaustive: true });

export type Book = Row<typeof Book>;

export default Book;
`);
});

const ODD_TEXTS = ["__proto__", "class", "*/", "`$" + "{a}`", "\u2028", "\u202e\u009b", "\\", '"', "'", "\n", "", "1"];
const ODD_NAMES = "__proto__ constructor class default mapping one Row Selector date größe 書 a-b a.b p:q a:b:c".split(
  " ",
);

test("the TypeScript compiles under strict and gives the same rows, whatever the names", async () => {
  const named = ODD_NAMES.map((name, index) => `<${name} ${name}="1" n${index}="x">1.5</${name}>`).join("");
  const oddNames = `<all xmlns:p="urn:p"><row>${named}</row><row/></all>`;
  const oddFields = ODD_TEXTS.map((text) => ({
    key: text,
    count: "many",
    selector: text === '"' ? `a[. != '"']` : `a[. != "${text}"]`,
    namespaces: { [text || "p"]: text },
    kinds: { [text]: { pattern: "a", fields: [{ key: text, count: "one", selector: "." }] } },
  }));
  const cases = [
    [VERSION_1, ORDER],
    [(await infer(oddNames, "row", { strictCounts: true })).toJSON(), oddNames],
    [saved(...oddFields), "<r><a>*/</a><a>\u2028</a><a>\\</a></r>"],
  ];

  const folder = temporaryFolder();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(resolve("."), join(folder, "node_modules/xml-node-stream"));
  symlinkSync(resolve("node_modules/@types"), join(folder, "node_modules/@types"));
  const compilerOptions = {
    strict: true,
    noUnusedLocals: true,
    module: "NodeNext",
    types: ["node"],
    skipLibCheck: true,
  };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  for (const [index, [json]] of cases.entries()) {
    expect(typeScriptOf(json)).not.toMatch(/[\u2028\u202e\u009b]/);
    writeFileSync(join(folder, `${index}.mts`), typeScriptOf(json));
  }
  const run = (...args) => spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
  expect(run(resolve("node_modules/typescript/bin/tsc"))).toMatchObject({ stdout: "", status: 0 });

  const shown = (_, value) => (typeof value === "bigint" ? `${value}n` : value);
  for (const [index, [json, xml]] of cases.entries()) {
    const script = `import { stream } from "xml-node-stream"; import Printed from "./${index}.mjs"; const rows = [];
      for await (const row of stream(process.argv[1], Printed)) rows.push(row);
      console.log(JSON.stringify([Printed, rows], ${shown}));`;
    const expected = [mappingFromJSON(json), await collect(stream(xml, mappingFromJSON(json)))];
    expect(expected[1]).not.toEqual([]);
    expect(run("--input-type=module", "-e", script, xml).stdout).toBe(`${JSON.stringify(expected, shown)}\n`);
  }
});
