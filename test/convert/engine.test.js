import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { convert, integer, mapping, one, withoutOutput } from "xml-node-stream";
import { query } from "../support/duckdb.js";
import { chunks, temporaryFolder } from "../support/helpers.js";

const N = mapping("a", { n: one("n", integer) });
const record = (n) => `<a><n>${n}</n></a>\n`;
const records = (count, make = record) => Array.from({ length: count }, (_, index) => make(index)).join("");

function folderWith(xml) {
  const folder = temporaryFolder();
  const at = (name) => join(folder, name);
  writeFileSync(at("in.xml"), xml);
  return { folder, at, source: at("in.xml"), read: (name) => readFileSync(at(name), "utf8") };
}

async function converted(source, options) {
  const target = new PassThrough();
  const [result, output] = await Promise.all([convert(source, target, options), text(target)]);
  return { ...result, output };
}

test.each([
  [{ fields: ["b=n", "1=@id", "all[]=n"] }, '{"b":"7","1":"x","all":["7"]}\n'],
  [{ fields: ["n"], format: "csv" }, "n\n7\n"],
  [{ fields: ["m=n"], format: "xml" }, "<records>\n<a><m>7</m></a>\n</records>\n"],
  [{ wholeRecords: true }, '{"@id":"x","n":"7"}\n'],
  [{ wholeRecords: true, format: "xml" }, '<records>\n<a id="x"><n>7</n></a>\n</records>\n'],
])("it writes what extract does: %j", async (options, expected) => {
  const { output, rows } = await converted('<r><a id="x"><n>7</n></a></r>', { pattern: "a", ...options });
  expect([rows, output.replace(/^<\?xml.*\n/, "")]).toEqual([1, expected]);
});

test("a field that never matches gets a warning", async () => {
  const warnings = [];
  const onWarning = ({ message }) => warnings.push(message);
  await converted(`<r>${record(1)}</r>`, { pattern: "a", fields: ["none", "2=n", "1=nor"], onWarning });
  expect(warnings).toEqual(["none", "1"].map((name) => `The field "${name}" matched in no record; check its selector`));
});

test.each([
  [{ fields: ["n"] }, "with a `pattern`"],
  [{ pattern: "a", fields: ["n"], wholeRecords: true }, "either"],
  [{ pattern: "a", wholeRecords: true, format: "csv" }, "CSV needs its columns"],
  [{ format: "xml" }, "not XML"],
  [{ resume: true }, "`resume` needs a path"],
  [{ limit: 1.5 }, "`limit`"],
  [{ workers: 0 }, "`workers`"],
  [{ workers: 2, mapping: mapping("a", { n: one("n", (n) => n) }) }, "`workers` needs a mapping that can be sent"],
])("%o is refused", async (options, words) => {
  const error = await convert("<r><a/></r>", new PassThrough(), options).catch((error) => error);
  expect(error).toMatchObject({ code: "ERR_XML_OPTION", message: expect.stringContaining(words) });
});

test("slow rows are counted", async () => {
  const xml = `<r>${records(1000)}</r>`;
  expect((await converted(xml, { mapping: N })).slowRows).toBeLessThan(10);
  expect((await converted(xml, { pattern: "a", wholeRecords: true, format: "xml" })).slowRows).toBe(1000);
});

test("rejects can go to a stream, with the caller's reasons", async () => {
  const rejects = new PassThrough();
  const options = { mapping: N, rejects, rejectReason: ({ code }) => code.toLowerCase() };
  const [result, lines] = await Promise.all([converted(`<r>${record("x")}${record(1)}</r>`, options), text(rejects)]);
  expect([result.rows, result.rejected, JSON.parse(lines).reason]).toEqual([1, 1, "err_xml_mapping"]);
});

test("threads write row groups of Parquet from guessed parts, on the fast path", async () => {
  const { source, at } = folderWith(`<r>${records(200_000)}</r>`);
  const { rows, slowRows } = await convert(source, at("out.parquet"), { mapping: N, workers: 2, partBytes: 2 ** 19 });
  expect([rows, slowRows < 1000]).toEqual([200_000, true]);
  const file = `'${at("out.parquet")}'`;
  const misplaced = `select count(*)::int as n from read_parquet(${file}, file_row_number = true) where n = file_row_number`;
  expect(await query(misplaced)).toEqual([{ n: 200_000 }]);
  expect((await query(`from parquet_metadata(${file})`)).length).toBeGreaterThan(5);
});

test.each([
  ["a few refused", (index) => record(index % 1000 === 999 ? "x" : index)],
  ["most refused", (index) => record(index % 5000 === 0 ? index : "x".repeat(200))],
  ["a long run of broken", (index) => (index < 10 || index > 12_000 ? record(index) : "<a><n>&</n></a>\n")],
])("with %s records, threads give what one does", async (_, make) => {
  const padded = (index) => make(index).replace("<a>", `<a>${" ".repeat(200)}`);
  const xml = `<r>${records(15_000, padded)}</r>`;
  const { source, at, read } = folderWith(xml);
  const warnings = [];
  const run = async (name, from, more) => {
    const options = { mapping: N, rejects: at(`${name}.bad`), onWarning: (warning) => warnings.push(warning), ...more };
    const { rows, rejected } = await convert(from, at(name), options);
    return [rows, rejected, read(name), read(`${name}.bad`).replaceAll(source, "-")];
  };
  const expected = await run("one", source);
  expect(expected[0] + expected[1]).toBe(15_000);
  for (const from of [source, chunks(xml, 50_000)]) {
    const outcome = await run("two", from, { workers: 2, partBytes: 1_500_000 });
    expect(outcome.map((value, index) => value === expected[index])).toEqual([true, true, true, true]);
  }
  expect(warnings).toEqual([]);
});

test("onInvalid and onBroken work with threads", async () => {
  const heard = [];
  const onEither = ({ code }) => heard.push(code);
  const xml = `<r>${records(50)}${record("x")}${records(50)}${record("&")}${records(50)}</r>`;
  const options = { mapping: N, workers: 2, partBytes: 200, onInvalid: onEither, onBroken: onEither };
  expect(await converted(xml, options)).toMatchObject({ rows: 150, rejected: 2 });
  expect(heard).toEqual(["ERR_XML_MAPPING", "ERR_XML_MALFORMED"]);
});

test("a run goes on only with the options that it began with", async () => {
  const own = () => mapping("a", { n: one("n", (n) => n) });
  const { source, at, read, folder } = folderWith(`<r>${records(20_000)}${record("&")}</r>`);
  const run = (options) => convert(source, at("out"), { mapping: own(), resume: true, ...options });
  await expect(run()).rejects.toMatchObject({ code: "ERR_XML_MALFORMED" });
  for (const other of [{ mapping: N }, { whitespace: "preserve" }, { format: "csv" }])
    await expect(run(other)).rejects.toMatchObject({ code: "ERR_XML_CHECKPOINT" });
  expect((await run({ recover: true })).rows).toBe(20_001);
  expect([read("out").split("\n").length, readdirSync(folder)]).toEqual([20_002, ["in.xml", "out"]]);
});

test("a run that has written little has saved its place too", async () => {
  const { source, at } = folderWith(`<r>${record(1)}<other/>${record("&")}</r>`);
  await expect(convert(source, at("out"), { mapping: N, resume: true })).rejects.toThrow();
  const other = convert(source, at("out"), { mapping: N, resume: true, format: "csv" });
  await expect(other).rejects.toMatchObject({ code: "ERR_XML_CHECKPOINT" });
});

test("withoutOutput leaves the job's own files out of a glob, which convert alone refuses", async () => {
  const { source, at } = folderWith(`<r>${record(1)}</r>`);
  const warnings = [];
  const options = { mapping: N, rejects: at("bad"), onWarning: ({ message }) => warnings.push(message) };
  for (const _ of [1, 2]) {
    const others = await withoutOutput({ files: at("*") }, at("out"), options);
    expect([others, (await convert(others, at("out"), options)).rows]).toEqual([{ files: [source] }, 1]);
  }
  expect(warnings).toEqual(["bad", "out"].map((name) => `"${at(name)}" is not read, since this call writes it`));
  await expect(convert({ files: at("[bi]*") }, at("out"), options)).rejects.toThrow("`rejects` would replace");
});
