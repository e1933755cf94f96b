import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { convert } from "xml-node-stream";
import { localTime, spell } from "../../src/mapping/converters.js";
import { describeFile, query } from "../support/duckdb.js";
import { folderOf } from "./folder.js";

const record = (time) => `<a><local>${time}</local><utc>2024-01-01T10:00:00Z</utc></a>`;
const XML = `<r>${record("2024-01-01T10:00:00").repeat(2)}</r>`;

async function folderWithMapping(other) {
  const files = { "a.xml": XML, "b.xml": `<r>${other}</r>` };
  return folderOf({ ...files, "m.json": (await folderOf(files).cli("infer a.xml")).stdout });
}

test("a time with no zone has none in Parquet", async () => {
  const { cli, cwd } = folderOf({ "a.xml": XML });
  await cli("convert a.xml -o a.parquet");
  const path = join(cwd, "a.parquet");
  expect(await describeFile(path)).toEqual(["local TIMESTAMP", "utc TIMESTAMP WITH TIME ZONE"]);
  expect(await query(`select distinct local from '${path}'`)).toEqual([{ local: "2024-01-01 10:00:00" }]);
});

test.each(["2024-01-01T10:00:00Z", "2024-01-01"])("a column of local times refuses %s", async (time) => {
  const { cli } = await folderWithMapping(record("2024-01-01T10:00:00").repeat(3) + record(time));
  const { stdout, stderr } = await cli("convert b.xml -m m.json");
  expect(stdout).toContain('{"local":"2024-01-01T10:00:00",');
  expect(stderr).toContain("expected a time with no zone");
});

test.each(["2024-01-01T00:00:00", "2024-01-01T10:00:00.250"])("the local time %s is written as it was read", (text) =>
  expect(spell(localTime(text), localTime)).toBe(text),
);

test("a second value gets advice for a saved mapping", async () => {
  const { cli } = await folderWithMapping(`<a>${"<local>2024-01-01T10:00:00</local>".repeat(2)}</a>`);
  expect((await cli("convert b.xml -m m.json")).stderr).toContain('set its "count" to "many"');
});

test("gzipped Parquet is refused", async () => {
  const { cli, cwd } = folderOf({ "a.xml": XML });
  for (const line of ["convert a.xml -o a.parquet.gz", "extract a.xml a -f utc --format parquet -o a.gz"])
    expect(await cli(line)).toMatchObject({ code: 2, stderr: expect.stringContaining("leave out the .gz") });
  await expect(convert(XML, { path: join(cwd, "a.parquet.gz") })).rejects.toThrow("leave out the .gz");
  expect(readdirSync(cwd)).toEqual(["a.xml"]);
});

test.each([
  ['<line sku="a"/><line sku="b"/>', true],
  ["<line><sku>a</sku><n>1</n></line><line><sku>b</sku></line>", true],
  ["<tag>a</tag><tag>b</tag>", false],
])("outline suggests related tables for records with %s: %s", async (content, isSuggested) => {
  const { cli } = folderOf({ "in.xml": `<shop>${`<order>${content}</order>`.repeat(2)}</shop>` });
  expect((await cli("outline in.xml")).stdout.includes("convert in.xml -o tables.sqlite")).toBe(isSuggested);
});
