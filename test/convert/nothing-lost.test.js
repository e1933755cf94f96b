// Random documents through `convert`. RUNS and SEED in the environment make a longer search.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { convert, parseSync } from "../../dist/index.mjs";
import { query } from "../support/duckdb.js";
import { temporaryFolder } from "../support/helpers.js";

const pick = fc.constantFrom;
const rarely = (rare, usual, odds) => fc.oneof({ weight: 1, arbitrary: rare }, { weight: odds, arbitrary: usual });
const tidy = (text) => text.replace(/[ \t\r\n]+/g, " ").replace(/^ | $/g, "");
const escaped = (text) => text.replace(/[<>&"\t\r\n]/g, (sign) => `&#${sign.charCodeAt(0)};`);

const FAMILIES = [
  ["0", "7", "-12", "999999999999999"],
  ["1", "9007199254740993", "-9223372036854775808"],
  ["1.10", "-0.07", "0.00", "9999999999999.99"],
  ["1.5", "2", "-0.125", "0.00000000000001"],
  ["12345678901234567890.25", "1.0", "-0.000000000000000001"],
  ["true", "false"],
  ["2024-02-29", "0001-01-01", "9999-12-31"],
  ["2025-04-03T23:59:59Z", "1969-12-31T23:59:59.999Z", "0001-01-01T00:00:00.5Z"],
  ["2025-04-03T10:00:00", "1901-01-01T00:00:00.120"],
  ["x", "two  words", "é🚲", '<&>"\\', "a\tb\r\nc", "\u0085\u2028", "x\ufeff", "\u00a0", "]]>", "null", "=1"],
];
const LOOKALIKES = [
  ...["", " ", " 1 ", "007", "+49", "-0", "-0.0", "1.", ".5", "1.1", "1.100", "1e3", "NaN", "True", "1\u00a0", "١"],
  ...["9223372036854775808", "2023-02-29", "0000-01-01", "2025-04-03T10:00:00+02:00", "2025-04-03T10:00:00.1234Z"],
];
const NAMES = ["a", "b", "A", "p:a", "q:a", "é", "a.b", "value", "kind", "text", "xml", "children", "__proto__"];
const NAMESPACES = 'xmlns:p="urn:p" xmlns:q="urn:q" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

// A plan says what the elements of one name are like, so that columns have types and fields come again.
const family = pick(...FAMILIES);
const byName = (plan, minLength, maxLength) =>
  fc.uniqueArray(plan, { minLength, maxLength, selector: ({ name }) => name });
const plans = (depth) =>
  fc.record({
    name: pick(...NAMES),
    family,
    attributes: byName(fc.record({ name: pick(...NAMES, "xml:lang", "nil"), family }), 0, 2),
    children: depth === 0 ? pick([]) : byName(plans(depth - 1), 0, 3),
    most: pick(1, 1, 3),
    isShuffled: fc.boolean(),
    isMixed: rarely(pick(true), pick(false), 5),
  });

const valuesOf = (family) => rarely(pick(...LOOKALIKES), pick(...family), 12);
const textsOf = (family) =>
  fc.tuple(valuesOf(family), fc.nat(8)).map(([text, way]) => {
    if (way === 0 && !text.includes("]]>")) return `<![CDATA[${text}]]>`;
    return way === 1 ? `\n ${escaped(text)}<!--c--> ` : escaped(text);
  });

function contentsOf({ family, children, isShuffled, isMixed }) {
  if (children.length === 0) return textsOf(family);
  const words = isMixed ? [fc.array(textsOf(family), { maxLength: 2 })] : [];
  const parts = fc
    .tuple(...words, ...children.map((child) => fc.array(elementsOf(child), { maxLength: child.most })))
    .map((lists) => lists.flat());
  const ordered = isShuffled ? parts.chain((all) => fc.shuffledSubarray(all, { minLength: all.length })) : parts;
  const joined = fc.tuple(ordered, pick("", "\n ")).map(([all, gap]) => all.join(gap));
  return rarely(textsOf(family), joined, 12);
}

function elementsOf(plan) {
  const attributes = plan.attributes.map(({ name, family }) =>
    rarely(
      pick(""),
      valuesOf(family).map((value) => ` ${name}="${escaped(value)}"`),
      3,
    ),
  );
  const setting = rarely(pick(' xsi:nil="true"', ' xmlns="urn:d"', ' xml:space="preserve"'), pick(""), 8);
  return fc
    .tuple(rarely(pick(""), contentsOf(plan), 8), setting, ...attributes)
    .map(([content, ...rest]) => `<${plan.name}${rest.join("")}>${content}</${plan.name}>`);
}

const documents = byName(plans(3), 1, 3)
  .chain((kinds) => fc.array(fc.oneof(...kinds.map(elementsOf)), { minLength: 1, maxLength: 6 }))
  .map((records) => `<d ${NAMESPACES}>${records.join("\n")}</d>`);

/** With numbers as `{ "#": digits }`, which keeps them as written. */
const parseRow = (line) =>
  JSON.parse(line.replace(/"(?:[^"\\]|\\.)*"|(-?\d[\d.]*)/gs, (all, digits) => (digits ? `{"#":"${digits}"}` : all)));
const isNumber = (value) => Object.hasOwn(Object(value), "#");

/** Attribute values, and the text between tags. */
function valuesIn(node) {
  const attributes = Object.entries(node.attributes).filter(([name]) => !/^(xmlns|xml:space|xsi:nil)/.test(name));
  const content = node.content.flatMap((piece) => (typeof piece === "string" ? piece : valuesIn(piece)));
  return [...attributes.map(([, value]) => value), ...content];
}

const parsed = (xml) => parseSync(`<d ${NAMESPACES}>${xml}</d>`, { whitespace: "preserve" });

/** The same of a row. Mixed content has them in its `xml`, and its `text` must say the same. */
function valuesOfRow(value) {
  if (value === null) return [];
  if (typeof value !== "object" || isNumber(value)) return [String(value["#"] ?? value)];
  if (Array.isArray(value)) return value.flatMap(valuesOfRow);
  const { text, xml, ...rest } = value;
  const keys = Object.keys(value).join();
  const mayBeMixed = keys.includes("text,xml") && typeof text === "string" && typeof xml === "string";
  const prose = mayBeMixed && wordsOf(xml) === tidy(text) ? valuesIn(parsed(xml)) : [];
  return prose.length > 0
    ? [text, xml, ...prose, ...Object.values(rest).flatMap(valuesOfRow)]
    : Object.values(value).flatMap(valuesOfRow);
}

function wordsOf(xml) {
  try {
    return tidy(parsed(xml).textContent);
  } catch {
    return null;
  }
}

function missingFrom(row, record) {
  const held = valuesOfRow(row).map(tidy);
  const take = (value) => held.includes(value) && held.splice(held.indexOf(value), 1);
  return valuesIn(record)
    .map(tidy)
    .filter((value) => value !== "" && !take(value));
}

function checkShape(value, path, shapes) {
  if (value === null) return;
  const isStruct = typeof value === "object" && !Array.isArray(value);
  const shape = isStruct ? `{${Object.keys(value)}}` : typeof value;
  expect(shape, path).toBe(shapes.get(path) ?? shape);
  shapes.set(path, shape);
  if (typeof value !== "object") return;
  for (const [key, inner] of Object.entries(value)) checkShape(inner, `${path}/${isStruct ? key : ""}`, shapes);
}

const shortest = (digits) => (digits.includes(".") ? digits.replace(/\.?0*$/, "") : digits).replace(/^(-?)\./, "$10.");

/** What DuckDB read, in the spelling of `written` wherever the two are the same value. */
function respelled(read, written) {
  if (read === null || written === null || written === undefined) return read;
  if (isNumber(written)) return shortest(String(read)) === shortest(written["#"]) ? written : read;
  if (Array.isArray(read)) return read.map((item, index) => respelled(item, written[index]));
  // Parquet has no struct without members.
  if (read === true && typeof written === "object" && Object.keys(written).length === 0) return written;
  if (typeof read === "object")
    return Object.fromEntries(Object.entries(read).map(([key, inner]) => [key, respelled(inner, written[key])]));
  const [, day, time, zone] = /^(\d{4}-\d\d-\d\d) ([\d:.]+)(\+00)?$/.exec(read) ?? [];
  const isSame =
    day &&
    Boolean(zone) === written.endsWith("Z") &&
    Date.parse(`${day}T${time}Z`) === Date.parse(written.replace(/Z?$/, "Z"));
  return isSame ? written : read;
}

/** DuckDB's client makes objects by assignment, which loses this key. */
const withoutProto = (xml) => xml.replaceAll("__proto__", "proto");

const { RUNS = 60, SEED = 14 } = process.env;
const check = (property) =>
  fc.assert(fc.asyncProperty(documents, property), { seed: +SEED, numRuns: +RUNS, endOnFailure: true });

async function rowsOf(xml, folder) {
  const path = join(folder, "rows.ndjson");
  await convert({ xml }, path, { pattern: "/d/*" });
  return readFileSync(path, "utf8").split("\n").slice(0, -1).map(parseRow);
}

test("every value is in its record's row, and all rows have one shape", async () => {
  const folder = temporaryFolder();
  await check(async (xml) => {
    const rows = await rowsOf(xml, folder);
    const records = parseSync(xml, { whitespace: "preserve" }).children;
    expect(rows.map((row, index) => missingFrom(row, records[index]))).toEqual(records.map(() => []));
    checkShape(rows, "", new Map());
  });
});

test("DuckDB reads from the Parquet what the NDJSON holds", async () => {
  const folder = temporaryFolder();
  let files = 0;
  await check(async (document) => {
    const [xml, path] = [withoutProto(document), join(folder, `${files++}.parquet`)];
    const rows = await rowsOf(xml, folder);
    await convert({ xml }, path, { pattern: "/d/*" });
    expect(respelled(await query(`from '${path}'`), rows)).toEqual(rows);
  });
});
