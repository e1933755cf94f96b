// Wasm's NDJSON and CSV beside the general way's.
import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { noFindings } from "../../src/cli/findings.ts";
import { formatOf } from "../../src/cli/formats.ts";
import { formatPart } from "../../src/cli/part.ts";
import { stream } from "../../src/index.ts";
import { folderOf } from "./folder.js";

const pick = fc.constantFrom;
const rarely = (rare, usual) => fc.oneof({ weight: 1, arbitrary: rare }, { weight: 12, arbitrary: usual });
const joined = (part, most) => fc.array(part, { maxLength: most }).map((parts) => parts.join(""));

const WORDS = [
  ..."x1=+-@.,eE\\'é€🚲＝＋－＠\u007f\u0085\u009f\u00a0\u1680\u2003\u200b\u2028\u3000\ufeff \t\n",
  ...[
    "  ",
    "-5",
    "+.5",
    "-1e3",
    "-1.E+2",
    "-.",
    "&quot;",
    "&#13;",
    "&#9;",
    "&#10;",
    "&lt;",
    "sixteen letters and more",
  ],
];
const words = joined(pick(...WORDS), 4);
const text = fc.oneof(
  words,
  pick("", "\n  "),
  joined(
    fc.oneof(
      words,
      words.map((inside) => `<![CDATA[${inside}]]>`),
      pick(" ", "<!--c-->", "<?i j?>"),
    ),
    4,
  ),
);
const attribute = fc.oneof(
  fc.tuple(pick("k", "k", "é", "__proto__"), fc.oneof(words, pick("x", "🚲"))),
  rarely(
    fc.tuple(pick("xsi:nil", "nil", "p:k", "xmlns", "xmlns:q"), pick("true", "urn:p")),
    fc.tuple(pick("xml:space", "xml:lang"), pick("preserve", "default", "other")),
  ),
);
const attributes = fc
  .uniqueArray(attribute, { maxLength: 2, selector: ([key]) => key })
  .map((pairs) => pairs.map(([key, value]) => ` ${key}="${value}"`).join(""));

function element(name, depth) {
  const child = () => fc.tuple(rarely(text, pick("", "\n ")), element(pick("a", "a", "b", "p:a", "é"), depth - 1));
  const children =
    depth === 0
      ? pick("")
      : joined(
          child().map((parts) => parts.join("")),
          3,
        );
  return fc
    .tuple(name, attributes, children, text)
    .map(([tag, rest, ...inside]) => `<${tag}${rest}>${inside.join("")}</${tag}>`);
}

const DOCTYPES = [
  '<!DOCTYPE d [<!ATTLIST b k CDATA "v" xml:space CDATA "preserve" é NMTOKENS #IMPLIED>]>',
  "<!DOCTYPE d>",
];
const document = fc
  .tuple(
    rarely(pick(...DOCTYPES), pick("")),
    rarely(pick(' xml:space="preserve"'), pick("")),
    joined(element(pick("r"), 2), 8),
  )
  .map(([doctype, space, records]) => `${doctype}<d xmlns:p="urn:p"${space}>${records}</d>`);

const PATHS = ". a b é p:a * a/b */a a[1] *[2] .//a .//* a//b .//a[1] a[@k='x'] *[@k='🚲'] *[1]/*[1]".split(" ");
const field = fc.tuple(
  pick("[]", "[]", ""),
  pick(...PATHS),
  pick("", "", "/text()", "/@k", "/@é", "/@xmlns", "/@xml:lang"),
);
const fields = fc
  .array(field, { minLength: 1, maxLength: 3 })
  .map((all) => all.map(([list, path, end], index) => `f"\u0085${index}${list}=${path}${end}`));
const flags = fc.oneof(
  fc.constant({ format: "ndjson" }),
  fc.record({ format: pick("ndjson", "csv", "csv"), field: fields, escapeFormulas: rarely(pick(false), pick(true)) }),
);
const options = fc.record({
  whitespace: pick("trim", "trim", "preserve", "collapse"),
  stripNamespaces: rarely(pick(true), pick(false)),
  namespaces: rarely(pick({ p: "urn:p" }, { p: "urn:other" }), pick(undefined)),
  comments: rarely(pick(true), pick(false)),
});

/** What a part's worth of printing gives, and how many of its records went the general way. */
async function printed(xml, format, given) {
  let general = 0;
  const textOf = (row, findings) => {
    general++;
    return format.textOf(row, findings);
  };
  const part = { from: { position: { offset: 0 } }, to: null, data: { takesRejects: true } };
  const records = stream({ xml }, "r", given);
  const { bytes, count, findings, stretches, fault } = await formatPart(
    records,
    part,
    { ...format, textOf },
    noFindings(),
  );
  const matched = findings.matched.flatMap((hasMatched, index) => (hasMatched ? index : []));
  const result = {
    text: Buffer.from(bytes).toString("latin1"),
    count,
    matched,
    prose: findings.prose,
    stretches,
    fault,
  };
  return { result, general };
}

/** Gives how many records there were, and how many of them Wasm printed. */
async function compare(xml, given, settings = {}) {
  const format = await formatOf("r", { escapeFormulas: true, ...given });
  const direct = await printed(xml, format, settings);
  const { result } = await printed(xml, { ...format, direct: null }, settings);
  expect(direct.result).toEqual(result);
  expect(result.fault).toBe(null);
  return { all: result.count, taken: result.count - direct.general };
}

test("Wasm prints the bytes of the general way, and takes most records", async () => {
  const tallies = new Map();
  await fc.assert(
    fc.asyncProperty(document, flags, options, async (xml, given, settings) => {
      const { all, taken } = await compare(xml, given, settings);
      const form = given.field ? given.format : "objects";
      const [allBefore, takenBefore] = tallies.get(form) ?? [0, 0];
      tallies.set(form, [allBefore + all, takenBefore + taken]);
    }),
    { seed: 13, numRuns: 600 },
  );
  expect(tallies.size).toBe(3);
  for (const [all, taken] of tallies.values()) expect(taken / all).toBeGreaterThan(0.5);
});

test("Wasm escapes the same formulas", async () => {
  const cell = joined(pick(..."+-=@.eE10 x＝\u00a0\ufeff,", "&#9;", "&#13;"), 5);
  const cells = fc.sample(cell, { seed: 13, numRuns: 3000 });
  const xml = `<d>${cells.map((value) => `<r k="${value}"/>`).join("")}</d>`;
  const { taken } = await compare(xml, { format: "csv", field: ["@k"] });
  expect(taken).toBeGreaterThan(2990);
});

test("CSV is quoted as csv-stringify quotes it", async () => {
  const cells = fc.array(joined(pick(..."a ,\"'\r\n\t;é"), 3), { minLength: 1, maxLength: 3 });
  for (const row of fc.sample(cells, { seed: 13, numRuns: 500 })) {
    const format = await formatOf("r", {
      format: "csv",
      field: row.map((_, index) => `${index}=a`),
      escapeFormulas: false,
    });
    expect(format.textOf(row, noFindings())).toBe(stringify([row], { quoted_match: /\r|^ *'|^$/ }));
  }
});

const FORMS = [{ format: "ndjson" }, ...["ndjson", "csv"].map((format) => ({ format, field: ["all=.", "a[]=.//a"] }))];
const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join("");

test.each([
  ["deep nesting", `<r>${"<a>".repeat(250)}x${"</a>".repeat(250)}</r>`],
  ["many children", `<r>${"<a/>".repeat(9000)}</r>`],
  ["output many times its input", `<r><a>${"\u007f".repeat(9000)}</a></r>`.repeat(20)],
  ["more output than there is room for", `<r><a>${"\u007f".repeat(40_000)}</a></r>`],
  ["long text in pieces", `<r><a>${"<![CDATA[x]]>".padEnd(999, "y").repeat(80)}</a></r>`],
  ["ever new names", numbered(20_000, (index) => `<r><n${index}>x</n${index}><a>y</a></r>`)],
  ["controls of XML 1.1", `<r><a>${numbered(31, (index) => `&#${index + 1};`)}</a></r>`, '<?xml version="1.1"?>'],
  ["records in an entity", "&e;&e;", '<!DOCTYPE d [<!ENTITY e "<r><a>x</a></r>">]>'],
  ["mended faults", "<r k='<'><a>B&B < c</a></r>", "", { recover: true }],
  ["another backend", "<r><a>x</a></r>", "", { backend: "saxes" }],
])("the bytes are the same with %s", async (_, records, prolog = "", settings = {}) => {
  const xml = `${prolog}<d><r><a>1</a></r>${records}<r><a>2</a></r></d>`;
  for (const form of FORMS) expect((await compare(xml, form, settings)).all).toBeGreaterThan(2);
});

test("the command keeps order, limits and documents apart where Wasm prints", async () => {
  const record = (index) => (index % 7 === 3 ? '<r><a xsi:nil="true"/></r>' : `<r><a>${index}</a></r>`);
  const lines = (count) => numbered(count, (index) => `{"a":${index % 7 === 3 ? null : `"${index}"`}}\n`);
  const { cli } = folderOf({
    "long.xml": `<d>${numbered(20_000, record)}</d>`,
    "bad.xml": `<d>${numbered(6, record)}<r><a/><a/></r></d>`,
    "many/1.xml": '<d><r k="1"/><r/></d>',
    "many/2.xml": '<!DOCTYPE d [<!ATTLIST r k CDATA "2">]><d><r/></d>',
    "many/3.xml": '<e j=""><r/><r k="3"/></e>',
  });
  const [whole, threaded, limited, failed, many] = await Promise.all(
    [
      "long.xml r -f a",
      "long.xml r -f a -j 2",
      "bad.xml r -f a -n 6",
      "bad.xml r -f a",
      "many r -f @k --format csv",
    ].map((line) => cli(`extract ${line}`)),
  );
  expect(whole).toMatchObject({ stdout: lines(20_000), stderr: "" });
  expect(threaded).toMatchObject({ stdout: lines(20_000), stderr: "" });
  expect(limited).toMatchObject({ stdout: lines(6), stderr: "" });
  expect(failed).toMatchObject({ stdout: lines(6), stderr: expect.stringContaining("has 2 matches") });
  expect(many.stdout).toBe("k\n1\n\n2\n\n3\n");
});
