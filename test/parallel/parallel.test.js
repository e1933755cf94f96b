import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { parallel } from "../../dist/parallel.mjs";
import { chunks, collect, counting, drain, rows, runNode, temporaryFile } from "../support/helpers.js";
import { serveRanges } from "../support/servers.js";

const HANDLER = "test/parallel/part-handler.js";
const XML = rows(50_000);
const run = (source, options) => parallel(source, "a", HANDLER, { workers: 2, bytes: 40_000, ...options });

test.each([
  ["a path", () => temporaryFile(XML)],
  ["a URL", async () => (await serveRanges(Buffer.from(XML))).origin],
  ["a gzipped file", () => temporaryFile(gzipSync(XML))],
  ["a stream", () => chunks(XML, 1000)],
])("results from %s come in document order", async (_, source) => {
  const parts = await collect(run(await source(), { data: { pause: 100 } }));
  expect([parts.length, parts.flat()]).toEqual([16, counting(50_000)]);
});

test("a slow part holds back the rest", async () => {
  const started = new Int32Array(new SharedArrayBuffer(4));
  for await (const _ of run(temporaryFile(XML), { data: { pause: 500, started } })) break;
  expect(started[0]).toBeLessThanOrEqual(4);
});

test("a worker's error, or an abort, stops even a part that would never end", async () => {
  const path = temporaryFile(XML);
  expect((await drain(run(path, { data: { pause: 1e9, failAt: 1 } }))).error).toMatchObject({
    name: "RangeError",
    message: "mine",
    code: 11_000,
  });
  expect((await drain(run(path, { data: { pause: 1e9 }, signal: AbortSignal.timeout(300) }))).error.name).toBe(
    "TimeoutError",
  );
  expect((await drain(run(path, { data: { selector: "[" } }))).error).toMatchObject({
    name: "XmlError",
    code: "ERR_XML_SELECTOR",
  });
});

test("the records before a fault in the input come first", async () => {
  const { items, error } = await drain(run(temporaryFile(XML.slice(0, -1))));
  expect([items.flat(), error.code]).toEqual([counting(50_000), "ERR_XML_TRUNCATED"]);
});

test("libxmljs2 is refused, with the reason", async () => {
  expect((await drain(run(XML, { backend: "libxmljs2" }))).error.message).toContain("several threads");
});

test("extract --jobs prints what one thread does, also before a fault", async () => {
  const path = temporaryFile(
    `<r>${"<a><b>é</b><c>padding to make several parts</c></a>".repeat(200_000)}<a><b/><b/></a></r>`,
  );
  const [one, two] = await Promise.all(
    ["1", "2"].map((jobs) => runNode(["dist/cli.mjs", "extract", path, "a", "-f", "b", "--jobs", jobs])),
  );
  expect([two.code, two.stdout === one.stdout, two.stdout.length, two.stderr]).toEqual([
    1,
    true,
    2_000_000,
    `${one.stderr.split("\n")[0]}\n`,
  ]);
});

test("each of several documents gives its own warning", async () => {
  const files = [1, 2, 3].map(() => temporaryFile(Buffer.concat([gzipSync(rows(1)), Buffer.from("junk\n")])));
  const warnings = [];
  await collect(run({ files }, { onWarning: (warning) => warnings.push(warning) }));
  expect(warnings).toHaveLength(3);
});
