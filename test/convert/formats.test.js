// What each format holds, by the command and by the library, from Wasm (simd) and from JavaScript (saxes).
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  bigInteger,
  convert,
  day,
  double,
  integer,
  many,
  mapping,
  Node,
  one,
  optional,
  parseSync,
} from "../../src/index.ts";
import { folderOf } from "../cli/folder.js";
import { query } from "../support/duckdb.js";
import { runNode, temporaryFolder } from "../support/helpers.js";

async function converted(xml, name, options) {
  const path = join(temporaryFolder(), name);
  const warnings = [];
  await convert({ xml }, path, { ...options, onWarning: ({ message }) => warnings.push(message) });
  return { path, text: readFileSync(path, "utf8"), warnings };
}

const attribute = (name, value) =>
  value === null ? "" : ` ${name}="${value.replace(/[&<"\t\r\n]/g, (mark) => `&#${mark.charCodeAt(0)};`)}"`;
const documentOf = (rows) =>
  `<r>${rows.map(([a, b = null]) => `<i${attribute("a", a)}${attribute("b", b)}/>`).join("")}</r>`;
const Pair = mapping("i", { a: optional("@a"), b: optional("@b") });
const columnOf = (converter) => mapping("i", { a: optional("@a", converter) });

describe.each(["simd", "saxes"])("with %s", (backend) => {
  test.each([
    [[null, ""], ',""', '\t""'],
    [["a,b", "a\tb"], '"a,b",a\tb', 'a,b\t"a\tb"'],
    [["=1", "-5"], `"'=1",-5`, `"'=1"\t-5`],
    [["'s", " 's"], `"'s"," 's"`, `"'s"\t" 's"`],
    [["it's", 'a"b'], `it's,"a""b"`, `it's\t"a""b"`],
    [["#1", "#2"], '"#1",#2', '"#1"\t#2'],
    [["\\.", "\\."], '"\\.",\\.', '"\\."\t\\.'],
  ])("the cells %j are written as %j", async (row, csv, tsv) => {
    const options = { backend, mapping: Pair };
    expect((await converted(documentOf([row]), "o.csv", options)).text).toBe(`a,b\n${csv}\n`);
    expect((await converted(documentOf([row]), "o.tsv", options)).text).toBe(`a\tb\n${tsv}\n`);
  });

  test("a row whose only cell is null is an empty line", async () => {
    const { path, text } = await converted(documentOf([["x"], [null], [""], [null]]), "o.csv", {
      backend,
      mapping: columnOf(),
    });
    expect(text).toBe('a\nx\n\n""\n\n');
    expect(await query(`from read_csv('${path}', allow_quoted_nulls = false)`)).toEqual(
      ["x", null, "", null].map((a) => ({ a })),
    );
  });

  test("a warning counts the escaped cells, with the header's", async () => {
    const xml = documentOf([
      ["=1", "+49 30"],
      ["-5", "@x"],
    ]);
    const options = { backend, mapping: mapping("i", { "@a": one("@a"), b: one("@b") }) };
    expect((await converted(xml, "o.csv", options)).warnings).toEqual([
      expect.stringMatching(/^4 cells.*escapeFormulas/),
    ]);
    expect(await converted(xml, "o.csv", { ...options, escapeFormulas: false })).toMatchObject({
      text: "@a,b\n=1,+49 30\n-5,@x\n",
      warnings: [],
    });
  });

  test.each([
    [double, "-INF"],
    [day, "-0044-03-15"],
    [() => -Infinity, "-INF"],
  ])("a typed value is never escaped (%#)", async (converter, value) => {
    expect(await converted(documentOf([[value]]), "o.csv", { backend, mapping: columnOf(converter) })).toMatchObject({
      text: `a\n${value}\n`,
      warnings: [],
    });
  });

  test.each([
    [bigInteger, ["9007199254740993", "1234567890123456789"], 1],
    [bigInteger, ["9007199254740992", "1000000000000000000"], 0],
    [double, ["0.30000000000000004", "1.50000000000000000"], 0],
    [double, ["0.12345678901234567891"], 1],
    [BigInt, ["9007199254740993"], 1],
    [undefined, ["9007199254740993"], 0],
  ])("NDJSON warns once of digits that JSON.parse changes (%#)", async (converter, values, count) => {
    const xml = documentOf(values.map((value) => [value]));
    const options = { backend, mapping: columnOf(converter) };
    const { text, warnings } = await converted(xml, "o.ndjson", options);
    expect(text.match(/[\d.]+/g)).toEqual(values);
    expect(warnings).toEqual(Array(count).fill(expect.stringContaining(values[0])));
    expect((await converted(xml, "o.csv", options)).warnings).toEqual([]);
  });

  test("TSV has tabs for an absent struct, and quotes a list only for its quotes", async () => {
    const fields = { s: optional("s", Pair), n: many("n", integer), t: many("t") };
    const { text } = await converted("<i><n>1</n><n>2</n><t>x</t></i>", "o.tsv", {
      backend,
      mapping: mapping("i", fields),
    });
    expect(text).toBe('s.a\ts.b\tn\tt\n\t\t[1,2]\t"[""x""]"\n');
  });
});

test.each(["csv", "tsv"])(
  "%s is the same from both commands and both printers, and DuckDB reads it back",
  async (format) => {
    const cell = fc.option(fc.string({ unit: fc.constantFrom(..."a1 ,\t\n\"'#\\.=-é"), maxLength: 3 }));
    const rows = fc.sample(fc.tuple(cell, cell), { seed: 20, numRuns: 3000 });
    const xml = documentOf(rows);
    const { text, warnings } = await converted(xml, `o.${format}`, { mapping: Pair });
    expect(await converted(xml, `o.${format}`, { mapping: Pair, backend: "saxes" })).toMatchObject({ text, warnings });
    const { cli } = folderOf({ "in.xml": xml });
    for (const backend of ["simd", "saxes"]) {
      const { stdout, stderr } = await cli(`extract in.xml i -f @a -f @b --format ${format} --backend ${backend}`);
      expect(stdout).toBe(text);
      expect(stderr).toMatch(new RegExp(`^warning: ${parseInt(warnings[0], 10)} cells.*--no-escape-formulas.*\n$`));
    }
    const { path } = await converted(xml, `o.${format}`, { mapping: Pair, escapeFormulas: false });
    expect(await query(`from read_csv('${path}', allow_quoted_nulls = false)`)).toEqual(
      rows.map(([a, b]) => ({ a, b })),
    );
  },
);

test.each(["convert in.xml -r i", "extract in.xml i -f @a -f @b"])(
  "%s counts escaped cells over threads and resumed runs",
  async (command) => {
    const xml = documentOf(
      Array.from({ length: 60_000 }, (_, index) => [`=${index}`, index === 50_000 ? "\u0001" : "x"]),
    );
    const { cli } = folderOf({ "in.xml": xml, "a.json": JSON.stringify(Pair) });
    const line = `${command.replace("-r i", "-m a.json")} -o o.csv`;
    expect((await cli(`${line} --resume`)).code).toBe(1);
    expect((await cli(`${line} --resume --rejects bad.ndjson`)).stderr).toMatch(/warning: 59999 cells/);
    expect((await cli(`${line} -j 2 --rejects bad.ndjson`)).stderr).toMatch(/warning: 59999 cells/);
  },
);

test("the command's warning of long numbers names --text", async () => {
  const { cli } = folderOf({ "in.xml": documentOf([["9007199254740993"], ["9007199254740995"]]) });
  for (const flags of ["", " -j 2"])
    expect((await cli(`convert in.xml${flags}`)).stderr.match(/warning.*--text/g)).toHaveLength(1);
  expect((await cli("convert in.xml --text")).stderr).not.toMatch(/warning/);
});

describe("suffixes", () => {
  test.each(["o.xlsx", "o.AVRO", "o.orc", "o.csv.lz4", "o.tar.gz"])(
    "%s is refused, unless a format is given",
    async (name) => {
      await expect(converted("<r><i/></r>", name, {})).rejects.toMatchObject({ code: "ERR_XML_OPTION" });
      await converted("<r><i/></r>", name, { format: "csv" });
    },
  );

  test.each(["convert in.xml -r i", "extract in.xml i -f @a"])(
    "%s refuses one too, and leaves no file",
    async (command) => {
      const { cli, cwd, read } = folderOf({ "in.xml": documentOf([["x"]]) });
      for (const flags of ["", " --resume"])
        expect(await cli(`${command} -o o.xlsx${flags}`)).toMatchObject({
          code: 2,
          stderr: expect.stringMatching(/\.xlsx.*--format/),
        });
      expect(readdirSync(cwd)).toEqual(["in.xml"]);
      await cli(`${command} -o o.xlsx --format csv`);
      expect(read("o.xlsx")).toBe("a\nx\n");
    },
  );

  test.each([
    ["convert in.xml -m a.json", "o.tsv"],
    ["extract in.xml i -f @a -f @b", "o.xlsx"],
  ])("%s goes on with NDJSON that was begun in %s", async (command, name) => {
    const xml = documentOf(Array.from({ length: 60_000 }, (_, index) => ["x", index === 50_000 ? "\u0001" : "y"]));
    const { cli, cwd, linesOf } = folderOf({ "in.xml": xml, "a.json": JSON.stringify(Pair) });
    await cli(`${command} -o ${name} --resume --format ndjson`);
    expect(existsSync(join(cwd, `${name}.checkpoint`))).toBe(true);
    expect((await cli(`${command} -o ${name} --resume --rejects bad.ndjson`)).stderr).toMatch(/goes on as NDJSON/);
    expect(linesOf(name)).toHaveLength(59_999);
  });
});

describe("repeated flags", () => {
  const cli = (line) => folderOf({ "in.xml": '<o><node id="1"/><way id="2"/><rel/></o>' }).cli(line);

  test.each(["convert", "infer"])("several -r of %s form a union", async (command) => {
    const result = await cli(`${command} in.xml -r node -r way`);
    expect(result.stdout).toMatch(/node.*way/s);
    expect(result.stdout).not.toMatch(/rel/);
  });

  test.each(["-o", "--rejects", "-m", "--dtd", "--entry"])("a second %s is refused", async (flag) => {
    expect(await cli(`convert in.xml ${flag} a ${flag} b`)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/only once/),
    });
  });
});

describe("extreme records", () => {
  const DEPTH = 9990;
  const deep = `<i>${"<a>".repeat(DEPTH)}x${"</a>".repeat(DEPTH)}</i>`;
  const deepJson = `${'{"a":'.repeat(DEPTH)}"x"${"}".repeat(DEPTH)}`;

  test("one as deep as the limit allows is printed", async () => {
    const { cli } = folderOf({ "in.xml": `<r>${deep}<i>2</i></r>` });
    expect((await cli("extract in.xml i")).stdout).toBe(`${deepJson}\n"2"\n`);
    expect((await cli("extract in.xml i --format xml")).stdout).toContain(deep);
    const Whole = mapping("i", { all: one(".", { pattern: Pair.pattern, read: (node) => node.toObject() }) });
    expect((await converted(deep, "o.ndjson", { mapping: Whole })).text).toBe(`{"all":${deepJson}}\n`);
    expect(Node.fromJSON(parseSync(deep).toJSON()).toXml()).toBe(deep);
  });

  test("a value that holds itself is refused", async () => {
    const loop = [];
    loop.push(loop);
    await expect(converted(documentOf([["x"]]), "o.ndjson", { mapping: columnOf(() => loop) })).rejects.toThrow(
      /holds itself/,
    );
  });

  const COUNT = 3_000_000;
  test.each([
    ["csv", `<![CDATA[${'a"'.repeat(COUNT)}]]>`, `i\n"${'a""'.repeat(COUNT)}"\n`],
    ["ndjson", "a\u007f".repeat(COUNT), `{"i":"${"a\\u007f".repeat(COUNT)}"}\n`],
    ["xml", "a>".repeat(COUNT), `<i><i>${"a&gt;".repeat(COUNT)}</i></i>`],
  ])("millions of escapes in %s fit a small heap", async (format, text, expected) => {
    const cwd = temporaryFolder();
    writeFileSync(join(cwd, "in.xml"), `<i>${text}</i>`);
    const words = `extract in.xml i -f i=. -o out --format ${format}`.split(" ");
    expect((await runNode(["--max-old-space-size=96", resolve("dist/cli.mjs"), ...words], { cwd })).code).toBe(0);
    expect(readFileSync(join(cwd, "out"), "utf8").includes(expected)).toBe(true);
  });
});
