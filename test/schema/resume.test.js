import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { split, stream } from "../../src/index.js";
import { loadSchema } from "../../src/schema/index.js";
import { collect, drain, thrownBy } from "../support/helpers.js";
import { corner, FLAWED, item, SHOP, shelf, shop } from "./shop.js";

const schema = await loadSchema(SHOP);
const stored = (value) => JSON.parse(JSON.stringify(value));

const often = (usual, ...rare) =>
  fc.oneof({ weight: 6, arbitrary: fc.constant(usual) }, { weight: 1, arbitrary: fc.constantFrom(...rare) });
const anyItems = fc.array(often(item(1), item("x"), item(2, ""), item(3, "<name>a</name><b/>")), { maxLength: 5 });
const anyShelf = fc.tuple(fc.constantFrom(shelf, corner), anyItems).map(([make, content]) => make(content));
const anyShop = fc
  .tuple(fc.array(anyShelf, { maxLength: 4 }), often("<total>1</total>", "", "<total/>"))
  .map(([shelves, total]) => shop(shelves, { total }));

/** Records, errors in records, and the error that ends the reading, in order. */
async function eventsOf(xml, pattern, options, afterRecord = () => {}) {
  const events = [];
  const records = stream(xml, pattern, { schema, onInvalid: (error) => void events.push(error.message), ...options });
  const { error } = await drain(records, (node) => afterRecord(records, events.push(node.position.offset)));
  return error ? [...events, `end: ${error.message}`] : events;
}

const anyPattern = fc.constantFrom("item", "shelf", "item[price]", "shelf/item[2] | total");

test("each checkpoint gives the rest of an unbroken pass", async () => {
  const property = fc.asyncProperty(anyShop, anyPattern, async (xml, pattern) => {
    const checkpoints = [];
    const whole = await eventsOf(xml, pattern, {}, (records, count) => checkpoints.push([records.checkpoint(), count]));
    for (const [from, count] of checkpoints)
      expect(await eventsOf(xml, pattern, { from: stored(from) })).toEqual(whole.slice(count));
  });
  await fc.assert(property, { seed: 15, numRuns: 200 });
});

test("the parts give the errors of an unbroken pass", async () => {
  const property = fc.asyncProperty(anyShop, anyPattern, async (xml, pattern) => {
    const joined = [];
    for (const part of await collect(split(xml, pattern, { schema, bytes: 1 })))
      if (!String(joined.at(-1)).startsWith("end")) joined.push(...(await eventsOf(xml, pattern, stored(part))));
    expect(joined).toEqual(await eventsOf(xml, pattern));
  });
  await fc.assert(property, { seed: 16, numRuns: 200 });
});

async function firstCheckpoint(options) {
  const records = stream(FLAWED, "item", options);
  await records.next();
  return records.checkpoint();
}

test("a checkpoint that was taken under no schema, or another, is rejected", async () => {
  const other = await loadSchema(SHOP.replace("5000", "4000"));
  for (const [options, reason] of [
    [{}, /without a schema/],
    [{ schema: other }, /another schema/],
  ]) {
    const from = await firstCheckpoint(options);
    expect(thrownBy(() => stream(FLAWED, "item", { schema, from })).reason).toMatch(reason);
  }
});

test("keys need identityConstraints: false", async () => {
  const keyed = { schema: await loadSchema(SHOP.replace('"xs:NCName"', '"xs:ID"')), onInvalid() {} };
  const from = await firstCheckpoint(keyed);
  expect(thrownBy(() => stream(FLAWED, "item", { ...keyed, from })).reason).toMatch("identityConstraints: false");
  expect(thrownBy(() => split(FLAWED, "item", keyed)).reason).toMatch("identityConstraints: false");
  expect(await collect(stream(FLAWED, "item", { ...keyed, from, identityConstraints: false }))).toHaveLength(2);
});

test("a checkpoint of format version 2 goes on under its schema", async () => {
  const [xsd, xml, saved] = ["shelves.xsd", "shelves.xml", "v2-xsd.json"].map((name) =>
    readFileSync(`fixtures/checkpoints/${name}`),
  );
  const options = { schema: await loadSchema(xsd), from: JSON.parse(saved) };
  const { items, error } = await drain(stream(xml, "item", options), (node) => node.attr("id"));
  expect([items, error.reason]).toEqual([["1", "0", "1"], 'The element "shelf" is not allowed here; expected "total"']);
});
