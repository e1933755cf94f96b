import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { DuckDBInstance } from "@duckdb/node-api";
import { afterEach, expect, test, vi } from "vitest";
import { bigInteger, convert, mapping, one } from "../../dist/index.mjs";
import { folderOf } from "../cli/folder.js";
import { temporaryFolder } from "../support/helpers.js";

const SHOP = '<shop day="1"><head><a/></head><p id="1"><t>é</t><t>b</t></p><p id="2"><v c="x">1.50</v></p></shop>';
const LINES = '{"id":1,"t":["é","b"],"v":null}\n{"id":2,"t":[],"v":{"c":"x","value":1.50}}\n';

async function converted(source, options, name = "rows.ndjson") {
  const path = join(temporaryFolder(), name);
  return { ...(await convert(source, path, options)), path, text: readFileSync(path, "utf8") };
}

async function query(sql) {
  const database = await (await DuckDBInstance.create()).connect();
  return (await database.runAndReadAll(sql)).getRowsJson();
}

afterEach(() => vi.unstubAllEnvs());

test("it writes each format, by the suffix", async () => {
  const summary = { rows: 2, columns: 3, pattern: "p", outside: { head: 1, "shop/@day": 1 } };
  expect(await converted(SHOP, { pattern: "p" })).toMatchObject({ ...summary, text: LINES });
  const text = 'id,t,v.c,v.value\n1,"[""é"",""b""]",,\n2,[],x,1.50\n';
  expect(await converted(SHOP, { pattern: "p" }, "a.csv")).toMatchObject({ ...summary, columns: 4, text });
  const { path } = await converted(SHOP, { pattern: "p" }, "a.parquet");
  expect(await query(`select id, t, v.value from '${path}'`)).toEqual([
    ["1", ["é", "b"], null],
    ["2", [], "1.50"],
  ]);
});

const declared = `<?xml version="1.0" encoding="ISO-8859-1"?>${SHOP}`;
const headers = { "content-type": "text/xml; charset=ISO-8859-1" };
test.each([
  ["a Node stream", () => Readable.from([gzipSync(SHOP)])],
  ["strings, whatever they declare", () => declared[Symbol.iterator]()],
  ["a Response with a charset", () => new Response(Buffer.from(SHOP, "latin1"), { headers })],
])("%s is spooled, and no file stays", async (_, open) => {
  const [folder, path] = [temporaryFolder(), join(temporaryFolder(), "rows.ndjson")];
  vi.stubEnv("TMPDIR", folder);
  await convert(open(), path, { pattern: "p" });
  expect([readFileSync(path, "utf8"), readdirSync(folder)]).toEqual([LINES, []]);
});

test("a stream that fails leaves no file", async () => {
  const folder = temporaryFolder();
  vi.stubEnv("TMPDIR", folder);
  async function* failing() {
    yield "<r><a>1</a>";
    throw new Error("cut off");
  }
  await expect(convert(failing(), join(folder, "a.csv"))).rejects.toThrow("cut off");
  expect(readdirSync(folder)).toEqual([]);
});

test("what lies outside is bounded, and does not depend on where chunks end", async () => {
  const xml = `<r xmlns:a="u">${'<g n="1">some words<h><i>x</i></h><p>1</p> <p>2</p>more<p>3</p></g><g n="2"><h/></g>'.repeat(50)}</r>`;
  const P = mapping("p", { value: one(".") });
  for (const source of [xml, xml.match(/.{1,7}/g)])
    expect((await converted(source, { mapping: P })).outside).toEqual({ h: 50, g: 50, "g/@n": 50, "g/text()": 100 });
  const names = Array.from({ length: 100 }, (_, index) => `<n${index}/><p>1</p>`).join("");
  const { outside } = await converted(`<r>${names}</r>`, { mapping: P });
  expect([Object.keys(outside).length, outside["*"]]).toEqual([21, 80]);
});

test("what a broken record holds does not lie outside", async () => {
  const xml = "<r>\n <head/>\n <i><a>1</a></i>\n <a>2</a></i>\n <i><a>3</a></i>\n</r>";
  const { rows, rejected, outside } = await converted(xml, { pattern: "/r/i", onBroken() {} });
  expect([rows, rejected, outside]).toEqual([2, 1, { head: 1 }]);
});

test("a value that Parquet cannot hold is an invalid record", async () => {
  const refused = [];
  const options = { mapping: mapping("p", { n: one(".", bigInteger) }), onInvalid: ({ line }) => refused.push(line) };
  const { path, rows } = await converted(`<r><p>1</p>\n<p>${"9".repeat(50)}</p><p>3</p></r>`, options, "a.parquet");
  expect([rows, refused, await query(`from '${path}'`)]).toEqual([2, [2], [["1"], ["3"]]]);
});

test("options that contradict each other are refused", async () => {
  await expect(converted(SHOP, { mapping: mapping("p", {}), pattern: "p" })).rejects.toThrow("its own pattern");
  await expect(converted(SHOP, { mapping: {} })).rejects.toThrow("`mapping` must be");
});

test("the command reads standard input, and says what it did", async () => {
  const { stdout, stderr } = await folderOf().cli("convert - -r p", SHOP);
  expect([stdout, stderr]).toEqual([
    LINES,
    "Wrote 2 rows of 3 columns, from the records p\nOutside the records, and not written: head (1), shop/@day (1)\n",
  ]);
});

test.each(["", " -j 2"])("a saved mapping refuses what it has no place for%s", async (jobs) => {
  const { stdout } = await folderOf({ "a.xml": SHOP }).cli("infer a.xml -r p");
  const { cli, cwd, linesOf } = folderOf({ "m.json": stdout, "b.xml": '<r><p id="3"/><p id="4"><new/></p></r>' });
  const failed = await cli(`convert b.xml -m m.json -o o.parquet${jobs}`);
  expect([failed.code, failed.stderr.includes("new"), readdirSync(cwd).length]).toEqual([1, true, 2]);
  await cli(`convert b.xml -m m.json -o o.parquet --rejects bad.ndjson${jobs}`);
  expect([await query(`select id from '${cwd}/o.parquet'`), linesOf("bad.ndjson").length]).toEqual([[["3"]], 1]);
});

test("threads and a resumed run give the same rows and summary", async () => {
  const group = (_, index) => `<g n="1"><h/>${`<p id="${index}"><t>${"x".repeat(200)}</t></p>`.repeat(10)}</g>`;
  const xml = `<r>${Array.from({ length: 2500 }, group).join("")}<p id="1"><t>a</t></p></r>`;
  const { cli, cwd, read } = folderOf({ "a.xml": xml });
  const { stderr } = await cli("convert a.xml -r p -o whole.csv");
  expect(stderr).toMatch(/25,001 rows.*h \(2,500\), g\/@n \(2,500\)/s);
  expect((await cli("convert a.xml -r p -o threads.csv -j 2")).stderr).toBe(stderr);
  const { stdout } = await cli("infer a.xml -r p");
  const later = folderOf({ "m.json": stdout, "a.xml": xml.replace("</r>", '<p id="x"/></r>') });
  const line = "convert a.xml -m m.json -o resumed.csv --resume";
  expect([(await later.cli(line)).code, existsSync(join(later.cwd, "resumed.csv.checkpoint"))]).toEqual([1, true]);
  expect((await later.cli(`${line} --rejects bad.ndjson`)).stderr).toContain(stderr);
  expect(new Set([read("whole.csv"), read("threads.csv"), later.read("resumed.csv")]).size).toBe(1);

  // The output outgrows a limit on the size of files, after the mapping was inferred.
  if (process.platform === "win32") return;
  const own = "convert a.xml -r p -o inferred.csv --resume";
  spawnSync("bash", ["-c", `ulimit -f 1000; "$0" "$1" ${own}`, process.execPath, join(process.cwd(), "dist/cli.mjs")], {
    cwd,
  });
  expect(JSON.parse(read("inferred.csv.checkpoint")).checkpoint.findings.mapping).toEqual(JSON.parse(stdout));
  expect([(await cli(own)).stderr, read("inferred.csv") === read("whole.csv")]).toEqual([stderr, true]);
}, 30_000);

test("extract writes its fields as Parquet", async () => {
  const { cli, cwd } = folderOf({ "a.xml": SHOP });
  await cli("extract a.xml p -f t[]=t -f 1=@id -o a.parquet");
  expect(await query(`from '${cwd}/a.parquet'`)).toEqual([
    [["é", "b"], "1"],
    [[], "2"],
  ]);
});

test.each([
  ["convert a.xml -o a.parquet --resume", "cannot go on with Parquet"],
  ["extract a.xml p -f t -o a.parquet --resume", "cannot go on with Parquet"],
  ["extract a.xml p --format parquet", "needs its columns"],
  ["convert a.xml -m a.xml", "needs a mapping in JSON"],
  ["convert a.xml -m m.json -r p", "leave out -r"],
  ["convert a.xml -o b.xml", "not XML"],
])("%s is refused", async (line, reason) => {
  const { cli, cwd } = folderOf({ "a.xml": SHOP });
  expect([await cli(line), readdirSync(cwd)]).toMatchObject([
    { code: 2, stderr: expect.stringContaining(reason) },
    ["a.xml"],
  ]);
});
