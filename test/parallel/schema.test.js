import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { parallel } from "../../dist/parallel.mjs";
import { loadSchema } from "../../dist/schema.mjs";
import { corner, FLAWED, item, items, SHOP, shelf, shop } from "../schema/shop.js";
import { collect, drain, temporaryFile } from "../support/helpers.js";

const schema = await loadSchema(SHOP);
const run = (source, options, module = "test/parallel/invalid-handler.js") =>
  parallel(source, "item", module, { schema, workers: 2, bytes: 1000, ...options });
const SOUND = shelf(items(100));

test.each([
  ["a path", (xml) => xml],
  ["a gzipped file", gzipSync],
])("the module's onInvalid has the invalid records of %s", async (_, pack) => {
  const xml = shop([SOUND, corner([...items(50), item("x"), ...items(50)]), shelf([item(1), item("y")])]);
  const parts = await collect(run(temporaryFile(pack(xml)), { data: "mine" }));
  expect(parts.reduce((sum, { count }) => sum + count, 0)).toBe(201);
  expect(parts.flatMap(({ refused }) => refused)).toEqual(["x", "y"].map((id) => [id, "ERR_XML_INVALID", "mine"]));
});

test("without it, an invalid record is an error", async () => {
  expect((await drain(run(FLAWED, {}, "test/parallel/part-handler.js"))).error).toMatchObject({
    code: "ERR_XML_INVALID",
    line: 3,
  });
});

test.each([
  ["before the first", shop([SOUND], { day: "soon" }), /"soon"/],
  ["between two", shop([SOUND, "words", SOUND]), /"words"/],
  ["after the last", shop([SOUND], { total: "<total>many</total>" }), /"many"/],
  ["without any", shop([]), /"total"/],
])("an error %s of the records is met", async (_, xml, reason) => {
  expect((await drain(run(temporaryFile(xml), { bytes: 1 }))).error.reason).toMatch(reason);
});

test("keys need identityConstraints: false, which reaches the workers", async () => {
  const keyed = { schema: await loadSchema(SHOP.replace('"xs:NCName"', '"xs:ID"')) };
  expect((await drain(run(shop([SOUND]), keyed))).error.reason).toMatch("identityConstraints: false");
  const parts = await collect(run(shop([SOUND]), { ...keyed, identityConstraints: false, bytes: 1e6 }));
  expect(parts).toEqual([{ count: 100, refused: [] }]);
});
