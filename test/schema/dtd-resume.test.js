import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parallel } from "../../dist/parallel.mjs";
import { split, stream } from "../../src/index.js";
import { loadSchema } from "../../src/schema/index.js";
import { collect, drain, runNode, temporaryFile } from "../support/helpers.js";

const stored = (value) => JSON.parse(JSON.stringify(value));

const DTD = `<!ELEMENT r (s+, z)><!ELEMENT s (i, i?, i?)><!ELEMENT i EMPTY><!ELEMENT z EMPTY>
  <!ATTLIST i p ENTITY #IMPLIED><!NOTATION n SYSTEM "n"><!ENTITY p SYSTEM "p" NDATA n><!ENTITY x SYSTEM "x">
  <!ENTITY two "<i/><i/>">`;

const anyItem = fc.constantFrom("<i/>", "<i/>", '<i p="p"/>', '<i p="x"/>', "<i><!----></i>", "&two;");
const anySection = fc.array(anyItem, { minLength: 1, maxLength: 3 }).map((items) => `<s>${items.join("\n")}</s>`);
const anyRoot = fc
  .tuple(fc.array(anySection, { maxLength: 3 }), fc.constantFrom("<z/>", "<z/>", ""))
  .map(([sections, end]) => `<r>${sections.join("")}${end}</r>`);

async function eventsOf(xml, pattern, options, afterRecord = () => {}) {
  const events = [];
  const records = stream(xml, pattern, { onInvalid: (error) => void events.push(error.message), ...options });
  const { error } = await drain(records, (node) => afterRecord(records, events.push(node.position.offset)));
  return error ? [...events, `end: ${error.message}`] : events;
}

test.each([
  ["the internal subset", `<!DOCTYPE r [${DTD}]>`, { schema: "doctype" }],
  ["the dtd option", '<!DOCTYPE r SYSTEM "r.dtd">', { schema: "doctype", dtd: DTD }],
  ["a loaded DTD", "", { schema: await loadSchema(DTD) }],
])("under %s, checkpoints and parts give what an unbroken pass does", async (_, prolog, given) => {
  const options = { ...given, multiple: true };
  const property = fc.asyncProperty(
    anyRoot,
    anyRoot,
    fc.constantFrom("i", "s", "r"),
    async (first, second, pattern) => {
      const xml = prolog + first + second;
      const checkpoints = [];
      const whole = await eventsOf(xml, pattern, options, (records, count) =>
        checkpoints.push([records.checkpoint(), count]),
      );
      for (const [from, count] of checkpoints)
        expect(await eventsOf(xml, pattern, { ...options, from: stored(from) })).toEqual(whole.slice(count));
      const joined = [];
      for (const part of await collect(split(xml, pattern, { ...options, bytes: 1 })))
        if (!String(joined.at(-1)).startsWith("end"))
          joined.push(...(await eventsOf(xml, pattern, { ...options, ...stored(part) })));
      expect(joined).toEqual(whole);
    },
  );
  await fc.assert(property, { seed: 16, numRuns: 80 });
});

const list = (type) =>
  `<!DOCTYPE r [<!ELEMENT r (i*)><!ELEMENT i EMPTY><!ATTLIST i k ${type} #REQUIRED>]><r><i k="a"/><i k="b"/><i k="c"/></r>`;

async function firstCheckpoint(xml, options) {
  const records = stream(xml, "i", options);
  for await (const _ of records) return stored(records.checkpoint());
}

test("a DOCTYPE with IDs is resumed or split only without them", async () => {
  const [xml, schema] = [list("ID"), "doctype"];
  const from = await firstCheckpoint(xml, { schema });
  await expect(collect(stream(xml, "i", { schema, from }))).rejects.toThrow("identityConstraints: false");
  await expect(collect(split(xml, "i", { schema }))).rejects.toThrow("identityConstraints: false");
  expect(await collect(stream(xml, "i", { schema, from, identityConstraints: false }))).toHaveLength(2);
});

test("a checkpoint goes on only under the DTD that it was taken with, or none", async () => {
  const [xml, schema] = [list("CDATA"), "doctype"];
  const resume = async (from, options) => collect(stream(xml, "i", { from, ...options }));
  await expect(resume(await firstCheckpoint(xml), { schema })).rejects.toThrow("without a schema");
  const from = await firstCheckpoint(xml, { schema });
  await expect(resume(from, { schema, dtd: "<!ELEMENT z ANY>" })).rejects.toThrow("another DTD");
  expect(await resume(from)).toHaveLength(2);
});

test("a broken record leaves the rest checked", async () => {
  const xml = list("CDATA").replace('<i k="b"/>', '<i k="b"><!---->&</i><i k="d"><?p?></i>');
  const events = await eventsOf(xml, "i", { schema: "doctype", onBroken() {} });
  expect(events).toEqual([expect.any(Number), expect.stringContaining("declared EMPTY"), expect.any(Number)]);
});

test("threads check by the DOCTYPE", async () => {
  const module = temporaryFile(
    "export default async (records) => { let count = 0; for await (const _ of records) count++; return count; };",
    "count.mjs",
  );
  const counts = (xml) => collect(parallel(temporaryFile(xml), "i", module, { schema: "doctype", bytes: 1 }));
  expect(await counts(list("CDATA"))).toEqual([1, 1, 1]);
  await expect(counts(list("(a|b)"))).rejects.toMatchObject({ code: "ERR_XML_INVALID" });
});

test("the command line checks each document by its own", async () => {
  const files = [list("(a|b)"), '<!DOCTYPE r SYSTEM "r.dtd"><r/>', list("CDATA"), "<r/>"].map((xml) =>
    temporaryFile(xml),
  );
  const { stderr } = await runNode([join("dist", "cli.mjs"), "check", ...files, "--schema", "doctype"]);
  expect(stderr).toMatch(/has the value "c".*give that DTD with --dtd.*has no DOCTYPE/s);
  expect(stderr).not.toContain(files[2]);
});
