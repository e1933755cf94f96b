import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { convert, infer, mappingFromJSON, stream } from "xml-node-stream";
import { command } from "../support/database-command.js";
import { dump, sqliteDatabase } from "../support/databases.js";
import { chunks, collect, temporaryFile, temporaryFolder } from "../support/helpers.js";
import { ownColumns, shredded } from "../support/tables.js";

const filesOf = (...documents) => ({ files: documents.map((xml) => temporaryFile(xml)) });
const saved = (mapping) => mappingFromJSON(JSON.parse(JSON.stringify(mapping)));

async function converted(source, options) {
  const [target, warnings] = [join(temporaryFolder(), "out.ndjson"), []];
  const { slowRows } = await convert(source, target, { onWarning: ({ reason }) => warnings.push(reason), ...options });
  const lines = readFileSync(target, "utf8").split("\n").filter(Boolean);
  return { rows: lines.map((line) => JSON.parse(line)), slowRows, warnings };
}

/** One feed, with these prefixes for its two namespaces. */
function feed(main, other, { uri = "urn:main", more = "" } = {}) {
  const [m, o] = [main && `${main}:`, `${other}:`];
  const parts = `<${m}a>1</${m}a><${o}b>2</${o}b><${m}a>3</${m}a>`;
  const item = `<${m}item ${o}k="7"><${m}id>1</${m}id><${o}id>x</${o}id><${m}parts>${parts}</${m}parts>${more}</${m}item>`;
  return `<${m}feed xmlns${main && `:${main}`}="${uri}" xmlns:${other}="urn:other">${item}${item}</${m}feed>`;
}

const CHILDREN = [
  { kind: "a", value: 1 },
  { kind: "o:b", value: 2 },
  { kind: "a", value: 3 },
];
const ROW = { k: 7, id: 1, o_id: "x", parts: { children: CHILDREN } };
const SENDERS = [feed("", "o"), feed("ns1", "ns2"), feed("o", "ns1")];

describe("senders who differ only in prefixes", () => {
  test.each([undefined, "item", "/feed/item", "item[@o:k]"])(
    "give the same rows for the pattern %s",
    async (pattern) => {
      for (const options of [{}, { workers: 2, partBytes: 200 }]) {
        const { rows, slowRows, warnings } = await converted(filesOf(...SENDERS), { pattern, ...options });
        expect({ rows, slowRows, warnings }).toEqual({ rows: Array(6).fill(ROW), slowRows: 0, warnings: [] });
      }
    },
  );

  test.each([undefined, "item", "/feed/item"])("are read by the first one's mapping for %s", async (pattern) => {
    const mapping = saved(await infer(SENDERS[0], pattern));
    for (const xml of SENDERS) {
      expect(await collect(stream(xml, mapping))).toEqual([ROW, ROW]);
      expect(await converted(xml, { mapping })).toEqual({ rows: [ROW, ROW], slowRows: 0, warnings: [] });
    }
  });

  test.each([undefined, "item"])("share related tables, also when appended, for the pattern %s", async (pattern) => {
    const tablesOf = async (...documents) => {
      const { tables, result } = await shredded(temporaryFolder(), filesOf(...documents), { pattern });
      return [ownColumns(tables), result.slowRows];
    };
    expect(await tablesOf(...SENDERS)).toEqual(await tablesOf(SENDERS[0], SENDERS[0], SENDERS[0]));

    const [database, warnings] = [sqliteDatabase(), []];
    for (const xml of SENDERS)
      await convert(temporaryFile(xml), database.target, { pattern, append: true, onWarning: (w) => warnings.push(w) });
    const tables = await dump(database);
    expect(warnings).toEqual([]);
    expect(Object.keys(tables).sort()).toEqual(pattern ? ["a", "item"] : ["a", "feed", "item"]);
    expect(JSON.stringify(tables).match(/"x"/g)).toHaveLength(6);
  });

  test("add only what is new to a mapping", async () => {
    const mapping = await infer(SENDERS[0]);
    const wider = await infer(feed("p", "q", { more: "<q:size>5</q:size>" }), null, { mapping });
    const today = feed("", "z", { more: "<z:size>6</z:size>" });
    expect(await collect(stream(today, saved(wider)))).toEqual(Array(2).fill({ ...ROW, size: 6 }));
  });

  test.each([[SENDERS], [SENDERS.slice(1, 2)]])(
    "are read by a mapping without bindings once it is widened",
    async (files) => {
      const children = {
        pattern: "*",
        fields: [
          { key: "kind", count: "one", selector: "name()" },
          { key: "value", count: "optional", selector: "text()", type: "integer" },
        ],
      };
      const fields = [
        { key: "k", count: "optional", selector: "@o:k", type: "integer" },
        { key: "id", count: "optional", selector: "id", type: "integer" },
        { key: "o_id", count: "optional", selector: "o:id" },
        {
          key: "parts",
          count: "optional",
          selector: "parts",
          mapping: {
            pattern: "parts",
            fields: [{ key: "children", count: "many", selector: '*[name() != "c"]', mapping: children }],
          },
        },
      ];
      const mapping = mappingFromJSON({ version: 1, pattern: "/feed/item", exhaustive: true, fields });
      const wider = await infer(filesOf(...files.filter((xml) => !xml.startsWith("<o:"))), null, { mapping });
      expect((await converted(filesOf(...SENDERS), { mapping: saved(wider) })).rows).toEqual(Array(6).fill(ROW));
    },
  );
});

test("one prefix for two namespaces gives two columns", async () => {
  const xml = '<r><i xmlns:a="u"><a:id>1</a:id></i><i xmlns:a="v"><a:id>2</a:id></i></r>';
  const rows = [
    { id: 1, a2_id: null },
    { id: null, a2_id: 2 },
  ];
  for (const namespaces of [undefined, { a: "u" }]) expect((await converted(xml, { namespaces })).rows).toEqual(rows);
});

test("a pattern keeps the matches that it has in several namespaces", async () => {
  const source = filesOf(feed("", "o"), feed("", "o", { uri: "urn:next" }));
  expect((await converted(source, { pattern: "item" })).rows).toHaveLength(4);
  expect((await shredded(temporaryFolder(), source, { pattern: "item" })).result.tables).toMatchObject({
    item: 2,
    default2_item: 2,
  });
});

test("undeclared prefixes and stripNamespaces need no bindings", async () => {
  const undeclared = await infer("<r><i><p:a>1</p:a><a>2</a></i><i/></r>");
  const stripped = await infer(filesOf(...SENDERS.slice(0, 2)), null, { stripNamespaces: true });
  expect(JSON.stringify([undeclared, stripped])).not.toContain("namespaces");
  const bound = await infer(SENDERS[0]);
  await expect(converted(SENDERS[0], { mapping: bound, stripNamespaces: true })).rejects.toThrow("leave out");
});

test("under any declarations, each value is in exactly one column", () => {
  const pick = fc.constantFrom;
  const declarations = fc
    .uniqueArray(fc.tuple(pick("xmlns", "xmlns:p", "xmlns:q"), pick("u", "v", "w")), {
      selector: ([name]) => name,
      maxLength: 2,
    })
    .map((pairs) => pairs.map(([name, uri]) => ` ${name}="${uri}"`).join(""));
  const element = (names, content) =>
    fc
      .tuple(pick(...names), declarations, pick("", "", ' p:k="#"', ' q:k="#"', ' k="#"'), content)
      .map(([name, own, attribute, inside]) => `<${name}${own}${attribute}>${inside}</${name}>`);
  const several = (part, minLength) => fc.array(part, { minLength, maxLength: 4 }).map((all) => all.join(""));
  const leaves = several(element(["a", "p:a", "q:a", "p:b", "undeclared:a"], pick("#")), 0);
  const records = several(element(["i", "p:i", "q:i"], leaves), 1);
  const property = fc.asyncProperty(
    records,
    pick("/*/*", "/r/*:i"),
    fc.boolean(),
    async (content, pattern, asTables) => {
      let count = 0;
      const xml = `<r xmlns:p="u" xmlns:q="v">${content.replaceAll("#", () => `value${count++}`)}</r>`;
      const written = asTables
        ? (await shredded(temporaryFolder(), xml, { pattern })).tables
        : (await converted(xml, { pattern })).rows;
      expect((JSON.stringify(written).match(/value\d+/g) ?? []).sort()).toEqual((xml.match(/value\d+/g) ?? []).sort());
    },
  );
  return fc.assert(property, { seed: 1, numRuns: 150 });
});

describe("a pattern that misses elements", () => {
  async function warningsOf(source, pattern, options) {
    const warnings = [];
    await collect(stream(source, pattern, { ...options, onWarning: ({ reason }) => warnings.push(reason) }));
    return warnings;
  }
  const MISSED = expect.stringMatching(/"item" does not match "ns1:item".*`namespaces: {"":"urn:main"}`.*"\*:item"/);

  test.each([
    ["after a match", () => filesOf(SENDERS[0], SENDERS[1], SENDERS[1])],
    ["before a match", () => filesOf(SENDERS[1], SENDERS[0])],
    ["with no match", () => SENDERS[1]],
    ["in small chunks", () => chunks(SENDERS[1], 7)],
    ["in one document", () => '<r xmlns="urn:main" xmlns:ns1="urn:main"><item/><g><ns1:item/></g></r>'],
  ])("for their prefix is told of once, %s", async (_, source) => {
    expect(await warningsOf(source(), "item")).toEqual([MISSED]);
    expect(await warningsOf(source(), "item", { namespaces: { "": "urn:main" } })).toEqual([]);
  });

  test("is told of from threads", async () => {
    const items = (prefix) => `<${prefix}item xmlns${prefix && ":ns1"}="urn:main" id="1"/>\n`.repeat(2000);
    const large = temporaryFile(`<r>${items("")}${items("ns1:")}${items("")}</r>`);
    for (const source of [large, filesOf(...SENDERS.slice(0, 2), ...SENDERS.slice(0, 2))]) {
      const { warnings } = await converted(source, {
        pattern: "item",
        fields: ["@*:id"],
        workers: 2,
        partBytes: 20_000,
      });
      expect(warnings.filter((reason) => reason.includes("does not match"))).toEqual([MISSED]);
    }
  });

  test("gets a flag from the command that finds them", async () => {
    const { files } = filesOf(SENDERS[0], SENDERS[1]);
    const { stderr } = await command("extract", ...files, "item", "-f", "id");
    const [, binding] = /add --namespace '(.*?)'/.exec(stderr);
    const fixed = await command("extract", ...files, "item", "-f", "id", "--namespace", binding);
    expect(fixed.stdout).toBe('{"id":"1"}\n'.repeat(4));
  });

  test("of another namespace is right to", async () => {
    const rss = '<rss xmlns:atom="urn:atom"><channel><atom:link/><link/><item><atom:link/></item></channel></rss>';
    for (const namespaces of [undefined, { "": "" }]) expect(await warningsOf(rss, "link", { namespaces })).toEqual([]);
    expect(await warningsOf(rss, "a:link", { namespaces: { a: "urn:atom" } })).toEqual([]);
  });

  test.each([undefined, "item"])("because a URI has changed says so, for the pattern %s", async (pattern) => {
    const source = filesOf(SENDERS[0], feed("", "o", { uri: "urn:next" }), SENDERS[1]);
    const warning = expect.stringMatching(/"urn:next", since it is bound to the namespace "urn:main"/);
    const mapping = await infer(SENDERS[0], pattern);
    for (const options of [{}, { workers: 2, partBytes: 2000 }])
      expect((await converted(source, { mapping, ...options })).warnings).toEqual([warning]);
    const named = [];
    await converted(source, { mapping, onWarning: ({ source }) => named.push(source) });
    expect(named).toEqual([source.files[1]]);
    await expect(converted(SENDERS[0].replace("urn:other", "urn:new"), { mapping })).rejects.toThrow("no place for");
  });
});

test("a bound mapping refuses a known name in another namespace, wherever that is declared", async () => {
  const mapping = await infer(SENDERS[0]);
  for (const more of ['<id xmlns="urn:new"/>', '<o:id xmlns:o="urn:new"/>', "<undeclared:id/>"])
    await expect(collect(stream(feed("", "o", { more }), mapping))).rejects.toThrow("no place for");
  const moved = SENDERS[0].replace("<item ", '<item xmlns:o="urn:new" ').replace("<o:id>x</o:id>", "");
  await expect(collect(stream(moved, mapping))).rejects.toThrow("no place for the attribute");
});
