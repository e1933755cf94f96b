import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { split, stream } from "../../src/index.js";
import { replayed } from "../../src/schema/files.js";
import { loadSchema } from "../../src/schema/index.js";
import { relaxNgGrammar } from "../../src/schema/relaxng/grammar.js";
import { Schema } from "../../src/schema/schema.js";
import { collect, drain } from "../support/helpers.js";

const [rnc, aisles, saved] = ["aisles.rnc", "aisles.xml", "v2-relaxng.json"].map((name) =>
  readFileSync(`fixtures/checkpoints/${name}`),
);
const schema = await loadSchema(rnc);
const afresh = async (maxWeight) => new Schema(await relaxNgGrammar(replayed(schema.files), maxWeight), schema.files);
const stored = (value) => JSON.parse(JSON.stringify(value));

const often = (usual, ...rare) =>
  fc.oneof({ weight: 5, arbitrary: usual }, { weight: 1, arbitrary: fc.constantFrom(...rare) });
const element = (name, child) =>
  fc.array(child, { maxLength: 5 }).map((children) => `<${name}>${children.join("\n")}</${name}>`);
const anyItem = often(
  fc.constant('<item id="1"><name/><price>1</price></item>'),
  "<item/>",
  "<sign/>",
  "<x><item/></x>",
);
const anyShop = element(
  "shop",
  often(element("shelf", anyItem), "<day>2024-01-31</day>", "<total>1</total>", "<item/>"),
);
const anyPattern = fc.constantFrom("item", "shelf", "item | sign | x | day", "/shop/*");

/** Records, errors in records, and the error that ends the reading, in order, and the checkpoints between them. */
async function read(xml, pattern, options) {
  const [events, checkpoints] = [[], []];
  const records = stream(xml, pattern, { schema, onInvalid: (error) => void events.push(error.message), ...options });
  const { error } = await drain(records, (node) => {
    checkpoints.push([events.push(node.position.offset), stored(records.checkpoint())]);
  });
  return { events: error ? [...events, `end: ${error.message}`] : events, checkpoints };
}

test("each checkpoint gives the rest of an unbroken pass, whatever was read before", async () => {
  const forgetful = await afresh(0);
  const property = fc.asyncProperty(anyShop, anyPattern, async (xml, pattern) => {
    const whole = await read(xml, pattern);
    expect(await read(xml, pattern, { schema: forgetful })).toEqual(whole);
    for (const [count, from] of whole.checkpoints) {
      const rest = await read(xml, pattern, { schema: await afresh(), from });
      expect(rest.events).toEqual(whole.events.slice(count));
      expect(rest.checkpoints.at(-1)?.[1].validation ?? from.validation).toEqual(
        whole.checkpoints.at(-1)[1].validation,
      );
    }
  });
  await fc.assert(property, { seed: 15, numRuns: 150 });
});

test("the parts give the errors of an unbroken pass", async () => {
  const property = fc.asyncProperty(anyShop, anyPattern, async (xml, pattern) => {
    const joined = [];
    for (const part of await collect(split(xml, pattern, { schema, bytes: 1 })))
      if (!String(joined.at(-1)).startsWith("end")) joined.push(...(await read(xml, pattern, stored(part))).events);
    expect(joined).toEqual((await read(xml, pattern)).events);
  });
  await fc.assert(property, { seed: 16, numRuns: 150 });
});

test("a checkpoint of format version 2 goes on under its schema", async () => {
  const records = stream(aisles, "item", { schema, from: JSON.parse(saved) });
  const { items, error } = await drain(records, (node) => node.attr("id"));
  expect([items, error.reason]).toEqual([
    ["1", "2"],
    'The element "day" is not allowed here; expected "shelf" or "total"',
  ]);
});
