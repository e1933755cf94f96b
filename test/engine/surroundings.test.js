import { readFileSync } from "node:fs";
import fc from "fast-check";
import libxml from "libxmljs2";
import { describe, expect, test } from "vitest";
import { many, mapping, one, optional, route, SUPPORTED_BACKENDS, split, stream } from "../../src/index.js";
import { anyPattern, anySelector, numberedDocument } from "../support/generators.js";
import { chunks, collect, isolated } from "../support/helpers.js";

const stored = (value) => JSON.parse(JSON.stringify(value));

/** The answers of a plain loop, which every other way of reading must give too. */
async function inEveryWay(xml, wanted, options, read, size = 65_536) {
  const open = (range) => stream(chunks(xml, size), wanted, { ...options, ...range });
  const records = open();
  const checkpoints = [];
  const inLoop = await collect(records, (record) => checkpoints.push(stored(records.checkpoint())) && read(record));
  expect((await collect(open().batches(3), (batch) => batch.map(read))).flat()).toEqual(inLoop);
  expect((await collect(open())).map(read)).toEqual(inLoop);
  for (const [index, from] of checkpoints.entries())
    if (index % 3 === 0) expect((await collect(open({ from }))).map(read)).toEqual(inLoop.slice(index + 1));
  const parts = await collect(split(xml, wanted, { ...options, bytes: 60 }), stored);
  expect((await Promise.all(parts.map((part) => collect(open(part))))).flat().map(read)).toEqual(inLoop);
  return inLoop;
}

/** The document, as if it had ended just after the element with this id. */
function cutAfter(xml, id) {
  const document = libxml.parseXml(xml);
  const record = document.get(`//*[@id = '${id}']`);
  for (const later of record.find("following::*")) later.remove();
  return record;
}

const OUTWARD = ["../b[last()]", "preceding-sibling::*[1]", "../*", "preceding::c[1]", "following::*", "//b", ".."];
const outward = fc
  .oneof(fc.constantFrom(...OUTWARD), anySelector)
  .filter((text) => !/\/\/(\.|par|anc|fol|pre)/.test(text));
const anyKept = fc.constantFrom(undefined, "b", "c", "/a/*", "b[@k] | c", ["a/a", "c"]);
const sizes = fc.constantFrom(9, 65_536);
const shown = (selector) => (record) => [
  record.select(selector).map((match) => match.attr?.("id") ?? match),
  record.selectText(selector),
];

test("a selector from a record gives one answer, however the records are read", async () => {
  let outside = 0;
  const agrees = async (xml, paths, keep, keepLast, selector, size) => {
    const answers = await inEveryWay(xml, paths.join("|"), { keep, keepLast }, shown(selector), size);
    if (answers.some(([matches]) => matches.length > 0)) outside++;
  };
  const patterns = fc.oneof(anyPattern, fc.constantFrom(["b"], ["c"], ["/a/*/*"]));
  await fc.assert(fc.asyncProperty(numberedDocument, patterns, anyKept, anyKept, outward, sizes, agrees), {
    seed: 21,
    numRuns: 250,
  });
  expect(outside).toBeGreaterThan(60);
});

test("where all is kept, that is libxml2's answer on the document cut off after the record", async () => {
  let compared = 0;
  const agrees = async (xml, pattern, selector) => {
    for (const record of await collect(stream(xml, pattern, { keep: "/a/*" }))) {
      const theirs = cutAfter(xml, record.attr("id"))
        .find(selector, { p: "urn:p" })
        .filter((match) => match.type && match.type() !== "document");
      const idOf = (match) => (match.type() === "element" ? match.attr("id").value() : match.value());
      expect(shown(selector)(record)[0]).toEqual(theirs.map(idOf));
      compared += theirs.length;
    }
  };
  await fc.assert(fc.asyncProperty(numberedDocument, fc.constantFrom("b", "c", "/a/*", "a/a"), outward, agrees), {
    seed: 22,
    numRuns: 400,
  });
  expect(compared).toBeGreaterThan(1000);
});

const LEDGER =
  "<r><title>T</title><account>A</account><e/><e/><account>B</account><e/><e/><account>C</account><e/></r>";

test.each([
  ["../account[last()]", { keep: "account" }, "AABBC"],
  ["preceding-sibling::account[1]", { keep: "account" }, "AABBC"],
  ["../account", { keepLast: "account" }, "AABBC"],
  ["../*[1]", { keepLast: "account | title" }, "TTTTT"],
  ["../account[last() - 1]", { keep: "account" }, "--AAB"],
  ["following-sibling::account", { keep: "account" }, "-----"],
])("%s with %j", async (selector, options, expected) => {
  expect((await inEveryWay(LEDGER, "e", options, (e) => e.findText(selector) ?? "-")).join("")).toBe(expected);
});

test("a record can be what keepLast holds", async () => {
  const read = (row) => `${row.findText("preceding-sibling::row")} ${row.previousSibling?.value}`;
  expect(await inEveryWay("<r><row>1</row><row>2</row><row>3</row></r>", "row", { keepLast: "row" }, read)).toEqual([
    "null undefined",
    "1 1",
    "2 2",
  ]);
});

test.each(SUPPORTED_BACKENDS)("route's records on %s keep their surroundings", async (backend) => {
  const entries = [];
  await route(LEDGER, { e: (entry) => entries.push(entry) }, { backend, keepLast: "account" });
  expect(entries.map((entry) => entry.findText("../account")).join("")).toBe("AABBC");
});

describe("a field that looks outside its record", () => {
  const BANK = `<r v="9"><head><day>Mon</day></head><s id="1"><account no="7">X</account><t n="1"/><t n="2"/></s>
    <s id="2"><account no="8">Y</account><t n="3"/></s></r>`;
  const column = (xml, field, options) => inEveryWay(xml, mapping("t", { field }), options, (row) => row.field);

  test.each([
    ["../account", ["X", "X", "Y"]],
    ["../account/@no", ["7", "7", "8"]],
    ["../account[@no > 7]", [null, null, "Y"]],
    ["ancestor::s/account", ["X", "X", "Y"]],
    ["../../head/day", ["Mon", "Mon", "Mon"]],
    ["/r/head/day/text()", ["Mon", "Mon", "Mon"]],
    ["//day", ["Mon", "Mon", "Mon"]],
    ["/r/s/@id", ["1", "1", "2"]],
    ["concat(../account, /r/@v)", ["X9", "X9", "Y9"]],
    ["preceding-sibling::t[1]/@n", [null, "1", null]],
    ["/r/s[1]/account", ["X", "X", "X"]],
    ["preceding::t[1]/@n", [null, "1", "2"]],
    ["count(../t)", ["1", "2", "1"]],
    ["../preceding-sibling::s[1]/account", [null, null, "X"]],
  ])("has it kept: %s", async (selector, expected) => {
    expect(await column(BANK, optional(selector))).toEqual(expected);
  });

  test("through a nested mapping too", async () => {
    expect(await column(BANK, one("..", mapping("s", { no: many("account/@no") })))).toEqual(
      ["7", "7", "8"].map((no) => ({ no: [no] })),
    );
  });

  test("leaves the choice to keepLast, and else does not guess", async () => {
    const xml = LEDGER.replaceAll("<e/>", "<t/>");
    expect((await column(xml, one("../account"), { keepLast: "account" })).join("")).toBe("AABBC");
    await expect(column(xml, one("../account"))).rejects.toThrow("2 matches");
  });

  test("is not starved by an option for a namesake, nor by the end of a group", async () => {
    const ids = "<r><h><id>H</id></h><g><id>G</id><t/></g></r>";
    expect(await column(ids, one("/r/h/id"), { keepLast: "g/id" })).toEqual(["H"]);
    const groups = "<r><g><a>A</a></g><g><a>B</a><t/></g><g><t/></g></r>";
    expect(await column(groups, one("preceding::a[1]"))).toEqual(["B", "B"]);
    expect(
      (await column(LEDGER.replaceAll("<e/>", "<t/>"), one("../account"), { keepLast: "/r/account" })).join(""),
    ).toBe("AABBC");
  });

  test("is refused on a record around which nothing was kept", async () => {
    const Row = mapping("t", { account: optional("../account") });
    const [bare] = await collect(stream(BANK, "t", { keep: "head" }));
    const [helped] = await collect(stream(BANK, "t", { keep: "account" }));
    expect(() => Row.read(bare)).toThrow("nothing was kept");
    expect(Row.read(helped)).toEqual({ account: "X" });
  });

  test("gets it from a part that was cut without the mapping", async () => {
    const Row = mapping("t", { account: one("../account") });
    const parts = await collect(split(BANK, "t", { bytes: 1 }));
    const rows = await Promise.all(parts.map((part) => collect(stream(BANK, Row, part), (row) => row.account)));
    expect(rows).toEqual([["X"], ["X"], ["Y"]]);
  });

  test.each([
    ["<r><s><a/><t/></s><s><t/><a/></s><s><t/><a/></s></r>", "../a", ["/r/s/a"]],
    ["<r><a/><t/><a/></r>", "following-sibling::a", ["/r/a"]],
    ["<r><s><t/></s><h><a/></h></r>", "/r/h/a", ["/r/h"]],
    ["<r><a/><t/><a/><t/></r>", "../a[last()]", []],
    ["<r><s><a/><t/></s><a/></r>", "../a", []],
    ["<r>text<t/></r>", "../text()", [null]],
  ])("is warned of what it cannot see: %s", async (xml, selector, paths) => {
    const warnings = [];
    await collect(stream(xml, mapping("t", { a: optional(selector) }), { onWarning: (one) => warnings.push(one) }));
    expect(warnings.map((warning) => warning.path)).toEqual(paths);
  });
});

test.each(["keepLast", "a field", "records"])("repeated headers take flat memory: %s", async (way) => {
  const [megabytes, sum] = await isolated(async ({ stream, mapping, one, watched }, way) => {
    const { source, growth } = watched("<r>", 100_000, (n) => `<h>${n}</h><e/>`, "</r>");
    const rows =
      way === "a field"
        ? stream(source, mapping("e", { h: one("../h[last()]") }))
        : stream(source, "e", { keepLast: way === "records" ? ["h", "e"] : "h" });
    let sum = 0;
    for await (const row of rows) sum += Number(row.h ?? row.findText("../h"));
    return [growth(), sum];
  }, way);
  expect(megabytes).toBeLessThan(1);
  expect(sum).toBe(4_999_950_000);
});

test("what format version 2 wrote is read", async () => {
  const from = JSON.parse(readFileSync("fixtures/checkpoints/v2-checkpoint.json", "utf8"));
  const Row = mapping("entry", {
    bank: one("../bank"),
    account: one("../account"),
    note: many("../account/comment() | /comment()"),
  });
  const rows = await collect(
    stream("fixtures/checkpoints/ledger.xml", Row, { keepLast: "account", comments: true, from }),
  );
  expect([from.version, rows]).toEqual([
    2,
    [
      { bank: "Nord", account: "B", note: ["top", "second"] },
      { bank: "Nord", account: "C", note: ["top"] },
    ],
  ]);
});
