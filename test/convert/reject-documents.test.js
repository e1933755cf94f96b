import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { convert, integer, mapping, one } from "xml-node-stream";
import { loadSchema } from "xml-node-stream/schema";
import { folderOf } from "../cli/folder.js";
import { chunks } from "../support/helpers.js";
import { serve } from "../support/servers.js";

const records = (count, more = "") => Array.from({ length: count }, (_, n) => `<i><n>${n}</n>${more}</i>\n`).join("");
const good = (count) => `<r>${records(count)}</r>`;
/** Its first records are sound, and have a column that no good document has. */
const bad = (rest) => `<r>${records(3, "<odd>x</odd>")}${rest}`;

const LIMITS = { depth: 20, recordBytes: 5000, textBytes: 2000 };
const BAD = {
  "cut.xml": [bad("<i><n>"), "TRUNCATED"],
  "empty.xml": ["", "TRUNCATED"],
  "broken-record.xml": [bad("<i><n></x></i></r>"), "MALFORMED"],
  "two-roots.xml": [bad("</r><r/>"), "MALFORMED"],
  "entity.xml": [bad("<i>&nope;</i></r>"), "ENTITY"],
  "latin1.xml": [Buffer.from(bad("<i>é</i></r>"), "latin1"), "ENCODING"],
  "encoding.xml": [`<?xml version="1.0" encoding="nope"?>${bad("</r>")}`, "ENCODING"],
  "page.xml": ["<!DOCTYPE html><html><body><p>502</p><p>Bad gateway</p></body></html>", "MALFORMED"],
  "cut.xml.gz": [gzipSync(bad(`${records(5000)}</r>`)).subarray(0, -200), "TRUNCATED"],
  "header.xml.gz": [gzipSync(good(1)).subarray(0, 12), "TRUNCATED"],
  "corrupt.xml.gz": [gzipSync(bad("</r>")).fill(255, 10, 20), "SOURCE"],
  "deep.xml": [bad(`${"<d>".repeat(30)}${"</d>".repeat(30)}</r>`), "LIMIT"],
  "long-record.xml": [bad(`<i>${"<e>1</e>".repeat(1000)}</i></r>`), "LIMIT"],
  "long-text.xml": [bad(`<i><n>${"1".repeat(3000)}</n></i></r>`), "LIMIT"],
};

/** Converts the files, and gives the result, the rejects and the other files that were written. */
async function converted(source, name, options, { cwd, read, linesOf } = folderOf()) {
  const all = { rejects: join(cwd, "bad"), rejectDocuments: true, limits: LIMITS, ...options };
  const result = await convert(source, join(cwd, name), all);
  const files = readdirSync(cwd).filter((file) => file !== "bad");
  return { result, rejects: linesOf("bad"), files: Object.fromEntries(files.map((file) => [file, read(file)])) };
}

/** Each bad document between good ones, and one as the first and the last. */
function mixed() {
  const entries = Object.entries(BAD).flatMap(([name, [content]], index) => [
    [`${index + 10}a.xml`, good(index + 2)],
    [`${index + 10}b-${name}`, content],
  ]);
  const { cwd } = folderOf(Object.fromEntries(entries.slice(1)));
  const paths = entries.slice(1).map(([name]) => join(cwd, name));
  return { paths, sound: paths.filter((_, index) => index % 2), unsound: paths.filter((_, index) => index % 2 === 0) };
}

test.each([
  ["out.csv", {}],
  ["out.csv", { pattern: "i" }],
  ["out.csv", { workers: 2 }],
  ["out.ndjson", { pattern: "i", wholeRecords: true, workers: 2, partBytes: 30 }],
  ["{table}.csv", {}],
  ["{table}.csv", { pattern: "i", workers: 2, partBytes: 100 }],
])("%s with %j is as if the bad documents were not there", async (name, options) => {
  const { paths, sound, unsound } = mixed();
  const { result, rejects, files } = await converted({ files: paths }, name, options);
  expect(rejects.map(({ source }) => source)).toEqual(unsound);
  expect(rejects.map(({ code }) => code)).toEqual(Object.values(BAD).map(([, code]) => `ERR_XML_${code}`));
  expect(rejects[0]).toMatchObject({ place: { line: 4, path: "/r/i/n" }, text: "", document: true });
  expect(result).toMatchObject({ rejected: unsound.length, rejectedDocuments: unsound.length });
  expect(files).toEqual((await converted({ files: sound }, name, { ...options, rejectDocuments: false })).files);
});

test.each(["out.csv", "out.parquet", "{table}.csv", "out.sqlite"])("no document is left for %s", async (name) => {
  const sources = [
    () => ({ files: mixed().unsound }),
    () => BAD["long-record.xml"][0],
    () => bad(""),
    () => chunks(bad(""), 10),
  ];
  for (const source of sources)
    for (const options of [{}, { pattern: "i", fields: ["n=n"], workers: 2 }]) {
      const { result, rejects } = await converted(source(), name, options);
      expect(result).toMatchObject({ rows: 0, rejected: rejects.length });
      expect(rejects).toHaveLength(source().files?.length ?? 1);
      await expect(converted(source(), name, { ...options, maxRejects: "99%" })).rejects.toThrow("Too many rejects");
    }
});

test("a sound stream is read in full", async () => {
  expect((await converted(chunks(good(3), 7), "out.csv")).files).toEqual({ "out.csv": "n\n0\n1\n2\n" });
});

test("an invalid document is rejected whole, and a record that fails the mapping alone, in order", async () => {
  const schema = await loadSchema({ xml: "element r { element i { element n { text } }* }" });
  const { cwd } = folderOf({ "a.xml": bad("</r>"), "b.xml": good(3).replace("1", "x"), "c.xml": bad("</r>") });
  const options = { schema, mapping: mapping("i", { n: one("n", integer) }) };
  for (const workers of [1, 2]) {
    const { rejects, files } = await converted({ files: cwd }, "out.csv", { ...options, workers });
    expect(files).toEqual({ "out.csv": "n\n0\n2\n" });
    expect(rejects.map(({ source, code }) => `${source.at(-5)} ${code.slice(8)}`)).toEqual([
      "a INVALID",
      "b MAPPING",
      "c INVALID",
    ]);
  }
});

test.each(["tar", "tar.gz"])("the entries of a %s, and one that is cut", async (suffix) => {
  const { cwd } = folderOf({ "a.xml": good(2), "b.xml": bad(""), "c.xml": good(3), "d.xml": good(90_000) });
  const [whole, cut] = ["whole", "cut"].map((name) => join(cwd, `${name}.${suffix}`));
  execFileSync("tar", [suffix === "tar" ? "-cf" : "-czf", whole, "a.xml", "b.xml", "c.xml", "d.xml"], { cwd });
  writeFileSync(cut, readFileSync(whole).subarray(0, -50_000));
  for (const workers of [1, 2]) {
    const { result, rejects } = await converted({ files: [cut, whole] }, "out.csv", { workers, limits: {} });
    expect(result.rows).toBe(90_010);
    expect(rejects.map(({ source }) => source)).toEqual([`${cut}/b.xml`, `${cut}/d.xml`, cut, `${whole}/b.xml`]);
  }
  expect((await converted(whole, "out.csv", { entry: "*.xml", limits: {} })).result.rows).toBe(90_005);
  await expect(converted(whole, "out.csv")).rejects.toThrow("name one");
});

test("what is not a document's fault ends the job", async () => {
  const { cwd } = folderOf({ "a.xml": good(2), "b.xml": good(2) });
  const url = await serve((request, response) => {
    if (request.url === "/page") return response.setHeader("content-type", "text/html").end("<html><p>Log in");
    if (request.url === "/missing") return response.writeHead(404).end();
    response
      .writeHead(200, { "content-length": 9999 })
      .write(gzipSync(good(900)).subarray(0, 300), () => response.destroy());
  });
  const job = (other, options) => converted({ files: [cwd, other] }, "out.csv", { http: { retries: 0 }, ...options });
  expect((await job(new URL("/page", url))).result).toMatchObject({ rows: 4, rejected: 1 });
  await expect(job(new URL("/missing", url))).rejects.toMatchObject({ status: 404 });
  await expect(job(new URL("/lost", url))).rejects.toMatchObject({ code: "ERR_XML_HTTP" });
  await expect(job(join(cwd, "none.xml"))).rejects.toMatchObject({ code: "ENOENT" });
  await expect(job(cwd, { limits: { inputBytes: 60 } })).rejects.toThrow("longer than 60");
  await expect(job(cwd, { dtd: { xml: "<!ENTITY" } })).rejects.toThrow("dtd");
  await expect(job(cwd, { signal: AbortSignal.abort() })).rejects.toMatchObject({ name: "AbortError" });
});

test("append loads a rejected document once it is mended, and no other twice", async () => {
  const { cwd } = folderOf({ "a.xml": good(2), "b.xml": bad(""), "c.xml.gz": BAD["cut.xml.gz"][0] });
  const out = folderOf();
  const load = async (options) => {
    const { result, rejects } = await converted({ files: cwd }, "out.sqlite", { append: true, ...options }, out);
    return [result.tables.i, rejects.length];
  };
  expect(await load({ workers: 2 })).toEqual([2, 2]);
  expect(await load()).toEqual([0, 2]);
  writeFileSync(join(cwd, "b.xml"), good(5));
  expect(await load()).toEqual([5, 1]);
});

test.each([
  ["out.csv", 1],
  ["out.csv", 2],
  ["{table}.csv", 1],
])("a job to %s with %i threads is resumed with each reject once", async (name, workers) => {
  const misfit = good(9000).replace(">8000<", ">x<");
  const { cwd } = folderOf(
    Object.fromEntries([..."abcdefghi"].map((n, at) => [`${n}.xml`, at % 2 ? misfit : bad("")])),
  );
  const options = { mapping: mapping("i", { n: one("n", integer) }), workers };
  const out = folderOf();
  const run = (more) => converted({ files: cwd }, name, { ...options, resume: true, ...more }, out);
  for (const maxRejects of [5, 7, "0%"]) await expect(run({ maxRejects })).rejects.toThrow("Too many rejects");
  expect(readdirSync(out.cwd).some((file) => file.endsWith(".checkpoint"))).toBe(true);
  for (const other of [{ rejectDocuments: false }, { limits: {} }, { recover: true }])
    await expect(run(other)).rejects.toMatchObject({ code: "ERR_XML_CHECKPOINT" });
  const { rejects, files } = await run();
  expect(rejects.map(({ source }) => source.at(-5)).join("")).toBe("abcdefghi");
  expect(files).toEqual((await converted({ files: cwd }, name, options)).files);
});

test("the command points to the flag, and counts the documents", async () => {
  const { cli, cwd, linesOf } = folderOf({ "in/a.xml": good(2), "in/b.xml": bad(""), "in/c.xml": "" });
  for (const line of ["convert in", "extract in i -j 2 --rejects bad", "convert in -o x.sqlite"])
    expect((await cli(line)).stderr).toContain('--reject-documents passes over this document ("in/b.xml", line 4');
  expect((await cli("convert in/b.xml")).stderr).not.toContain("--reject-documents");
  expect(await cli("convert in --reject-documents")).toMatchObject({
    code: 2,
    stderr: "error: --reject-documents needs --rejects\n",
  });
  expect(await cli("extract in i -f n=n --rejects bad --reject-documents")).toEqual({
    code: 0,
    stdout: '{"n":"0"}\n{"n":"1"}\n',
    stderr: "warning: 2 documents were rejected; see bad\n",
  });
  expect((await cli("convert in --rejects more --reject-documents --max-rejects 1 -o out.csv")).code).toBe(1);
  expect([linesOf("more").length, existsSync(join(cwd, "out.csv"))]).toEqual([2, false]);
});
