// The walk in Wasm beside the slow path, on mappings like those that are inferred.

import fc from "fast-check";
import { expect, test } from "vitest";
import { layoutOf } from "../../src/convert/rows/layout.ts";
import { infer } from "../../src/index.ts";
import { mappingFromJSON } from "../../src/mapping/from-json.ts";
import { compareRows } from "../support/two-paths.js";

const pick = fc.constantFrom;
const rarely = (rare, usual, odds = 40) => fc.oneof({ weight: 1, arbitrary: rare }, { weight: odds, arbitrary: usual });
const join = (parts) => parts.join("");

const FITTING = {
  text: ["x", "", " two  words ", "=1", "-5", "a,b", "&quot;\\", "é🚲\u0085", "&#10;", "007"],
  integer: ["0", "-12", "999999999999999"],
  bigInteger: ["7", "-922337203685477580"],
  fixed: ["1.10", "-0.5", "3"],
  bigFixed: ["-123456789012345678901234567890123456.1", "-184467440737095516.16", "184467440737095516.16", "0.00"],
  decimal: ["0.125", "-4"],
  double: ["1.5e-07", "-0", "12E+3", "0.1"],
  boolean: ["true", "false", "1", "0"],
  day: ["2024-02-29", "0001-12-31"],
  date: ["2000-02-29", "2025-04-03T23:59:59Z", "2025-04-03T00:00:00.12", "2025-04-03T10:00:00-09:30"],
  localTime: ["2025-04-03T23:59:59.5"],
};
const ODD = [
  ...["", " ", " 1 ", "01", "+1", "-0", "-0.0", "-", "1.", ".5", "1.234", "1.230", "1e3", "1", "True", "1.2.3"],
  ...[
    "9007199254740993",
    "9223372036854775808",
    "1e400",
    "1e",
    "INF",
    "0.12345678901234567891",
    "12345678901234.57",
    "1900-02-29",
    "2025-13-01",
    "2025-04-31",
    "0000-01-01",
    "2025-00-10",
  ],
  ...["T24:00:01", "T10:60:00", "T10:00:00.1234Z", "T10:00:00.", "T10:00:00+01:00", "Z"].map(
    (end) => `2025-04-03${end}`,
  ),
];
const typeOf = (type) => (type === "text" ? {} : { type, ...(/fixed/i.test(type) && { scale: 2 }) });

// A plan says what elements are like. It gives both a mapping's fields, and elements that mostly fit them.
const type = fc.oneof(pick("text"), pick(...Object.keys(FITTING)));
const named = (names, rest) =>
  fc.uniqueArray(fc.record({ name: pick(...names), ...rest }), { maxLength: 3, selector: ({ name }) => name });

function plans(depth) {
  const inner = depth === 0 ? [] : [plans(depth - 1)];
  const content = rarely(pick("prose"), fc.oneof(type, ...inner), 15);
  return fc.record({
    hasKind: fc.boolean(),
    attributes: named(["k", "é", "p:k", "xml:lang"], { type, count: pick("optional", "one") }),
    value: fc.option(type, { freq: 2 }),
    children: named(["a", "b", "k", "p:a"], { content, count: pick("optional", "one", "many", "many") }),
    others: depth === 0 ? pick(null) : fc.option(inner[0], { freq: 2 }),
  });
}

const MIXED_FIELDS = [
  { key: "text", count: "one", selector: "." },
  { key: "xml", count: "one", selector: ".", type: "markup" },
];
const MIXED = [
  ...["x <i>y</i>", "<é k='&quot;&lt;>&#9;\u2028'/> &amp;&gt;&#13;\u0085🚲", "<![CDATA[<]]> <b><![CDATA[]]></b>", ""],
  ...["<![CDATA[a]]]]><![CDATA[>]]>", "<b xml:space='preserve'> x </b><!--c-->", "<p:b p:k='1' xmlns:q='urn:q'></p:b>"],
];
const nested = (fields) => ({ mapping: { pattern: "*", fields } });
const readerOf = (content) =>
  content === "prose"
    ? nested(MIXED_FIELDS)
    : typeof content === "string"
      ? typeOf(content)
      : nested(fieldsOf(content));

function fieldsOf({ hasKind, attributes, value, children, others }) {
  const test = children.map(({ name }) => `name() != "${name}"`).join(" and ");
  const fields = [
    ...attributes.map(({ name, type, count }) => ({ key: `@${name}`, count, selector: `@${name}`, ...typeOf(type) })),
    ...(value ? [{ key: 'va"l\u0085', count: "optional", selector: "text()", ...typeOf(value) }] : []),
    ...children.map(({ name, content, count }) => ({ key: name, count, selector: name, ...readerOf(content) })),
    ...(others ? [{ key: "rest", count: "many", selector: test ? `*[${test}]` : "*", ...readerOf(others) }] : []),
  ];
  return hasKind || fields.length === 0 ? [{ key: "kind", count: "one", selector: "name()" }, ...fields] : fields;
}

const valuesOf = (type) => rarely(pick(...ODD), pick(...FITTING[type]));
const textsOf = (type) =>
  fc
    .tuple(valuesOf(type), rarely(pick("<![CDATA[$]]>", "\n $ ", "<!--c-->$", "$<![CDATA[ ]]>"), pick("$"), 8))
    .map(([value, frame]) => frame.replace("$", value));
const some = (count, item) => {
  const lengths = { one: [1], optional: [0, 1], many: [0, 1, 2, 3] }[count];
  return rarely(pick(0, 2), pick(...lengths)).chain((n) => fc.array(item, { minLength: n, maxLength: n }));
};
const oddAttribute = rarely(
  pick(
    ' new="1"',
    ' xsi:nil="true"',
    ' i:nil=" 1"',
    ' nil="true"',
    ' i:type="t"',
    ' xmlns:p="urn:other"',
    ' xmlns:q="urn:q"',
    ' xmlns="urn:p"',
    ' xml:space="preserve"',
  ),
  pick(""),
  12,
);
const oddContent = rarely(pick("<new/>", "words", "<![CDATA[x]]>", "<![CDATA[ ]]>", "<?i j?>"), pick(""));

function partsOf(content) {
  if (typeof content === "string") return [pick(""), content === "prose" ? pick(...MIXED) : textsOf(content)];
  const { attributes, value, children, others } = content;
  const attribute = ({ name, type, count }) =>
    fc.tuple(some(count, valuesOf(type))).map(([[text]]) => (text === undefined ? "" : ` ${name}="${text}"`));
  const lists = children.map(({ name, content, count }) => some(count, elementsOf(pick(name), content)));
  if (others) lists.push(some("many", elementsOf(pick("c", "ü", "p:c", "＝d"), others)));
  const shuffled = fc.tuple(...lists).chain((all) => fc.shuffledSubarray(all.flat(), { minLength: all.flat().length }));
  const inside = fc
    .tuple(shuffled, pick("", "\n "), textsOf(value ?? "text"))
    .map(([all, gap, text]) => (all.length === 0 && value ? text : gap + all.join(gap)));
  return [fc.tuple(...attributes.map(attribute)).map(join), inside];
}

const elementsOf = (names, content) =>
  fc
    .tuple(names, oddAttribute, ...partsOf(content), oddContent)
    .map(([name, odd, attributes, inside, more]) => `<${name}${odd}${attributes}>${inside}${more}</${name}>`);

const doctype = rarely(
  pick('<!DOCTYPE d [<!ATTLIST b k CDATA "v" é NMTOKENS #IMPLIED><!ATTLIST a xmlns CDATA "urn:p">]>'),
  pick(""),
  4,
);
const cases = plans(2).chain((plan) =>
  fc
    .tuple(doctype, fc.array(elementsOf(pick("r"), plan), { minLength: 6, maxLength: 6 }))
    .map(([prolog, records]) => [
      fieldsOf(plan),
      `${prolog}<d xmlns:p="urn:p" xmlns:i="http://www.w3.org/2001/XMLSchema-instance">${join(records)}</d>`,
    ]),
);
const options = fc.record({
  whitespace: pick("trim", "trim", "preserve", "collapse"),
  stripNamespaces: rarely(pick(true), pick(false), 5),
  namespaces: rarely(pick({ p: "urn:p" }, { p: "urn:other" }, { "": "urn:p" }), pick(undefined), 4),
  comments: rarely(pick(true), pick(false), 10),
});

const mappingOf = (fields, exhaustive = true) => mappingFromJSON({ version: 1, pattern: "r", exhaustive, fields });

test.each(["ndjson", "parquet"])("for %s, the walk gives the slow path's rows and errors", async (format) => {
  const tally = { taken: 0, rows: 0, errors: 0 };
  await fc.assert(
    fc.asyncProperty(cases, options, pick(true, true, "values", false), async ([fields, xml], settings, exhaustive) => {
      const result = await compareRows(xml, mappingOf(fields, exhaustive), format, settings);
      for (const key in tally) tally[key] += result[key];
    }),
    { seed: 14, numRuns: 400, endOnFailure: true },
  );
  expect(tally.taken).toBeGreaterThan(tally.rows);
  expect(tally.rows).toBeGreaterThan(50);
  expect(tally.errors).toBeGreaterThan(50);
});

test.each(Object.keys(FITTING))("Wasm takes plain values of %s, and no misfit", async (type) => {
  const mapping = mappingOf([{ key: "v", count: "optional", selector: "@v", ...typeOf(type) }]);
  const documentOf = (values) => `<d>${join(values.map((value) => `<r v="${value}"/>`))}</d>`;
  const plain = Object.values(FITTING).flat();
  const oneChanged = plain.flatMap((value) =>
    /^[\w.:-]+$/.test(value)
      ? [...value].flatMap((_, at) => ["", ..."0369-.:"].map((sign) => value.slice(0, at) + sign + value.slice(at + 1)))
      : [],
  );
  for (const format of ["ndjson", "parquet"]) {
    expect(await compareRows(documentOf(FITTING[type]), mapping, format)).toMatchObject({ rows: 0, errors: 0 });
    await compareRows(documentOf([...ODD, ...plain, ...oneChanged]), mapping, format);
  }
});

test("there is no layout for a field outside the record", () => {
  expect(layoutOf(mappingOf([{ key: "k", count: "many", selector: "../@k" }]), null)).toBe(null);
});

const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
test.each([
  ["mixed content", "<d><r><p>a <i>b</i> <![CDATA[<c>]]></p></r><r><p>é</p></r></d>"],
  ["nil", `<d ${XSI}><r><a xsi:nil="true"/><l xsi:nil="1"/><l>1</l></r><r><a>1</a></r></d>`],
  ["a DTD's defaults", '<!DOCTYPE d [<!ATTLIST r k CDATA "v" t NMTOKENS #IMPLIED>]><d><r t=" a  b "/><r k="w"/></d>'],
  ["several kinds", '<d><r k="1"/><s><t>x</t></s><r k="2"/><s><t>y</t></s></d>'],
  ["mixed content among several kinds", "<d><r>a <i>b</i></r><s k='1'><t>x</t></s><r>c</r><s><t>y</t></s></d>"],
  ["a predicate", '<d><r k="1"><a>1</a></r><r/><r k="1"><a>2</a></r></d>', "r[@k]"],
  ["namespaces", '<d xmlns="urn:p"><r><a>1</a></r><q:r xmlns:q="urn:p"/></d>', "p:r", { namespaces: { p: "urn:p" } }],
  ["stripped prefixes", '<d xmlns:p="u"><p:r p:k="1"><p:a>1</p:a></p:r><r/></d>', "r", { stripNamespaces: true }],
  ["broken records", "<d><r>1</r><r>&</r><r>3</r></d>", "r", { onBroken() {} }],
  ["records across windows", `<d>${"<r><a>some words</a><b>1</b></r>".repeat(10_000)}</d>`],
])("the walk takes every record with %s", async (_, xml, pattern = "/d/*", options = {}) => {
  const mapping = await infer({ xml }, pattern, options);
  const { taken, rows } = await compareRows(xml, mapping, "ndjson", options);
  expect([taken > 1, rows]).toEqual([true, 0]);
});
