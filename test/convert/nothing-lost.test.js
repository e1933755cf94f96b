// Random documents through `convert`. RUNS and SEED in the environment make a longer search.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { convert, parseSync } from "../../dist/index.mjs";
import { query } from "../support/duckdb.js";
import { temporaryFolder } from "../support/helpers.js";
import { documents, NAMESPACES } from "../support/typed-documents.js";

const tidy = (text) => text.replace(/[ \t\r\n]+/g, " ").replace(/^ | $/g, "");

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
