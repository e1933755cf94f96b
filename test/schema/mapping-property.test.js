import fc from "fast-check";
import { expect, test } from "vitest";
import { stream } from "../../src/index.js";
import { collect } from "../support/helpers.js";
import { anyElement, documentOf, schemaOf } from "./random-schemas.js";

test("every value of a valid record is in its row", async () => {
  let checked = 0;
  const property = fc.asyncProperty(anyElement, fc.infiniteStream(fc.nat()), async (record, random) => {
    const schema = await schemaOf(record);
    fc.pre(Boolean(schema));
    const { xml, values } = documentOf(record, random);
    const rows = await collect(stream(xml, schema.mapping("/r/*"), { schema }));
    const written = JSON.stringify(rows, (_, value) => (typeof value === "bigint" ? String(value) : value));
    expect(rows).toHaveLength(1);
    expect(values.filter((value) => !written.includes(value))).toEqual([]);
    checked += values.length;
  });
  await fc.assert(property, { seed: 15, numRuns: 600 });
  expect(checked).toBeGreaterThan(600);
});
