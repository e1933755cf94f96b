// The encoder against JSON.parse, csv-stringify and DuckDB, and its WebAssembly against its translation to JavaScript.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import { query } from "./duckdb.js";
import { column, encodeFile, mapLeaves, rowBytes } from "./row-bytes.js";

const PIECES = [
  ..."\"\\,;\t\r\n\b\f\v\0\x1f\x7f\x80\x9f\xa0\xbf'#.=+-@＝＋－＠ \u1680\u2000\u200a\u200b\u2029\u202f\u205f\u3000\ufeff01eEé🚲",
  "\\.",
  "a plain run of some length",
];
const text = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 6 });
const digits = (most) => fc.bigInt(0n, 10n ** BigInt(most) - 1n).map(String);
const signed = (unsigned) => fc.tuple(fc.constantFrom("", "-"), unsigned).map((parts) => parts.join(""));

function pointed(units, scale) {
  const padded = units.padStart(scale + 1, "0");
  return scale === 0 ? padded : `${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
}

const decimal = signed(
  fc.tuple(fc.integer({ min: 1, max: 20 }).chain(digits), fc.nat(25)).map(([units, scale]) => pointed(units, scale)),
);
/** It may have fewer places than the scale. */
const scaled = (scale) =>
  signed(digits(18).map((units) => pointed(units, scale))).chain((full) =>
    fc.nat(scale).map((cut) => full.slice(0, full.length - cut).replace(/\.$/, "")),
  );
const instant = fc
  .date({ min: new Date("0001-01-02"), max: new Date("9999-12-30"), noInvalidDate: true })
  .map((date) => date.toISOString());
const time = fc.tuple(instant, fc.constantFrom(19, 21, 22, 23)).map(([iso, length]) => iso.slice(0, length));

const SPELLINGS = {
  text: () => text,
  unknown: () => fc.oneof(text, fc.array(fc.oneof(text, fc.integer()), { maxLength: 2 })).map(JSON.stringify),
  boolean: () => fc.boolean().map(String),
  integer: () => fc.oneof(fc.nat(3), fc.integer()).map(String),
  bigInteger: () => signed(digits(18)),
  fixed: scaled,
  bigFixed: scaled,
  decimal: () => decimal,
  double: () =>
    fc.oneof(
      decimal,
      fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
      fc.constantFrom("INF", "-INF", "NaN", "1E+3"),
    ),
  day: () => instant.map((iso) => iso.slice(0, 10)),
  localTime: () => time,
  date: () => fc.tuple(time, fc.constantFrom("", "Z", "+02:00", "-09:30")).map((parts) => parts.join("")),
};

function columnsOfDepth(depth) {
  const leaf = fc
    .tuple(fc.constantFrom("text", "text", "text", ...Object.keys(SPELLINGS)), fc.constantFrom(0, 2, 14, 20))
    .map(([type, scale]) => (/fixed/i.test(type) ? { type, scale } : { type }));
  const shape =
    depth === 0
      ? leaf
      : fc.oneof(
          leaf,
          leaf,
          columnsOfDepth(depth - 1).map((columns) => ({ type: "struct", columns })),
        );
  return fc
    .array(fc.tuple(shape, fc.boolean()), { maxLength: 4 })
    .map((all) => all.map(([more, isList], index) => column(`c${index}`, more.type, { ...more, isList })));
}

function structOf(columns) {
  const members = columns.map(({ key, type, scale, isList, columns: inner }) => {
    const item = fc.option(type === "struct" ? structOf(inner) : SPELLINGS[type](scale));
    return [key, isList ? fc.array(item, { maxLength: 3 }) : item];
  });
  return fc.record(Object.fromEntries(members), { noNullPrototype: true });
}

const tables = columnsOfDepth(2).chain((columns) =>
  fc.record({ columns: fc.constant(columns), rows: fc.array(structOf(columns), { maxLength: 25, size: "max" }) }),
);

const isQuoted = (type) => ["text", "day", "date", "localTime"].includes(type);

function jsonOf({ type, isList, columns }, value) {
  if (value === null) return "null";
  if (isList) return `[${value.map((item) => jsonOf({ type, columns }, item))}]`;
  if (type === "struct") return `{${columns.map((member) => `"${member.key}":${jsonOf(member, value[member.key])}`)}}`;
  return isQuoted(type) || (type === "double" && value.includes("N")) ? JSON.stringify(value) : value;
}

const significant = (number) => number.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "");

const FORMULA = /^[\t\r]|^\s*[=+\-@＝＋－＠]/;
const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** What DuckDB's `to_json` gives, once doubles and times are cast as in `readable`. */
function storedValue(value, { type, scale = 0 }) {
  if (type === "text" || type === "unknown") return Buffer.from(value).toString("hex").toUpperCase();
  if (type === "boolean" || type === "day") return value;
  if (type === "date" || type === "localTime")
    return String(Date.parse(/Z|[+-]..:..$/.test(value) ? value : `${value}Z`));
  if (type === "decimal" || type === "double") return Number(value.replace("INF", "Infinity"));
  const [whole, fraction = ""] = value.split(".");
  return BigInt(whole + fraction.padEnd(scale, "0"));
}

/** SQL that gives every leaf as text. */
function readable({ type, isList, columns }, name, depth = 0) {
  if (isList) return `[${readable({ type, columns }, `v${depth}`, depth + 1)} for v${depth} in ${name}]`;
  if (type === "text" || type === "unknown") return `hex(${name}::varchar)`;
  if (type === "date" || type === "localTime") return `epoch_ms(${name})::varchar`;
  if (type !== "struct") return `${name}::varchar`;
  const members = columns.map((member) => `${member.key}: ${readable(member, `${name}.${member.key}`, depth)}`);
  return columns.length > 0 ? `if(${name} is null, null, {${members}})` : name;
}

function readValue(value, { type }) {
  if (type === "decimal" || type === "double") return Number(value.replace("inf", "Infinity"));
  return /integer|fixed/i.test(type) ? BigInt(value.replace(".", "")) : value;
}

async function queryFile(bytes, sqlOf) {
  const folder = mkdtempSync(join(tmpdir(), "encoder-"));
  try {
    writeFileSync(join(folder, "rows.parquet"), bytes);
    return await query(sqlOf(`'${join(folder, "rows.parquet")}'`));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function encoderProperties({ bestRuntime, scriptRuntime, createFraming, LineEncoder, ParquetEncoder }) {
  /** Both builds must give the same. */
  async function encoded(options, columns, rows) {
    const encoding = { escapeFormulas: true, ...options, tables: [columns] };
    const Encoder = options.format === "parquet" ? ParquetEncoder : LineEncoder;
    const batches = [rowBytes(columns, rows.slice(0, 2)), rowBytes(columns, rows.slice(2))];
    const fileBy = async (runtime) =>
      encodeFile(new Encoder(encoding, runtime), await createFraming(encoding, 0), batches);
    const file = await fileBy(await bestRuntime());
    assert.deepEqual(await fileBy(await scriptRuntime()), file);
    return file;
  }

  const ndjson = fc.asyncProperty(tables, async ({ columns, rows }) => {
    const { bytes, caveats } = await encoded({ format: "ndjson" }, columns, rows);
    const lines = rows.map((row) => jsonOf({ type: "struct", columns }, row));
    const escapeControls = (line) =>
      line.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
    assert.equal(String(bytes), lines.map((line) => `${escapeControls(line)}\n`).join(""));
    const parsed = (all) => all.map((line) => JSON.parse(line));
    assert.deepEqual(parsed(String(bytes).split("\n").slice(0, -1)), parsed(lines));
    const numbers = lines.flatMap((line) => line.replace(/"(?:\\.|[^"])*"/g, "").match(/[-\d][-+.\deE]{15,}/g) ?? []);
    const longNumber = numbers.find((number) => significant(number) !== significant(String(Number(number)))) ?? null;
    assert.deepEqual(caveats, { escapedCells: 0, longNumber });
  });

  const dialects = fc.record({
    delimiter: fc.constantFrom(",", "\t", ";"),
    escapeFormulas: fc.boolean(),
    decimalComma: fc.boolean(),
    excel: fc.boolean(),
  });
  const csv = fc.asyncProperty(tables, dialects, async ({ columns, rows }, dialect) => {
    fc.pre(columns.length > 0);
    let escapedCells = 0;
    const cellsOf = (members, struct, above = "") =>
      members.flatMap((member) => {
        const { key, type, isList } = member;
        const value = struct?.[key] ?? null;
        if (member.columns.length > 0 && !isList) return cellsOf(member.columns, value, `${above}${key}.`);
        if (value === null) return [[above + key, null]];
        if (isList || type === "struct") return [[above + key, jsonOf(member, value)]];
        if (dialect.decimalComma && /integer|decimal|double|fixed/i.test(type))
          return [[above + key, value.replace(".", ",")]];
        const isEscaped = type === "text" && dialect.escapeFormulas && FORMULA.test(value) && !PLAIN_NUMBER.test(value);
        escapedCells += isEscaped;
        return [[above + key, isEscaped ? `'${value}` : value]];
      });
    const cell = (value, index) => {
      if (value === null) return "";
      const quoted = /^$|[\r\n]|^ *'/.test(value) || (index === 0 && /^#|^\\\.$/.test(value));
      return stringify([[value]], { delimiter: dialect.delimiter, quoted, quoted_empty: true, eof: false });
    };
    const names = cellsOf(columns, null).map(([name]) => name);
    const lines = [names, ...rows.map((row) => cellsOf(columns, row).map(([, value]) => value))];
    const marked = (value, { type }, isInList) => (type === "unknown" && !isInList ? `\0${value}` : value);
    const spelled = rows.map((row) => mapLeaves(columns, row, marked));
    const { bytes, caveats } = await encoded({ format: "csv", ...dialect }, columns, spelled);
    const [start, end] = dialect.excel ? ["\ufeff", "\r\n"] : ["", "\n"];
    assert.equal(String(bytes), start + lines.map((line) => line.map(cell).join(dialect.delimiter) + end).join(""));
    assert.deepEqual(caveats, { escapedCells, longNumber: null });
  });

  const parquet = fc.asyncProperty(tables, async ({ columns, rows }) => {
    fc.pre(columns.length > 0);
    const { bytes } = await encoded({ format: "parquet" }, columns, rows);
    const selected = columns.map((member) => `${readable(member, `t.${member.key}`)} as ${member.key}`);
    const read = await queryFile(bytes, (file) => `select ${selected} from ${file} t`);
    assert.deepEqual(
      read.map((row) => mapLeaves(columns, row, readValue)),
      rows.map((row) => mapLeaves(columns, row, storedValue)),
    );
  });

  // Words that come again near and far, in runs and alone, so that Snappy has every kind of literal and copy to write.
  const word = fc.oneof(fc.string({ maxLength: 8 }), fc.string({ maxLength: 300, size: "max" }));
  const uses = fc.array(fc.tuple(fc.nat(), fc.constantFrom(1, 1, 1, 2, 17, 700)), { maxLength: 60, size: "max" });
  const snappy = fc.asyncProperty(fc.array(word, { minLength: 1 }), uses, async (words, all) => {
    const v = all.map(([index, times]) => words[index % words.length].repeat(times)).join("");
    const { bytes } = await encoded({ format: "parquet" }, [column("v", "text")], [{ v }]);
    assert.deepEqual(await queryFile(bytes, (file) => `from ${file}`), [{ v }]);
  });

  return {
    "NDJSON is what JSON.stringify writes, with every digit and no control": ndjson,
    "CSV is what csv-stringify writes": csv,
    "DuckDB reads every value of a Parquet file": parquet,
    "DuckDB expands what Snappy has compressed": snappy,
  };
}
