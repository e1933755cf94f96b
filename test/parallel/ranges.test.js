import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { RecordCursor } from "../../src/api/record-cursor.js";
import { Records } from "../../src/api/records.js";
import { readersOf } from "../../src/api/row-readers.js";
import { validateOptions } from "../../src/engine/options/settings.js";
import { many, mapping, optional, stream } from "../../src/index.js";
import { digestOf } from "../../src/input/identity.js";
import { originOf } from "../../src/input/source.js";
import { skimming, tryRange } from "../../src/parallel/attempt.js";
import { guessAhead } from "../../src/parallel/guess-ahead.js";
import { Planner, shiftIn, withoutEmptyEnd } from "../../src/parallel/planner.js";
import { skimmer } from "../../src/parallel/split.js";
import { loadSchema } from "../../src/schema/index.js";
import { needsOf } from "../../src/selector/needs.js";
import { corner, item, items, SHOP, shelf, shop } from "../schema/shop.js";
import { drain, rows, temporaryFile } from "../support/helpers.js";

const stored = (value) => JSON.parse(JSON.stringify(value));
const summaryOf = (error) => error && [error.code, error.reason, error.offset, error.line, error.column];

/** All that a handler can see of a record. */
const described = (node) =>
  JSON.stringify([
    node.path,
    node.position,
    node.toXml(),
    node.textContent,
    node.ancestors.map((one) => [one.attributes, one.position]),
    node.select("ancestor::*/k").map((one) => [one.toXml(), one.position]),
  ]);

/** The options, with handlers that note what they hear. */
function hearing({ onBroken, ...options }) {
  const heard = { warnings: [], broken: [] };
  const onWarning = (warning) => heard.warnings.push(summaryOf(warning));
  const noteBroken = (error, bytes) => heard.broken.push([summaryOf(error), Buffer.from(bytes).toString()]);
  return { heard, options: { ...options, onWarning, ...(onBroken && { onBroken: noteBroken }) } };
}

/** What `parallel` does, in one thread and with ranges of any size. */
async function inRanges(source, pattern, options, bytes, ahead = 3) {
  const reading = { source, pattern, options: { ...options, bytes } };
  const attempt = async (range) => stored(await tryRange(reading, stored(range), skimming(reading)));
  const planner = plannerOf(reading, bytes, (planner) => guessAhead(planner, { bytes, ahead }, attempt));
  return drain(withoutEmptyEnd(planner.plan()));
}

/** It has ranges tried after a head of this length, however small the file is. */
function plannerOf(reading, headBytes, tryRanges) {
  const planner = new Planner(reading, {
    skim: (options) => skimmer(reading.source, reading.pattern, options),
    tryRanges,
  });
  planner.limitToHead = async ({ tracker }) => {
    tracker.until = (reading.options.from?.position.offset ?? 0) + headBytes;
    planner.size = readFileSync(reading.source).length;
  };
  return planner;
}

async function inOnePass(source, wanted, options, describe) {
  const records = stream(source, wanted, options);
  const checkpoints = new Map();
  const outcome = await drain(records, (record) => {
    const checkpoint = stored(records.checkpoint());
    checkpoints.set(`${checkpoint.position.offset}+${checkpoint.skip}`, checkpoint);
    return describe(record);
  });
  return { ...outcome, checkpoints };
}

/** A reading that began just before a cut has fewer bytes to hash for it. */
const withoutTail = ({ checksum: _, source, ...rest }) => ({ ...rest, source: { ...source, tail: null } });

/** Holds the ranges to one pass in every way, and gives the share of the parts that were verified from guesses. */
async function verifiedShare(path, wanted, given, bytes) {
  const isMapping = typeof wanted !== "string";
  const describe = isMapping ? JSON.stringify : described;
  const needs = isMapping ? { needs: needsOf([wanted], [], null) } : {};
  const [one, cut] = [hearing(given), hearing({ ...given, ...needs })];
  const expected = await inOnePass(path, wanted, one.options, describe);
  const { items: planned, error } = await inRanges(path, isMapping ? wanted.pattern.text : wanted, cut.options, bytes);
  expect([summaryOf(error), cut.heard]).toEqual([summaryOf(expected.error), one.heard]);

  const file = readFileSync(path);
  const joined = [];
  for (const [index, { part }] of planned.entries()) {
    const { from, to } = stored(part);
    const read = await drain(stream(path, wanted, { ...hearing(given).options, from, to }), describe);
    expect([read.error, read.items.length > 0 || planned.length === 1]).toEqual([null, true]);
    joined.push(...read.items);
    if (index > 0) expect(part.from).toEqual(planned[index - 1].part.to);
    if (!to) continue;
    const { offset } = to.position;
    expect(withoutTail(to)).toEqual(withoutTail(expected.checkpoints.get(`${offset}+${to.skip}`)));
    expect(to.source.tail).toEqual(digestOf(file.subarray(offset - to.source.tail[0], offset)));
  }
  expect(joined).toEqual(expected.items);
  const wasGuessed = ({ part, attempt }) => attempt && attempt.from.checksum !== part.from.checksum;
  return planned.filter(wasGuessed).length / Math.max(planned.length, 1);
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join("");
const some = (item, maxLength) => fc.array(item, { maxLength, size: "max" }).map((list) => list.join(""));

/** Longer than a guess looks back, so that it may begin inside. */
const DECOYS = times(250, (index) => `<a n="${index}">é</a>\r\n`);
const SECTIONS = [`<!--${DECOYS}-->`, `<![CDATA[${DECOYS}]]>`, `<?p ${DECOYS}?>`];
const TEXTS = ["\n", "\r\n", "\r", " x ", "é€😀".repeat(20), "<!--</a>-->", "<![CDATA[</a></g>]]>", "<?p <a/>?>"];
const RECORDS = [
  "<a/>",
  '<a n="1"> one </a>',
  '<a n="2"\r\n m="/> é >"><b>😀</b></a>',
  "<a><a>in</a>\n<a><a/></a></a>",
  '<p:a xmlns:p="urn:own"><b/></p:a>',
  "<b>other</b>",
];
const GROUPS = [
  "",
  ' id="1"',
  ' id="2"',
  '\n id="1" x="é"',
  ' xmlns="urn:g"',
  ' xmlns:p="urn:p"',
  ' xml:space="preserve"',
];

/** Runs of records, which guesses get right, among all that may lead them astray. */
function contentOf(extras, depth = 2) {
  const run = fc.tuple(fc.constantFrom(...RECORDS), fc.constantFrom(...TEXTS), fc.integer({ min: 1, max: 12 }));
  const choices = [
    { weight: 8, arbitrary: run.map(([record, text, count]) => (record + text).repeat(count)) },
    { weight: 1, arbitrary: fc.constantFrom(...SECTIONS).chain((one) => fc.constantFrom(one, `<a>${one}</a>`)) },
    { weight: 2, arbitrary: fc.constantFrom("<k>1</k>", '\n<k id="2"> é </k>', ...extras) },
  ];
  if (depth === 0) return some(fc.oneof(...choices), 4);
  const group = fc
    .tuple(fc.constantFrom("g", "g", "g", "h"), fc.constantFrom(...GROUPS), contentOf(extras, depth - 1))
    .map(([name, attributes, content]) => `<${name}${attributes}>${content}</${name}>`);
  return some(fc.oneof(...choices, { weight: depth * depth * 4, arbitrary: group }), 3 * depth);
}

const documentOf = (extras = [], prolog = "") =>
  contentOf(extras).map((content) => `${prolog}<r v="1">${content}</r>\n`);
const DOCTYPE = `<!DOCTYPE r [<!ENTITY t "é"><!ENTITY two "<a>1</a><k/><a>2</a>">
  <!ATTLIST a d CDATA "usual"><!ATTLIST g id NMTOKEN "0">]>`;
const patterns = (...list) => fc.constantFrom(...list);
const PLAIN = patterns("a", "g/a", "/r/g/a", "a | b", "/r/*/*", "*:a", "/r/g");
const ROOTS = [
  "<a>1</a>\n",
  `${DOCTYPE}<r><a>&t;</a><a/></r>`,
  '<?xml version="1.1"?><r><a/>\u0085<a/></r>',
  "<!--c--><r><a/><a/></r>",
];
const FIELDS = [
  { id: optional("../@id") },
  { k: many("../k") },
  { k: optional("preceding-sibling::k[1]") },
  { before: optional("preceding-sibling::a[1]/@n") },
  { group: optional("../preceding-sibling::g[1]/@id") },
  { groups: many("../../g/@id") },
];

test.each([
  ["plain patterns", documentOf(), PLAIN, {}],
  [
    "predicates",
    documentOf(),
    patterns("a[@n]", "a[b]", "g[@id='1']/a", "a[../@id='2']", "a[ancestor::*/@x]", "a[not(a)] | h/b"),
    {},
  ],
  ["namespaces", documentOf(), patterns("n:a", "n:g/*", "a"), { namespaces: { n: "urn:g" } }],
  ["stripped namespaces", documentOf(), PLAIN, { stripNamespaces: true }],
  ["keep", documentOf(), PLAIN, { keep: "k", comments: true }],
  ["keep by an ancestor", documentOf(), PLAIN, { keep: "k[../@id='1']" }],
  ["keepLast", documentOf(), PLAIN, { keepLast: ["k", "b"] }],
  ["a mapping's needs", documentOf(), patterns(...FIELDS.map((fields) => mapping("g/a", fields))), {}],
  ["entities and defaults", documentOf(["&two;", "<a>&t;&two;</a>"], DOCTYPE), PLAIN, {}],
  ["many roots", some(fc.constantFrom(...ROOTS), 40), patterns("a", "/*"), { multiple: true, comments: true }],
  ["repairs", documentOf(["<a>&</a>", "<a n='&'>\u0001 &no;</a>", "&"]), PLAIN, { recover: true }],
  ["broken records", documentOf(["<a><b></a>", "<a>&</a>", "<a n=1/>"]), patterns("a", "*:a"), { onBroken: true }],
  ["faults", documentOf(["<a><b></a>", "&", "</g>", "<!--"]), PLAIN, {}],
])("the ranges joined are one pass, with %s", async (_, document, wanted, options) => {
  const path = temporaryFile("");
  let proved = 0;
  const property = fc.asyncProperty(
    document,
    wanted,
    fc.integer({ min: 30, max: 900 }),
    async (xml, pattern, bytes) => {
      writeFileSync(path, xml);
      proved += await verifiedShare(path, pattern, options, bytes);
    },
  );
  await fc.assert(property, { seed: 17, numRuns: 15, endOnFailure: true });
  expect(proved).toBeGreaterThan(0);
});

const record = (index) => `<a n="${index}"><b>é ${index}</b><!-- <a/> --></a>\r\n`;
const grouped = (attributes, inner = record) =>
  `<r><k>head</k>${times(20, (id) => `<g${attributes(id)}>\n${times(30, inner)}</g>`)}</r>`;
const BY_ID = grouped((id) => ` id="${id}"`);

test.each([
  ["flat records", rows(1500), "a", {}],
  ["one line", `<r>${"<a>€</a>".repeat(2000)}</r>`, "/r/*", {}],
  ["groups with their own attributes", BY_ID, "a", {}],
  ["groups that declare a namespace", grouped(() => ' xmlns="urn:g"'), "n:a", { namespaces: { n: "urn:g" } }],
  [
    "nested records",
    grouped(
      () => "",
      (index) => `<a>${record(index)}</a>`,
    ),
    "a",
    {},
  ],
  ["a predicate", BY_ID, "a[@n mod 3 = 0]", {}],
  ["a union", BY_ID, "a | c", {}],
  ["a kept head", BY_ID, "a", { keep: "k" }],
  ["a field of the group", BY_ID, mapping("a", { id: optional("../@id"), k: optional("/r/k") }), {}],
  [
    "entities",
    DOCTYPE +
      grouped(
        () => "",
        () => "<a>&t; and so on, for some length</a>",
      ),
    "a",
    {},
  ],
  ["many roots", times(1000, record), "a", { multiple: true }],
  ["recover and onBroken", BY_ID, "a", { recover: true, onBroken: true }],
])("an ordinary file is proved from guesses: %s", async (_, xml, pattern, options) => {
  expect(await verifiedShare(temporaryFile(xml), pattern, options, 1500)).toBeGreaterThan(0.8);
});

test("a range's edge may be at any byte", async () => {
  const unit = `<g id="é"><a n='>'>😀</a>\r\n<!--<a/>--><a><![CDATA[</a>]]><a/></a><?p </a>?></g>`;
  const path = temporaryFile(`<r>${unit.repeat(4)}</r>`);
  for (let bytes = 40; bytes < 40 + Buffer.byteLength(unit); bytes++) await verifiedShare(path, "a", {}, bytes);
});

test.each([
  ...SECTIONS.map((section) => [
    section.slice(0, 4),
    `<r>${`<a/>${section.replace(DECOYS, DECOYS.repeat(8))}`.repeat(20)}</r>`,
  ]),
  ["a namespace for each group", `<r>${times(2000, (id) => `<g xmlns="urn:${id}">${record(id)}</g>`)}</r>`],
])("a file that defeats every guess is still right: %s", async (_, xml) => {
  expect(await verifiedShare(temporaryFile(xml), "a", {}, 9000)).toBe(0);
});

test("a text of openers that nothing closes is looked through once", async () => {
  const path = temporaryFile(`<r><a/>${`<a><![CDATA[${"<!-- <? ".repeat(120_000)}]]></a>`.repeat(3)}</r>`);
  await verifiedShare(path, "a", {}, 900_000);
});

test("ranges go on from any checkpoint, even one inside a record", async () => {
  const path = temporaryFile(
    grouped(
      (id) => ` id="${id}"`,
      (index) => `<a>${record(index)}</a>`,
    ),
  );
  const { checkpoints } = await inOnePass(path, "a", { keep: "k" }, described);
  for (const from of [...checkpoints.values()].slice(400, 402))
    expect(await verifiedShare(path, "a", { keep: "k", from }, 2000)).toBeGreaterThan(0.7);
});

test("under a schema, a guess counts only if the validator's state is the true one", async () => {
  const xml = shop([shelf(items(200)), corner(items(200)), shelf(items(200))]);
  const path = temporaryFile(xml);
  await verifiedShare(path, "item", { schema: await loadSchema(SHOP) }, 900);
  const schema = await loadSchema(SHOP.replace('"5000"', '"unbounded"'));
  expect(await verifiedShare(path, "item", { schema }, 900)).toBeGreaterThan(0.5);
});

test("work that has stopped at a range's last record is no attempt", async () => {
  const source = temporaryFile(shop([shelf([...items(3), item("x"), item(4)])]));
  const options = { schema: await loadSchema(SHOP) };
  const [like] = (await inOnePass(source, "item", options, described)).checkpoints.values();
  const range = { start: like.position.offset, end: readFileSync(source).indexOf('"x"'), like };
  const work = {
    open: (given) => new RecordCursor(originOf(source), readersOf("item"), validateOptions(options), given),
    run: (cursor) => drain(new Records(cursor)),
  };
  expect(await tryRange({ source, pattern: "item", options }, range, work)).toBe(null);
});

test("the positions of guessed ancestors are shifted to the true ones", async () => {
  const { items: planned } = await inRanges(temporaryFile(grouped(() => "")), "a", {}, 1500);
  const groupOf = ({ from }) => from.frames[2].position;
  const moved = planned.filter(({ part, attempt }) => attempt && groupOf(attempt).offset !== groupOf(part).offset);
  expect(moved.length).toBeGreaterThan(10);
  for (const link of moved) expect(shiftIn(link)(groupOf(link.attempt))).toEqual(groupOf(link.part));
});

test.each([
  ["a long entity", `<!ENTITY e "${"x".repeat(50_000)}">`, "<a>&e;</a>"],
  ["nested entities", `<!ENTITY d "${"x".repeat(250)}"><!ENTITY e "${"&d;".repeat(90)}">`, "<a>&e;</a>"],
  ["a long default", `<!ATTLIST a d CDATA "${"x".repeat(50_000)}">`, "<a>1234</a>"],
])("%s cannot pass the limit a range at a time", async (_, declarations, record) => {
  const path = temporaryFile(`<!DOCTYPE r [${declarations}]><r><a/>${" ".repeat(70_000)}${record.repeat(5000)}</r>`);
  const { items: planned, error } = await inRanges(path, "a", {}, 500);
  expect([error?.reason, planned.some((link) => link.attempt)]).toEqual([expect.stringContaining("expand"), false]);
});

test("under such a DTD, the planner has no range tried", async () => {
  const source = temporaryFile(`<!DOCTYPE r [<!ENTITY e "${"x".repeat(999)}">]>${rows(1000)}`);
  const planner = plannerOf({ source, pattern: "a", options: {} }, 1, () => expect.unreachable());
  expect(await drain(planner.plan())).toMatchObject({ items: [{}, { part: { to: null } }], error: null });
});

test("a file that changes between two ranges is refused", async () => {
  const reading = { source: temporaryFile(rows(1000)), pattern: "a", options: {} };
  const planner = plannerOf(reading, 1, () => {
    appendFileSync(reading.source, "\n");
    return guessAhead(planner, { bytes: 1000, ahead: 2 }, (range) => tryRange(reading, range, skimming(reading)));
  });
  expect(await drain(planner.plan())).toMatchObject({ items: [{}], error: { code: "ERR_XML_CHECKPOINT" } });
});
