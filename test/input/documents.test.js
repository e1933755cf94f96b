import { execSync } from "node:child_process";
import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { PassThrough } from "node:stream";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { parallel } from "../../dist/parallel.mjs";
import { documentsOf } from "../../src/api/documents.js";
import {
  mapping,
  one,
  parse,
  parseSync,
  reader,
  rewrite,
  route,
  SUPPORTED_BACKENDS,
  split,
  stream,
} from "../../src/index.js";
import { globMatcher } from "../../src/input/glob.js";
import { chunks, collect, counting, drain, rows, temporaryFolder, values } from "../support/helpers.js";
import { serve } from "../support/servers.js";

const holding = (...texts) => `<r>${texts.map((text) => `<a>${text}</a>`).join("")}</r>`;
const stored = (checkpoint) => JSON.parse(JSON.stringify(checkpoint));
const LONG = `${"long/".repeat(30)}é.xml`;
const entry = "**/*.xml*";

function folderOf(files) {
  const folder = join(temporaryFolder(), "in");
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const MIXED = {
  ".hidden.xml": holding("é0"),
  "a.XML": Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${holding("é1", "é2")}`, "latin1"),
  "b.xml.gz": gzipSync(holding("é3")),
  "c/big.xml": `<!DOCTYPE r [<!ENTITY e "é">]><r><a>&e;4</a>${" ".repeat(1_200_000)}<a>&e;5</a><a>&e;6</a></r>`,
  "d.xml": "<r/>",
  [LONG]: Buffer.from(`\ufeff${holding("é7")}`, "utf16le"),
};
const ALL = counting(8).map((number) => `é${number}`);

/** The path of an archive of these files, in their order. */
function packed(files, command) {
  const cwd = folderOf(files);
  execSync(`${command} ../all.bin ${Object.keys(files).join(" ")}`, { cwd });
  return join(cwd, "../all.bin");
}

const KINDS = {
  "a folder": (files) => ({ files: folderOf({ ...files, "readme.txt": "no XML", "._a.xml": "\0" }) }),
  "a tar.gz": (files) => packed({ ...files, "readme.txt": "no XML" }, "tar -czf"),
  "a pax tar as bytes": (files) => readFileSync(packed(files, "tar --format=pax -cf")),
  "a zip": (files) => packed(files, "zip -q"),
  "a list with an archive": (files) => {
    const [first, ...rest] = Object.entries(files);
    return { files: [folderOf(Object.fromEntries([first])), packed(Object.fromEntries(rest), "tar -cf")] };
  },
};

describe.each(Object.entries(KINDS))("%s", (_, make) => {
  const read = (node) => [node.value, node.source, node.position];

  test.each(SUPPORTED_BACKENDS)("gives each document in its own encoding, on %s", async (backend) => {
    expect(await values(stream(make(MIXED), "/r[1]/a", { entry, backend }))).toEqual(ALL);
  });

  test("goes on from every checkpoint, and stops at it", async () => {
    const source = make(MIXED);
    const all = await collect(stream(source, "a", { entry }), read);
    const records = stream(source, "a", { entry });
    for (let count = 0; count <= all.length; count++) {
      const checkpoint = stored(records.checkpoint());
      expect(await collect(stream(source, "a", { entry, from: checkpoint }), read)).toEqual(all.slice(count));
      expect(await collect(stream(source, "a", { entry, to: checkpoint }), read)).toEqual(all.slice(0, count));
      await records.next();
    }
  });

  test.each([1, 60, 1e9])("is cut into parts of %d bytes, also for threads", async (bytes) => {
    const source = make(MIXED);
    const all = await collect(stream(source, "a", { entry }), read);
    const inParts = [];
    for await (const part of split(source, "a", { entry, bytes }))
      inParts.push(...(await collect(stream(source, "a", { entry, ...stored(part) }), read)));
    expect(inParts).toEqual(all);
    const results = await collect(
      parallel(source, "a", "test/input/documents-handler.js", { entry, bytes, workers: 1 }),
    );
    expect(results.flat()).toEqual(all);
  });

  test("has one progress and one limit over all", async () => {
    const source = make({ "a.xml": rows(100), "b.xml": rows(100), "c.xml": rows(100) });
    const seen = [];
    await collect(stream(source, "a", { entry, onProgress: (progress) => seen.push(progress) }));
    const counts = seen.map(({ bytesRead }) => bytesRead);
    expect(counts).toEqual(counts.toSorted((a, b) => a - b));
    expect(new Set(seen.map(({ totalBytes }) => totalBytes))).toEqual(new Set([counts.at(-1)]));
    const within = (limits) => collect(stream(source, "a", { entry, limits }));
    expect(await within({ inputBytes: 3 * rows(100).length })).toHaveLength(300);
    await expect(within({ inputBytes: 3 * rows(100).length - 1 })).rejects.toThrow("limits.inputBytes");
    await expect(within({ entries: 2 })).rejects.toThrow("limits.entries");
  });

  test("names the document of an error, and can be gone through past it", async () => {
    const source = make({ "a.xml": holding(1), "b.xml": "<r>\n<a>2</a><b></r>", "c.xml": "", "d.xml": holding(3) });
    const { items, error } = await drain(stream(source, "a", { entry }));
    expect([items.length, error.line, error.source]).toEqual([2, 2, expect.stringMatching(/b\.xml$/)]);
    expect(error.message).toContain('b.xml", line 2');
    const outcomes = [];
    for await (const document of documentsOf(source, { entry }))
      outcomes.push(
        await parse(document.source).then(
          (root) => root.source === document.name,
          ({ code }) => code,
        ),
      );
    expect(outcomes).toEqual([true, "ERR_XML_MALFORMED", "ERR_XML_TRUNCATED", true]);
  });
});

test.each([
  ["added", (folder) => writeFileSync(`${folder}/aa.xml`, holding(9))],
  ["removed", (folder) => rmSync(`${folder}/a.xml`)],
  ["removed with all after it", (folder) => ["b", "c"].map((name) => rmSync(`${folder}/${name}.xml`))],
  ["renamed", (folder) => renameSync(`${folder}/a.xml`, `${folder}/aa.xml`)],
  ["changed", (folder) => writeFileSync(`${folder}/a.xml`, holding(7))],
])("a file %s before the checkpoint is rejected, and one added after it is read", async (_, change) => {
  const files = folderOf({ "a.xml": holding(1), "b.xml": holding(2, 3), "c.xml": holding(4) });
  const records = stream({ files }, "a");
  await records.next();
  await records.next();
  const from = records.checkpoint();
  await records.return();
  writeFileSync(`${files}/d.xml`, holding(5));
  expect(await values(stream({ files }, "a", { from }))).toEqual(["3", "4", "5"]);
  change(files);
  expect(await drain(stream({ files }, "a", { from }))).toMatchObject({
    items: [],
    error: { code: "ERR_XML_CHECKPOINT" },
  });
});

test("a stored checkpoint of many documents is read", async () => {
  const from = JSON.parse(readFileSync("fixtures/checkpoints/v2-documents.json", "utf8"));
  const read = (node) => node.value + node.parent.attr("name");
  expect(await collect(stream({ files: "fixtures/checkpoints/days" }, "order", { from }), read)).toEqual([
    "threeb",
    "4c",
  ]);
  expect(() => stream("fixtures/checkpoints/days/b.xml", "order", { from })).toThrow("many documents");
});

test("a tar is read in any chunks, and is an error wherever it is cut", async () => {
  const tar = readFileSync(packed({ "a.xml": holding(1), [LONG]: holding(2) }, "tar -b1 -cf"));
  for (const size of [1, 500, 513]) expect(await values(stream(chunks(tar, size), "a", { entry }))).toEqual(["1", "2"]);
  expect(await values(stream(Buffer.concat([tar, tar]), "a", { entry }))).toEqual(["1", "2", "1", "2"]);
  for (let length = 384; length < tar.length; length += 128)
    await expect(collect(stream(tar.subarray(0, length), "a", { entry }))).rejects.toThrow("ends early");
  await expect(collect(stream(gzipSync(tar).subarray(0, -4), "a", { entry }))).rejects.toThrow("ends early");
  await expect(collect(stream(tar.with(1030, 0), "a", { entry }))).rejects.toThrow("checksum");
});

test.each(["tar -cf", "zip -qy"])(
  "%s: entries are chosen by name, links are not followed, and a cut is an error",
  async (command) => {
    const cwd = folderOf({ "a[1].xml": holding(1), "a1.xml": holding(2), "../secret.xml": holding(3) });
    symlinkSync("../secret.xml", `${cwd}/link.xml`);
    execSync(`${command} all.bin 'a[1].xml' a1.xml link.xml`, { cwd });
    const bytes = readFileSync(`${cwd}/all.bin`);
    const warnings = [];
    const read = (entry, source = bytes) =>
      values(stream(source, "a", { entry, onWarning: ({ reason }) => warnings.push(reason) }));
    expect([await read("*.xml"), await read("a[1].xml"), await read("a1.xml")]).toEqual([["1", "2"], ["1"], ["2"]]);
    expect(warnings).toEqual([expect.stringContaining("is a link")]);
    await expect(read(undefined)).rejects.toThrow("`entry`");
    await expect(read("*.rss")).rejects.toThrow("no entries that match");
    await expect(read("*.xml", bytes.subarray(0, 400))).rejects.toMatchObject({ code: "ERR_XML_TRUNCATED" });
  },
);

test("a zip's names may begin with a slash", async () => {
  const zip = readFileSync(packed({ "_export/a.xml": holding(1) }, "zip -q0"), "latin1").replaceAll(
    "_export",
    "/export",
  );
  for (const entry of [undefined, "/export/a.xml", "export/*.xml", "**/*.xml"])
    expect(await values(stream(Buffer.from(zip, "latin1"), "a", { entry }))).toEqual(["1"]);
});

test.each([
  ["*.xml", ["a.xml", ".a.xml", "A.XML"], ["d/a.xml", "axml"]],
  ["**/a?.{xml,rss}", ["a1.rss", "d/e/a2.xml"], ["a.xml", "da1.xml"]],
  ["{old/**,new}/*.xml", ["old/a.xml", "old/d/e/a.xml", "new/a.xml"], ["new/d/a.xml", "a.xml"]],
  ["**/*.xml", ["../a.xml", "d/./a.xml", "d//a.xml", "a\nb/c\n.xml"], ["a.xml/b"]],
  ['!(a|b)\\"*".xml', ['!(a|b)\\"1".xml'], ["c.xml"]],
  ["d/**", ["d/a", "d/e/a"], ["da"]],
  ["(1) [!a-c]+[z-a].xml", ["(1) d+-.xml"], ["(1) b+z.xml"]],
])("the glob %s", (glob, matching, others) => {
  expect([...matching, ...others].filter(globMatcher(glob))).toEqual(matching);
});

test("lists, globs, links and URLs lose no document in silence", async () => {
  const folder = folderOf({ "a.xml": holding(1), "d/b.xml": holding(2), "e.zip": "" });
  symlinkSync("..", `${folder}/d/up`);
  const url = new URL(await serve((_, response) => response.end(holding(3))));
  const warnings = [];
  const read = (files) =>
    collect(stream({ files }, "a", { onWarning: ({ reason }) => warnings.push(reason) }), (node) => node.source);
  expect(await read([`${url}?key=secret`, `${folder}/*/*.xml`, `${folder}/*.xml`])).toEqual([
    url.href,
    `${folder}/d/b.xml`,
    `${folder}/a.xml`,
  ]);
  expect(await read([folder, `${folder}/a.xml`])).toHaveLength(3);
  expect(warnings).toEqual([expect.stringContaining("passed over"), expect.stringContaining("twice")]);
  await expect(read(`${folder}/*.rss`)).rejects.toThrow("No file matches");
  await expect(read(folderOf({ "a.txt": "" }))).rejects.toThrow("no files that end in .xml");
  await expect(read([])).rejects.toThrow("empty");
  symlinkSync("gone", `${folder}/broken.xml`);
  await expect(read(folder)).rejects.toMatchObject({ code: "ENOENT", source: `${folder}/broken.xml` });
  await expect(collect(stream(["a.xml", "b.xml"], "a"))).rejects.toThrow("{ files }");
});

test("warnings, rejected rows and broken records name their document, also for threads", async () => {
  const files = folderOf({ "a.xml": holding("<v>&</v>"), "b.xml": holding(""), "c.xml": holding("<v>", "<v>1</v>") });
  const heard = [];
  const hear = (error) => heard.push(error.source.slice(files.length));
  const options = { recover: true, onWarning: hear, onBroken: hear };
  await collect(stream({ files }, mapping("a", { v: one("v") }), { ...options, onInvalid: hear }));
  expect(heard.splice(0)).toEqual(["/a.xml", "/b.xml", "/c.xml"]);
  const results = await collect(
    parallel({ files }, "a", "test/input/documents-handler.js", { ...options, bytes: 1, workers: 1 }),
  );
  expect([results.flat().length, heard]).toEqual([3, ["/a.xml", "/c.xml"]]);
});

test("the other entry points go through all documents, or reject", async () => {
  const source = { files: folderOf({ "a.xml": holding(1), "b.xml": holding(2) }) };
  const seen = [];
  await route(source, { a: (node) => seen.push(node.value) });
  await parse(source, (node) => seen.push(node.name));
  for (const cursor = reader(source); await cursor.read(); ) seen.push(cursor.depth);
  expect(seen.join("")).toBe("12arar01100110");
  await expect(parse(source)).rejects.toThrow("several documents");
  await expect(
    rewrite(
      source,
      new PassThrough().on("error", () => {}),
      {},
    ),
  ).rejects.toThrow("several documents");
  expect(() => parseSync(source)).toThrow("{ files }");
  expect([parseSync(`${source.files}/a.xml`).source, parseSync("<r/>").source]).toEqual([
    `${source.files}/a.xml`,
    null,
  ]);
});

test("a zip with entries that its directory does not count is rejected", async () => {
  const zipOf = (files, flags = "") => readFileSync(packed(files, `zip -q0 ${flags}`));
  const miscounted = zipOf({ "a.xml": holding(1), "b.xml": holding(2) });
  for (const at of [14, 12]) miscounted.writeUInt16LE(1, miscounted.length - at);
  const joined = (flags) => Buffer.concat([1, 2].map((text) => zipOf({ [`${text}.xml`]: holding(text) }, flags)));
  for (const options of [{}, { entry }]) {
    await expect(values(stream(miscounted, "a", options))).rejects.toThrow("more entries than");
    for (const flags of ["", "-fz"])
      await expect(values(stream(joined(flags), "a", options))).rejects.toThrow("several zips");
  }
});

test("where two entries have one name, only a glob is advised", async () => {
  const tar = readFileSync(packed({ "a.xml": holding(1) }, "tar -cf"));
  const twice = Buffer.concat([tar, tar]);
  const { error } = await drain(stream(twice, "a", { entry: "a.xml" }));
  expect(error.message).toMatch(/named "a.xml"\. It holds .* a glob/);
  expect(await values(stream(twice, "a", { entry }))).toEqual(["1", "1"]);
});
