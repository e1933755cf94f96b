// Wasm's structs beside the general way's text.
import fc from "fast-check";
import { expect, test } from "vitest";
import { asWritten } from "../../src/convert/as-written.ts";
import { columnsOf } from "../../src/convert/columns.ts";
import { layoutOf } from "../../src/convert/layout.ts";
import { csvOfRow, jsonOfRow } from "../../src/convert/text-rows.ts";
import { stream } from "../../src/index.ts";
import { mappingFromJSON } from "../../src/mapping/from-json.ts";
import { TapePrinter } from "../../src/print/tape-printer.ts";
import { INTERCEPTED } from "../../src/read/record-cursor.ts";

const pick = fc.constantFrom;
const rarely = (rare, usual, odds = 40) => fc.oneof({ weight: 1, arbitrary: rare }, { weight: odds, arbitrary: usual });
const join = (parts) => parts.join("");

const FITTING = {
  text: ["x", "", " two  words ", "=1", "-5", "a,b", "&quot;\\", "é🚲\u0085", "&#10;", "007"],
  integer: ["0", "-12", "999999999999999"],
  bigInteger: ["7", "-9223372036854775808"],
  fixed: ["1.10", "-0.5", "3"],
  bigFixed: ["12345678901234567890.10", "0.00"],
  decimal: ["0.125", "-4"],
  boolean: ["true", "false"],
  day: ["2024-02-29", "0001-12-31"],
  date: ["2000-02-29", "2025-04-03T23:59:59Z", "2025-04-03T00:00:00.12"],
};
const ODD = [
  ...["", " ", " 1 ", "01", "+1", "-0", "-0.0", "-", "1.", ".5", "1.234", "1.230", "1e3", "1", "True", "1.2.3"],
  ...["9007199254740993", "12345678901234.57", "1900-02-29", "2025-13-01", "2025-04-31", "0000-01-01", "2025-00-10"],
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

const PROSE = [
  { key: "text", count: "one", selector: "." },
  { key: "xml", count: "one", selector: ".", type: "markup" },
];
const nested = (fields) => ({ mapping: { pattern: "*", fields } });
const readerOf = (content) =>
  content === "prose" ? nested(PROSE) : typeof content === "string" ? typeOf(content) : nested(fieldsOf(content));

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
  pick(' new="1"', ' xsi:nil="true"', ' xmlns:q="urn:q"', ' xmlns="urn:p"', ' xml:space="preserve"'),
  pick(""),
);
const oddContent = rarely(pick("<new/>", "words", "<![CDATA[x]]>", "<![CDATA[ ]]>", "<?i j?>"), pick(""));

function partsOf(content) {
  if (typeof content === "string") return [pick(""), content === "prose" ? pick("x <i>y</i>") : textsOf(content)];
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

const doctype = rarely(pick('<!DOCTYPE d [<!ATTLIST b k CDATA "v">]>'), pick(""), 12);
const cases = plans(2).chain((plan) =>
  fc
    .tuple(doctype, fc.array(elementsOf(pick("r"), plan), { minLength: 6, maxLength: 6 }))
    .map(([prolog, records]) => [fieldsOf(plan), `${prolog}<d xmlns:p="urn:p">${join(records)}</d>`]),
);
const options = fc.record({
  whitespace: pick("trim", "trim", "preserve", "collapse"),
  stripNamespaces: rarely(pick(true), pick(false), 10),
  namespaces: rarely(pick({ p: "urn:p" }, { p: "urn:other" }, { "": "urn:p" }), pick(undefined), 12),
  comments: rarely(pick(true), pick(false), 10),
});

/** The lines and errors in order, and how many records Wasm printed. */
async function written(xml, mapping, format, settings, layout) {
  const columns = columnsOf(mapping);
  const lineOf = format === "csv" ? csvOfRow(columns, true) : jsonOfRow(columns);
  const printer = layout && new TapePrinter(layout);
  const result = { text: "", taken: 0, rows: 0, errors: 0 };
  const add = (text) => {
    const { bytes = [], count = 0 } = printer?.take() ?? {};
    result.text += Buffer.from(bytes).toString() + text;
    result.taken += count;
  };
  const onInvalid = (error) => {
    result.errors++;
    add(`${error.message}\n`);
  };
  const records = stream({ xml }, asWritten(mapping), { ...settings, onInvalid });
  if (printer) records.intercept((tape, start, scope) => printer.print(tape, start, scope));
  for await (const row of records) {
    add(row === INTERCEPTED ? "" : lineOf(row));
    if (row !== INTERCEPTED) result.rows++;
  }
  return result;
}

async function compare(xml, mapping, format, settings = {}) {
  const direct = await written(xml, mapping, format, settings, layoutOf(mapping, format, true));
  const general = await written(xml, mapping, format, settings, null);
  expect(direct.text).toBe(general.text);
  return direct;
}

const mappingOf = (fields, exhaustive = true) => mappingFromJSON({ version: 1, pattern: "r", exhaustive, fields });

test.each(["ndjson", "csv"])("Wasm's %s has the general way's bytes and errors", async (format) => {
  const tally = { taken: 0, rows: 0, errors: 0 };
  await fc.assert(
    fc.asyncProperty(cases, options, pick(true, true, false), async ([fields, xml], settings, exhaustive) => {
      const result = await compare(xml, mappingOf(fields, exhaustive), format, settings);
      for (const key in tally) tally[key] += result[key];
    }),
    { seed: 14, numRuns: 250, endOnFailure: true },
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
  for (const format of ["ndjson", "csv"]) {
    expect(await compare(documentOf(FITTING[type]), mapping, format)).toMatchObject({ rows: 0, errors: 0 });
    await compare(documentOf([...ODD, ...plain, ...oneChanged]), mapping, format);
  }
});

test.each([
  ["a longer path", ["a/b"]],
  ["two fields of one child", ["a", "a"]],
  ["a list that overlaps a field", ["a", "*"]],
  ["a list that leaves out a name", ['*[name() != "a"]']],
  ["a field outside the record", ["../@k"]],
])("there is no layout for %s", (_, selectors) => {
  const fields = selectors.map((selector, index) => ({ key: `f${index}`, count: "many", selector }));
  expect(layoutOf(mappingOf(fields, false), "ndjson", true)).toBe(null);
});
