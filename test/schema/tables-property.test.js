import fc from "fast-check";
import { expect, test } from "vitest";
import { parseSync, tables } from "../../src/index.js";
import { collect } from "../support/helpers.js";
import { anyElement, documentOf, schemaOf } from "./random-schemas.js";

/** Each element holds the next in a list, since chance alone seldom nests lists. */
const anyNesting = fc.array(anyElement, { minLength: 1, maxLength: 3 }).map(function nested([outer, ...inner]) {
  if (inner.length === 0) return outer;
  const own = outer.content.model ? [[[1, 1], outer.content]] : [];
  const particles = [...own, [[1, 2], { ...nested(inner), name: "listed" }]];
  return { ...outer, content: { model: "sequence", particles } };
});

const valuesIn = (text) => text.match(/1\d{5}/g) ?? [];

/** For each value, the offsets of its element and that one's ancestors, innermost first. */
function ownersIn(xml) {
  const owners = new Map();
  const visit = (node, outer) => {
    const offsets = [node.position.offset, ...outer];
    for (const value of valuesIn(node.toXml())) owners.set(value, offsets);
    for (const child of node.children) visit(child, offsets);
  };
  visit(parseSync(xml), []);
  return owners;
}

test("every value of a valid document is in the tables, under its own parent", async () => {
  let [checked, deepest] = [0, 0];
  const property = fc.asyncProperty(anyNesting, fc.infiniteStream(fc.nat()), async (record, random) => {
    const schema = await schemaOf(record);
    fc.pre(Boolean(schema));
    const { xml, values } = documentOf(record, random);
    const rows = (await collect(tables(xml, { schema }))).flatMap(({ rows }) => rows);
    const byId = new Map(rows.map((row) => [row._id, row]));
    expect(byId.size).toBe(rows.length);
    const owners = ownersIn(xml);
    const found = new Set();
    for (const { _id, _parent_id, ...cells } of rows) {
      // An undeclared attribute is a row whose id lies inside its element's tag.
      const line = xml[_id] === "<" ? [_id] : [];
      for (let id = _parent_id ?? null; id !== null; id = byId.get(id)._parent_id ?? null) line.push(id);
      for (const value of valuesIn(Object.values(cells).map(String).join(" "))) {
        expect(line).toEqual(owners.get(value).filter((offset) => byId.has(offset)));
        found.add(value);
      }
      deepest = Math.max(deepest, line.length);
    }
    expect(values.filter((value) => !found.has(String(value)))).toEqual([]);
    checked += values.length;
  });
  await fc.assert(property, { seed: 24, numRuns: 300 });
  expect(checked).toBeGreaterThan(400);
  expect(deepest).toBeGreaterThan(2);
});
