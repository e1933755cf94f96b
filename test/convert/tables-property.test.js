// Random documents are rebuilt from their tables: each value must be in the row of its own element, or of the nearest
// ancestor that has one, under its own path, and nothing else may be there.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { infer, parseSync } from "xml-node-stream";
import { chunks, temporaryFolder } from "../support/helpers.js";
import { shredded } from "../support/tables.js";

const NAMES = ["a", "b", "c", "A", "p:a", "_id", "value", "item"];
/** `#` becomes a number that no other value has. */
const TEXTS = ["#", "#.5", "v#", " v# ", "é😀 #", "a&amp;&quot;#", "<![CDATA[<#>]]>", "v<!--c-->#", "", " "];

const { element } = fc.letrec((tie) => ({
  element: fc.record({
    name: fc.constantFrom(...NAMES),
    attributes: fc.uniqueArray(fc.constantFrom("a", "k", "p:k", "value"), { maxLength: 2 }),
    content: fc.oneof(
      { maxDepth: 4, depthSize: "medium" },
      fc.constantFrom(...TEXTS).map((text) => [text]),
      fc.array(tie("element"), { maxLength: 4 }),
      fc.array(fc.oneof({ weight: 12, arbitrary: tie("element") }, fc.constant("stray#")), { maxLength: 5 }),
    ),
  }),
}));

function xmlOf(node) {
  if (typeof node === "string") return node;
  const attributes = node.attributes.map((name) => ` ${name}="#"`).join("");
  return `<${node.name}${attributes}>${node.content.map(xmlOf).join("")}</${node.name}>`;
}

/** Groups of records, with a header and a footer at each level. */
const documents = fc
  .array(fc.tuple(element, fc.array(element, { minLength: 1, maxLength: 6 }), element), { minLength: 1, maxLength: 3 })
  .map((groups) => {
    const groupXml = ([head, records, foot]) =>
      `<g n="#"><h>${xmlOf(head)}</h>\n${records.map((one) => xmlOf({ ...one, name: "r" })).join("\n")}<f>${xmlOf(foot)}</f></g>`;
    let count = 0;
    return `<top xmlns:p="urn:p"><day>#</day>${groups.map(groupXml).join("")}<sum n="#"/></top>`.replace(
      /#/g,
      () => ++count,
    );
  });

const isBlank = (text) => text.trim() === "";

/** Each value as `_id path = text`, and each row as `_id in _parent_id`. */
function factsInTables(tables, mapping) {
  const facts = [];
  for (const { name, columns } of mapping.tables)
    for (const row of tables[name]) {
      facts.push(`${row._id} in ${row._parent_id ?? null}`);
      const isMixed = (path) => columns.some((other) => other.path === path && other.type === "markup");
      for (const { name, path, type } of columns) {
        if (row[name] === null || path === "name()" || (isMixed(path) && !type)) continue;
        facts.push(`${row._id} ${path}${type === "markup" ? " as XML" : ""} = ${row[name]}`);
      }
      for (const [path, texts] of Object.entries(row._rescued ?? {}))
        facts.push(...texts.map((text) => `${row._id} ${path} = ${text}`));
    }
  return facts.filter((fact) => !/= \s*$/.test(fact)).sort();
}

function factsInDocument(xml, tables, mapping) {
  const tableOf = new Map(mapping.tables.flatMap((table) => tables[table.name].map(({ _id }) => [_id, table])));
  const facts = [];
  function visit(node, outerId, outerSteps) {
    const { offset } = node.position;
    const [id, steps] = tableOf.has(offset) ? [offset, []] : [outerId, [...outerSteps, node.name]];
    const path = steps.join("/") || ".";
    if (id === offset) facts.push(`${id} in ${outerId}`);
    for (const [name, text] of Object.entries(node.attributes))
      if (!name.startsWith("xmlns")) facts.push(`${id} ${[...steps, `@${name}`].join("/")} = ${text}`);
    if (tableOf.get(id).columns.some((column) => column.path === path && column.type === "markup"))
      return facts.push(`${id} ${path} as XML = ${node.innerXml()}`);
    const pieces = node.content.filter((piece) => typeof piece === "string" && !isBlank(piece));
    facts.push(`${id} ${path} = ${node.isLeaf ? (node.value ?? "") : pieces.map((piece) => piece.trim()).join(" ")}`);
    for (const child of node.children) visit(child, id, steps);
  }
  visit(parseSync(xml), null, []);
  return facts.filter((fact) => !/= \s*$/.test(fact)).sort();
}

function expectRebuilt(xml, tables, mapping) {
  expect(factsInTables(tables, mapping)).toEqual(factsInDocument(xml, tables, mapping));
}

test("every value is under its own parent, on the fast path and the slow one", async () => {
  const folder = temporaryFolder();
  let fastRecords = 0;
  const property = fc.asyncProperty(documents, fc.constantFrom(1, 30, 200), async (xml, size) => {
    const mapping = { ...(await infer(xml, null, { tables: true })), pattern: "/top/g/r" };
    const { tables, result } = await shredded(folder, xml, { mapping });
    expectRebuilt(xml, tables, mapping);
    expect(result.tables).toEqual(
      Object.fromEntries(Object.entries(tables).map(([name, rows]) => [name, rows.length])),
    );
    fastRecords += (tables.r?.length ?? 0) - result.slowRows;
    expect((await shredded(folder, chunks(xml, size), { mapping })).tables).toEqual(tables);
    expect((await shredded(folder, chunks(xml, size), { mapping, onBroken() {} })).tables).toEqual(tables);
    expect((await shredded(folder, xml)).tables).toEqual(tables);
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
  expect(fastRecords).toBeGreaterThan(200);
});

test("under another document's mapping, widened or not, what does not fit is rescued", async () => {
  const folder = temporaryFolder();
  const property = fc.asyncProperty(documents, documents, async (first, second) => {
    const old = await infer(first, null, { tables: true });
    const changes = [];
    const widened = await infer(second, null, {
      tables: true,
      mapping: old,
      onChange: ({ kind }) => changes.push(kind),
    });
    for (const [index, { name, columns }] of old.tables.entries())
      expect([widened.tables[index].name, widened.tables[index].columns.slice(0, columns.length)]).toEqual([
        name,
        columns,
      ]);
    for (const mapping of [old, widened]) {
      const { tables } = await shredded(folder, second, { mapping, rescue: true });
      const numbers = JSON.stringify(
        Object.values(tables)
          .flat()
          .map(({ _id, _parent_id, ...own }) => Object.values(own)),
      ).match(/\d+/g);
      expect(second.match(/(?<!\.)\d+/g).filter((number) => !numbers.includes(number))).toEqual([]);
      if (mapping === old || changes.includes("rescued")) continue;
      expect(
        Object.values(tables)
          .flat()
          .filter(({ _rescued }) => _rescued),
      ).toEqual([]);
      expectRebuilt(second, tables, mapping);
    }
  });
  await fc.assert(property, { seed: 2, numRuns: 200 });
});

test("threads give the same rows, also those of the elements around the records", async () => {
  const folder = temporaryFolder();
  const sorted = (tables) =>
    Object.values(tables)
      .flat()
      .sort((a, b) => a._id - b._id);
  const property = fc.asyncProperty(documents, documents, fc.boolean(), async (first, second, isDrifted) => {
    const files = [first, second].map((_, index) => join(folder, `${index}.xml`));
    for (const [index, xml] of [first, second].entries()) writeFileSync(files[index], xml);
    const mapping = { ...(await infer(isDrifted ? first : { files }, null, { tables: true })), pattern: "/top/g/r" };
    const options = { mapping, rescue: isDrifted };
    const [one, many] = [
      await shredded(folder, { files }, options),
      await shredded(folder, { files }, { ...options, workers: 2, partBytes: 1 }),
    ];
    expect(sorted(many.tables)).toEqual(sorted(one.tables));
    expect(many.result.tables).toEqual(one.result.tables);
  });
  await fc.assert(property, { seed: 3, numRuns: 16 });
});
