import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, createReadStream, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Writable } from "node:stream";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { convert, infer, parseSync, stream } from "../../src/index.js";
import { folderOf } from "../cli/folder.js";
import { drain, rows } from "../support/helpers.js";
import { serve } from "../support/servers.js";

const CHANGED = { code: "ERR_XML_SOURCE", message: expect.stringContaining("changed while it was read") };
const XML = "<r><a>1</a><a>2</a></r>";
const LONG = rows(300_000);

/** A folder whose files are old, so that a write gives them another time even on a coarse clock. */
function setUp(files) {
  const folder = folderOf({ ...files, "out.csv": "old" });
  const at = (name) => join(folder.cwd, name);
  for (const name of Object.keys(files)) utimesSync(at(name), 1, 1);
  const overwrite = (name, text) => writeFileSync(at(name), text, { flag: "r+" });
  const replace = (name, text) => {
    writeFileSync(at("new"), text);
    renameSync(at("new"), at(name));
  };
  return { ...folder, at, overwrite, replace };
}

/** Options that do something once, when reading has begun. */
function whileReading(action) {
  let calls = 0;
  return { onProgress: () => calls++ === 0 && action() };
}

test.each([
  ["stream", (path, options) => drain(stream(path, "a", options))],
  ["parseSync", parseSync],
])("%s warns once of a file that is overwritten", async (_, read) => {
  const { at, overwrite } = setUp({ "a.xml": LONG });
  const warnings = [];
  const options = whileReading(() => overwrite("a.xml", LONG.replaceAll("1", "2")));
  await read(at("a.xml"), { ...options, onWarning: (warning) => warnings.push(warning) });
  expect(warnings).toMatchObject([{ ...CHANGED, source: at("a.xml") }]);
});

test.each([
  ["a file is overwritten", "in/a.xml", ({ overwrite }) => overwrite("in/a.xml", XML.replace("1", "3"))],
  ["a file is replaced", "in/a.xml", ({ replace }) => replace("in/a.xml", XML.replace("1", "3"))],
  ["a folder's file is overwritten", "in", ({ overwrite }) => overwrite("in/a.xml", XML.replace("1", "3"))],
  ["a folder's file is cut short", "in", ({ replace }) => replace("in/b.xml", "<r>")],
  ["a folder gains a file", "in", ({ replace }) => replace("in/c.xml", XML)],
  ["a folder loses a file", "in", ({ at }) => rmSync(at("in/a.xml"))],
])("convert fails and keeps the old output when %s", async (_, name, change) => {
  const folder = setUp({ "in/a.xml": XML, "in/b.xml": XML });
  const { at, read } = folder;
  const source = name === "in" ? { files: at(name) } : at(name);
  const options = whileReading(() => change(folder));
  await expect(convert(source, at("out.csv"), options)).rejects.toMatchObject(CHANGED);
  expect(read("out.csv")).toBe("old");
});

test("one pass reads the version that it opened, though the file's mode changes and another takes its name", async () => {
  const { at, replace } = setUp({ "a.xml": LONG });
  const options = whileReading(() => {
    chmodSync(at("a.xml"), 0o600);
    replace("a.xml", XML);
  });
  const mapping = await infer(XML, "a");
  expect((await convert(at("a.xml"), at("out.csv"), { ...options, mapping })).rows).toBe(300_000);
});

test.each(["a.xml", "a.xml -j 2", "a.xml b.xml", ". -j 2"])(
  "extract %s fails when a file is overwritten",
  async (words) => {
    const { cwd, overwrite } = setUp({ "a.xml": LONG, "b.xml": XML });
    const child = spawn(process.execPath, [resolve("dist/cli.mjs"), "extract", ...words.split(" "), "a"], { cwd });
    const stderr = child.stderr.toArray();
    // The full pipe holds the command back until the file has changed.
    await once(child.stdout, "readable");
    overwrite("a.xml", LONG.replaceAll("1", "2"));
    child.stdout.resume();
    expect([(await once(child, "close"))[0], (await stderr).join("")]).toEqual([1, CHANGED.message]);
  },
);

/** Answers the first request with `first`, and all others with `later`. */
async function serveVersions(first, later, headersOf = () => ({})) {
  let count = 0;
  return `${await serve((_, response) => response.writeHead(200, headersOf(count)).end(count++ ? later : first))}/a.xml`;
}

test.each([
  ["another value", XML, XML.replace("2", "3")],
  ["an error document", XML, "<error/>"],
  ["more after it", XML, `${XML}<!-- more -->`],
  ["another value far in", LONG, LONG.replace("299999", "299990")],
  ["another value, gzipped", gzipSync(XML), gzipSync(XML.replace("2", "3"))],
])("convert fails when a URL's second answer has %s", async (_, first, later) => {
  const { at, read, cli } = setUp({});
  const url = () => serveVersions(first, later);
  await expect(convert(await url(), at("out.csv"))).rejects.toMatchObject(CHANGED);
  const threaded = await cli(`convert ${await url()} ${await url()} -j 2 --resume -o out.csv`);
  expect(threaded).toMatchObject({ code: 1, stderr: CHANGED.message });
  expect(read("out.csv")).toBe("old");
});

test("a new ETag for the same content is no change", async () => {
  const { cli, read } = setUp({});
  for (const flags of ["-j 1", "-j 2", "-n 2"]) {
    const url = await serveVersions(XML, XML, (count) => ({ etag: `"${count}"` }));
    expect((await cli(`convert ${url} ${flags} -o out.csv`)).code).toBe(0);
    expect(read("out.csv")).toMatch(/1\s+2\s+$/);
  }
});

test("convert does not write over what it reads, except the only source with records", async () => {
  const { at, read } = setUp({ "in/a.xml": XML, "in/b.xml": XML, "e.dtd": "<!-- -->" });
  const [a, format] = [at("in/a.xml"), "ndjson"];
  const refused = { code: "ERR_XML_OPTION", message: expect.stringContaining("would replace") };
  await expect(convert({ files: at("in") }, a, { format })).rejects.toMatchObject(refused);
  await expect(convert(a, at("e.dtd"), { format, dtd: at("e.dtd") })).rejects.toMatchObject(refused);
  await expect(convert(a, a, { format, pattern: "typo" })).rejects.toMatchObject(refused);
  await expect(convert(createReadStream(a), a, { format, pattern: "typo" })).rejects.toMatchObject(refused);
  expect([read("in/a.xml"), read("e.dtd")]).toEqual([XML, "<!-- -->"]);
  expect((await convert(a, a, { format })).rows).toBe(2);
});

test("a failed conversion leaves no listeners on a stream that stays open", async () => {
  const sink = new Writable({ write: (_, __, done) => done() });
  await expect(convert("<r><a>", sink, { end: false })).rejects.toMatchObject({ code: "ERR_XML_TRUNCATED" });
  expect(sink.listenerCount("error") + sink.listenerCount("close")).toBe(0);
});
