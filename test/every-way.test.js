// One job, run in every way that the library offers. Each must give the rows and the rejects of one plain pass.
// A new feature joins this test: it gives the same there, or refuses clearly.

import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { convert, infer, mapping, optional, SUPPORTED_BACKENDS, split, stream } from "xml-node-stream";
import { parallel } from "xml-node-stream/parallel";
import { loadSchema } from "xml-node-stream/schema";
import { query } from "./support/duckdb.js";
import { mappingOf, OPTIONS, OWN_FIELDS, rejectOf } from "./support/feed-job.js";
import { feeds } from "./support/feeds.js";
import { chunks, collect, temporaryFolder } from "./support/helpers.js";
import { tablesIn } from "./support/tables.js";

const ANY_DEPTH = "item | offer";
const patterns = fc.constantFrom(ANY_DEPTH, "/feed/group/(item | offer)", "/feed/group/*");

/** A wildcard takes the children of a record that has lost its start tag for records. */
const jobs = fc
  .record({ feed: feeds, pattern: patterns, size: fc.constantFrom(1, 13, 200, 900) })
  .filter(({ feed, pattern }) => !pattern.endsWith("*") || !feed.records.some(({ damage }) => /d? start/.test(damage)));

/** Options whose handlers put the rejects into `events`. */
const noting = (events) => ({
  ...OPTIONS,
  onBroken: (error, bytes) => events.push({ broken: rejectOf(error, Buffer.from(bytes).toString()) }),
  onInvalid: (error, node) => events.push({ refused: rejectOf(error, node.toXml()) }),
});

/** The rows and rejects in their order, and the checkpoint after each row. */
async function pass(source, pattern, options) {
  const [events, checkpoints] = [[], new Map()];
  const rows = stream(source, mappingOf(pattern), { ...noting(events), ...options });
  for await (const row of rows) {
    events.push({ row });
    if (!options?.backend) checkpoints.set(events.length, JSON.parse(JSON.stringify(rows.checkpoint())));
  }
  return { events, checkpoints };
}

const only = (events, kind) => events.flatMap((event) => event[kind] ?? []);

/** Runs a check on random jobs, beside the events of one pass. */
function everyJob(seed, numRuns, check) {
  const folder = temporaryFolder();
  const path = join(folder, "feed.xml");
  const property = fc.asyncProperty(jobs, async (job) => {
    writeFileSync(path, job.feed.xml);
    await check({ ...job, folder, path, ...(await pass(path, job.pattern)) });
  });
  return fc.assert(property, { seed, numRuns });
}

test("each record is delivered or rejected exactly once, and none with a broken one's surroundings", () =>
  everyJob(1, 1500, ({ feed, pattern, events }) => {
    const [rows, broken, refused] = ["row", "broken", "refused"].map((kind) => only(events, kind));
    const lostEnd = (record) => /lost end|misspelled end|cut/.test(record.damage);
    for (const record of feed.records) {
      const { id, xml, damage, inner, group, number } = record;
      const isBroken = broken.some(({ text }) => text.includes(xml));
      const own = rows.filter((row) => row.id === id);
      const refusals = refused.filter(({ text }) => text.split(">")[0].includes(`id="${id}"`));
      expect([own.length, refusals.length]).toEqual(isBroken ? [0, 0] : number === "many" ? [0, 1] : [1, 0]);
      if (own.length > 0) expect(own[0]).toMatchObject({ group, parent: "group", code: `${id}code` });
      const children = rows.filter((row) => inner.includes(row.id)).length;
      expect(children).toBe(pattern === ANY_DEPTH && !isBroken ? inner.length : 0);
      // Only a lost end tag costs sound records: those of other names, up to the next of its own.
      const earlier = feed.records.slice(0, feed.records.indexOf(record)).filter((other) => other.group === group);
      // A later stray end tag can make it look longer still.
      const hasStrayEnd = feed.records.some((other) => other.damage === "a lost inner start tag");
      if (damage || !earlier.some((other) => lostEnd(other) && (other.kind !== record.kind || hasStrayEnd)))
        expect(isBroken).toBe(damage !== null);
    }
    const withoutSpace = (texts) => texts.join("").replace(/\s/g, "");
    const inRejects = feed.records.filter(({ xml }) => broken.some(({ text }) => text.includes(xml)));
    expect(withoutSpace(broken.map(({ text }) => text))).toBe(withoutSpace(inRejects.map(({ xml }) => xml)));
  }));

test("in chunks of any size", () =>
  everyJob(2, 400, async ({ feed, pattern, size, events }) => {
    expect((await pass(chunks(feed.xml, size), pattern)).events).toEqual(events);
  }));

test("resumed after any record", () =>
  everyJob(3, 150, async ({ path, pattern, events, checkpoints }) => {
    for (const [done, from] of checkpoints)
      expect((await pass(path, pattern, { from })).events).toEqual(events.slice(done));
  }));

test("in parts", () =>
  everyJob(4, 200, async ({ path, pattern, size, events }) => {
    const skimmed = [];
    const parts = await collect(split(path, mappingOf(pattern), { ...noting(skimmed), bytes: size }));
    const passes = await Promise.all(parts.map((part) => pass(path, pattern, part)));
    expect(passes.flatMap((one) => one.events)).toEqual(events);
    expect(only(skimmed, "broken")).toEqual(only(events, "broken"));
  }));

test("in threads, from a file and from a stream", () =>
  everyJob(5, 12, async ({ feed, path, pattern, size, events }) => {
    const skimmed = [];
    const options = { ...noting(skimmed), onInvalid: undefined, bytes: size, workers: 2, data: pattern };
    const source = size % 2 ? path : chunks(feed.xml, 100);
    const parts = await collect(parallel(source, pattern, "test/support/feed-job.js", options));
    expect(parts.flatMap(({ rows }) => rows)).toEqual(only(events, "row"));
    expect(parts.flatMap(({ refused }) => refused)).toEqual(only(events, "refused"));
    expect(only(skimmed, "broken")).toEqual(only(events, "broken"));
  }));

test("under a schema that allows it all", async () => {
  const xml = "start = element feed { element head { text }, element group { attribute id { text }, record* }+ }";
  const records = "record = element item | offer { any } any = (attribute * { text } | text | element * { any })*";
  const schema = await loadSchema({ xml: `${xml} ${records}` });
  await everyJob(6, 300, async ({ path, pattern }) => {
    // A schema also refuses undeclared prefixes, which a lost start tag leaves behind.
    const expected = await pass(path, pattern, { strictNamespaces: true });
    expect((await pass(path, pattern, { schema })).events).toEqual(expected.events);
  });
});

test("on each backend, if the input is sound", () =>
  everyJob(7, 150, async ({ feed, path, pattern, events }) => {
    const unplaced = (all) => all.map(({ row, refused }) => row ?? [refused.reason, refused.text]);
    for (const backend of feed.isSound ? SUPPORTED_BACKENDS : [])
      expect(unplaced((await pass(path, pattern, { backend, onBroken: undefined })).events)).toEqual(unplaced(events));
  }));

const CSV_OPTIONS = "header = true, quote = '\"', escape = '\"', all_varchar = true, allow_quoted_nulls = false";
const fromCells = (rows) => rows.map((row) => ({ ...row, n: Number(row.n), tags: JSON.parse(row.tags) }));
const READERS = {
  ndjson: (path) => readFileSync(path, "utf8").split("\n").slice(0, -1).map(JSON.parse),
  csv: async (path) => fromCells(await query(`from read_csv('${path}', delim = ',', ${CSV_OPTIONS})`)),
  tsv: async (path) => fromCells(await query(`from read_csv('${path}', delim = '\t', ${CSV_OPTIONS})`)),
  parquet: async (path) => (await query(`from read_parquet('${path}')`)).map((row) => ({ ...row, n: Number(row.n) })),
};

test.each(Object.keys(READERS))("converted to %s", (format) => {
  let run = 0;
  return everyJob(8, 60, async ({ folder, path, pattern, events }) => {
    const [target, rejects] = [join(folder, `${run++}.${format}`), []];
    await convert(path, target, { ...noting(rejects), mapping: mappingOf(pattern), escapeFormulas: false });
    expect(await READERS[format](target)).toEqual(only(events, "row"));
    expect(rejects).toEqual(events.filter(({ row }) => !row));
  });
});

const ownRows = (events) => only(events, "row").map(({ group: _, parent: __, ...own }) => own);

test("converted on the fast path", async () => {
  let [run, fastRows] = [0, 0];
  await everyJob(12, 500, async ({ feed, folder, pattern, size, events }) => {
    const [target, rejects] = [join(folder, `${run++}.ndjson`), []];
    const options = { ...noting(rejects), mapping: mapping(pattern, OWN_FIELDS) };
    const { rows, slowRows } = await convert(size === 1 ? feed.xml : chunks(feed.xml, size), target, options);
    fastRows += rows - slowRows;
    expect(READERS.ndjson(target)).toEqual(ownRows(events));
    expect(rejects).toEqual(events.filter(({ row }) => !row));
  });
  expect(fastRows).toBeGreaterThan(500);
});

test("converted with parents, each row has its own group", () =>
  everyJob(20, 100, async ({ folder, path, pattern, events }) => {
    const target = newFile(folder);
    const context = { withParents: true, withSource: true };
    await convert(path, target, { ...noting([]), mapping: mapping(pattern, OWN_FIELDS), ...context });
    expect(READERS.ndjson(target).map(({ id, feed, group, _source }) => [id, feed.head, group.id, _source])).toEqual(
      only(events, "row").map(({ id, group }) => [id, "h", group, path]),
    );
  }));

/** It has no room for a second tag, or for a code. */
const NARROW = { id: OWN_FIELDS.id, n: OWN_FIELDS.n, name: OWN_FIELDS.name, tag: optional("tag") };

test("converted with rescue, no sound record is rejected", () =>
  everyJob(13, 150, async ({ folder, path, pattern, events }) => {
    const [target, rejects] = [newFile(folder), []];
    await convert(path, target, { ...noting(rejects), mapping: mapping(pattern, NARROW), rescue: true });
    const rows = READERS.ndjson(target);
    const restored = ({ id, n, name, tag, _rescued }) => ({
      id,
      n,
      name,
      tags: [tag ?? [], _rescued?.tag ?? []].flat(),
    });
    expect(rows.filter(({ n }) => n !== null).map(restored)).toEqual(ownRows(events).map(({ code: _, ...row }) => row));
    expect(rows.flatMap(({ _rescued }) => _rescued?.["@n"] ?? [])).toEqual(only(events, "refused").map(() => "many"));
    expect(rejects).toEqual(events.filter(({ broken }) => broken));
  }));

const FIELDS = ["id=@id", "n=@n", "tags[]=tag", "name=*[self::name or self::tag]", "group=ancestor::group/@id"];
/** As `withParents` infers them. */
const PARENTS = {
  feed: optional("ancestor::feed[1]", mapping("*", { head: optional("head") })),
  group: optional("ancestor::group[1]", mapping("*", { id: optional("@id") })),
};
/** The options of each kind of output, by the pattern. */
const OUTPUTS = {
  ...Object.fromEntries(
    Object.keys(READERS).map((format) => [
      format,
      (pattern) => ({ format, mapping: mappingOf(pattern), escapeFormulas: false }),
    ]),
  ),
  "CSV for Excel": (pattern) => ({
    mapping: mapping(pattern, OWN_FIELDS),
    format: "csv",
    delimiter: ";",
    decimalComma: true,
    excel: true,
  }),
  "CSV by key": (pattern) => ({
    mapping: { item: mappingOf("/feed/group/item"), other: mappingOf(pattern) },
    format: "csv",
  }),
  "own fields": (pattern) => ({ mapping: mapping(pattern, OWN_FIELDS) }),
  "rows with parents": (pattern) => ({ mapping: mapping(pattern, { ...OWN_FIELDS, ...PARENTS }) }),
  rescued: (pattern) => ({ mapping: mapping(pattern, NARROW), rescue: true }),
  "whole records": (pattern) => ({ pattern, wholeRecords: true }),
  xml: (pattern) => ({ pattern, wholeRecords: true, format: "xml" }),
  "xml fields": (pattern) => ({ pattern, fields: FIELDS, format: "xml" }),
};

/** Converts with a file of rejects, and reads both files back. */
async function exported(source, target, output, pattern, more) {
  const options = { ...OPTIONS, ...OUTPUTS[output](pattern), rejects: `${target}.bad`, ...more };
  const { slowRows: _, ...result } = await convert(source, target, options);
  const rejects = READERS.ndjson(`${target}.bad`).map(({ source: _, base64: __, ...reject }) => reject);
  return { result, rejects, rows: await (READERS[output]?.(target) ?? readFileSync(target, "utf8")) };
}

let files = 0;
const newFile = (folder) => join(folder, `out${files++}`);

test.each(Object.keys(READERS))("converted to %s with rejects, and with a limit", (format) =>
  everyJob(9, 40, async ({ folder, path, pattern, events }) => {
    const [rows, rejects] = [only(events, "row"), events.flatMap(({ broken, refused }) => broken ?? refused ?? [])];
    const result = { rows: rows.length, rejected: rejects.length };
    expect(await exported(path, newFile(folder), format, pattern)).toMatchObject({ result, rows, rejects });
    const limit = rows.length >> 1;
    const end = limit === 0 ? 0 : events.findIndex(({ row }) => row === rows[limit - 1]);
    expect(await exported(path, newFile(folder), format, pattern, { limit })).toMatchObject({
      rows: rows.slice(0, limit),
      rejects: rejects.slice(0, end - Math.max(limit - 1, 0)),
    });
  }),
);

test.each(Object.keys(OUTPUTS))("converted to %s in threads", (output) =>
  everyJob(10, 3, async ({ feed, folder, path, pattern, size }) => {
    const source = size % 2 ? path : chunks(feed.xml, 100);
    expect(await exported(source, newFile(folder), output, pattern, { workers: 2, partBytes: size })).toEqual(
      await exported(path, newFile(folder), output, pattern),
    );
  }),
);

/** A checkpoint is stored when enough output has gathered, so the feed's groups are repeated. */
const lengthened = (xml) => xml.replace(/<group.*<\/group>/s, (groups) => groups.repeat(1_200_000 / groups.length));

function* failingAfter(xml, length) {
  yield* chunks(Buffer.from(xml).subarray(0, length), 10_000);
  throw new Error("The connection is lost");
}

test.each(Object.keys(OUTPUTS).filter((output) => output !== "parquet"))(
  "converted to %s, and resumed after a failure",
  async (output) => {
    let resumed = 0;
    await everyJob(11, 2, async ({ feed, folder, pattern, size }) => {
      const [xml, target] = [lengthened(feed.xml), newFile(folder)];
      const options = { resume: true, workers: size % 2 ? 1 : 2, partBytes: 50_000 };
      const failing = failingAfter(xml, xml.length * 0.9);
      await expect(exported(failing, target, output, pattern, options)).rejects.toThrow("connection is lost");
      if (existsSync(`${target}.checkpoint`)) resumed++;
      const outcome = await exported(chunks(xml, 10_000), target, output, pattern, options);
      const expected = await exported(xml, newFile(folder), output, pattern);
      expect(isDeepStrictEqual(outcome, expected)).toBe(true);
    });
    expect(resumed).toBeGreaterThan(0);
  },
  60_000,
);

test("Parquet refuses to be resumed", () =>
  expect(exported("<feed/>", newFile(temporaryFolder()), "parquet", "item", { resume: true })).rejects.toThrow(
    "`resume` cannot go on with Parquet",
  ));

const RECORDS = "/feed/group/(item | offer)";
const FULL_RECORD =
  '<K id="x" n="1"><name>x</name><p:code>x</p:code><q:code>x</q:code><tag/><tag/><parts><K id="x" n="1"><name/></K><K/></parts></K>';
const FULL_GROUP = `<group id="x">${["item", "item", "offer", "offer"].map((kind) => FULL_RECORD.replaceAll("K", kind)).join("")}</group>`;
/** Related tables for any feed. As in the other jobs, a record whose number is "many" does not fit. */
const tableMapping = async () => ({
  ...(await infer(`<feed><head/>${FULL_GROUP.repeat(2)}</feed>`, null, { tables: true })),
  pattern: RECORDS,
});

async function asTables(source, folder, more) {
  const options = { mapping: await tableMapping(), rejects: `${folder}.bad`, ...more };
  const { slowRows: _, ...result } = await convert(source, join(folder, "{table}.ndjson"), options);
  const rejects = READERS.ndjson(options.rejects).map(({ code, text }) => [code, text]);
  const tables = tablesIn(folder);
  for (const row of tables.feed) row._source = null;
  return { result, rejects, tables };
}

test("as related tables, a rejected record leaves no row", () =>
  everyJob(14, 250, async ({ feed, folder, path, size }) => {
    const { events } = await pass(path, RECORDS);
    const { tables, rejects } = await asTables(size === 1 ? path : chunks(feed.xml, size), newFile(folder));
    const all = Object.values(tables)
      .flat()
      .sort((a, b) => a._id - b._id);
    const childrenOf = (parent) => all.filter(({ _parent_id }) => _parent_id === parent._id);
    const tagsOf = (record) => childrenOf(record).flatMap(({ value }) => value ?? []);
    const rows = tables.group.flatMap((group) =>
      childrenOf(group).map((record) => ({
        group: group.id,
        id: record.id,
        n: record.n,
        name: record.name,
        tags: tagsOf(record),
      })),
    );
    expect(rows).toEqual(only(events, "row").map(({ code: _, parent: __, ...row }) => row));
    expect(all.filter(({ _parent_id }) => !all.some(({ _id }) => _id === _parent_id))).toMatchObject([{ head: "h" }]);
    expect(rejects).toEqual(
      events.flatMap(({ broken, refused }) => broken ?? refused ?? []).map(({ code, text }) => [code, text]),
    );
  }));

test("as related tables that are inferred from a feed with broken records", () =>
  everyJob(15, 100, async ({ folder, path }) => {
    const [given, inferred] = [
      await asTables(path, newFile(folder), { rescue: true }),
      await asTables(path, newFile(folder), { mapping: undefined }).catch((error) => error),
    ];
    // Where the guessed records are not the broken elements, the job fails as it would without rejects.
    if (inferred.code) return expect(inferred.code).not.toBe("ERR_XML_MAPPING");
    const idsIn = (value) => JSON.stringify(value).match(/r\d\.\d-(?=\\*")/g) ?? [];
    expect(idsIn(given.tables).filter((id) => !idsIn(inferred).includes(id))).toEqual([]);
  }));

test("as related tables in threads", () =>
  everyJob(16, 10, async ({ feed, folder, path, size }) => {
    const source = size % 2 ? path : chunks(feed.xml, 100);
    expect(await asTables(source, newFile(folder), { workers: 2, partBytes: size })).toEqual(
      await asTables(path, newFile(folder)),
    );
  }));

test("as related tables, resumed after a failure", async () => {
  let resumed = 0;
  await everyJob(17, 4, async ({ feed, folder, size }) => {
    const [xml, target] = [lengthened(feed.xml), newFile(folder)];
    const options = { resume: true, workers: size % 2 ? 1 : 2, partBytes: 50_000 };
    await expect(asTables(failingAfter(xml, xml.length * 0.9), target, options)).rejects.toThrow("connection is lost");
    if (existsSync(target) && readdirSync(target).some((name) => name.endsWith(".checkpoint"))) resumed++;
    expect(
      isDeepStrictEqual(await asTables(chunks(xml, 10_000), target, options), await asTables(xml, newFile(folder))),
    ).toBe(true);
  });
  expect(resumed).toBeGreaterThan(0);
});

const asRecordTables = async (source, folder, pattern, more) => {
  const options = { ...OPTIONS, mapping: mappingOf(pattern), rejects: `${folder}.bad`, ...more };
  await convert(source, join(folder, "{table}.ndjson"), options);
  return { tables: tablesIn(folder), rejects: READERS.ndjson(options.rejects).map(({ code, text }) => [code, text]) };
};

test("as the related tables of a record's mapping, also in threads", () =>
  everyJob(18, 12, async ({ folder, path, pattern, size }) => {
    const outcome = await asRecordTables(path, newFile(folder), pattern);
    const { record, tags } = outcome.tables;
    const tagsOf = (id) => tags.flatMap(({ _parent_id, value }) => (_parent_id === id ? value : []));
    expect(record.map(({ _id, ...row }) => ({ ...row, tags: tagsOf(_id) }))).toEqual(
      only((await pass(path, pattern)).events, "row"),
    );
    expect(await asRecordTables(path, newFile(folder), pattern, { workers: 2, partBytes: size })).toEqual(outcome);
  }));

test("as the related tables of a record's mapping, resumed after a failure", async () => {
  let resumed = 0;
  await everyJob(19, 3, async ({ feed, folder, pattern, size }) => {
    const [xml, target] = [lengthened(feed.xml), newFile(folder)];
    const run = (source) =>
      asRecordTables(source, target, pattern, { resume: true, workers: size % 2 ? 1 : 2, partBytes: 50_000 });
    await expect(run(failingAfter(xml, xml.length * 0.9))).rejects.toThrow("connection is lost");
    if (existsSync(target) && readdirSync(target).some((name) => name.endsWith(".checkpoint"))) resumed++;
    const outcome = await run(chunks(xml, 10_000));
    expect(isDeepStrictEqual(outcome, await asRecordTables(xml, newFile(folder), pattern))).toBe(true);
  });
  expect(resumed).toBeGreaterThan(0);
}, 60_000);

test("related tables refuse a backend that knows no offsets", () =>
  expect(asTables("<feed/>", newFile(temporaryFolder()), { backend: "saxes" })).rejects.toThrow('"simd"'));

test.each(["rows.ndjson", "{table}.ndjson"])(
  "%s with an XSD's whitespace and inferred types, in threads and resumed",
  async (name) => {
    const schema = await loadSchema(`<schema xmlns="http://www.w3.org/2001/XMLSchema">
      <element name="feed"><complexType><sequence><element name="item" maxOccurs="unbounded"><complexType><sequence>
        <element name="n" type="decimal"/>
        <element name="code"><simpleType><restriction base="string"><length value="3"/></restriction></simpleType></element>
      </sequence></complexType></element></sequence></complexType></element>
    </schema>`);
    const rows = Array.from({ length: 60_000 }, (_, n) => ({ n: n / 4, code: " ".repeat(n % 4).padEnd(3, "x") }));
    const xml = `<feed>${rows.map(({ n, code }) => `<item><n>${n}</n><code>${code}</code></item>`).join("")}</feed>`;
    async function run(source, folder, more) {
      await convert(source, join(folder, name), { schema, inferTypes: true, ...more });
      const written = READERS.ndjson(join(folder, name.replace("{table}", "item")));
      return isDeepStrictEqual(
        written.map(({ n, code }) => ({ n, code })),
        rows,
      );
    }
    expect(await run(xml, temporaryFolder())).toBe(true);
    expect(await run(chunks(xml, 10_000), temporaryFolder(), { workers: 2, partBytes: 200_000 })).toBe(true);

    // A stream that fails would end the first reading, so the job is stopped late in the second.
    const [folder, path] = [temporaryFolder(), join(temporaryFolder(), "feed.xml")];
    writeFileSync(path, xml.replace("</feed>", "<item/></feed>"));
    const stop = () => {
      throw new Error("Stopped");
    };
    await expect(run(path, folder, { resume: true, onInvalid: stop })).rejects.toThrow("Stopped");
    const goingOn = { resume: true, onInvalid() {} };
    await expect(run(path, folder, { ...goingOn, inferTypes: false })).rejects.toMatchObject({
      code: "ERR_XML_CHECKPOINT",
    });
    expect(await run(path, folder, goingOn)).toBe(true);
  },
  60_000,
);

test("with rejectDocuments, a feed among others gives all its rows or none, also in threads", () => {
  let run = 0;
  return everyJob(31, 30, async ({ feed, folder, path, pattern, size, events }) => {
    const options = { rejectDocuments: true, workers: run++ % 5 ? 1 : 2, partBytes: size };
    const { rows, rejects } = await exported({ files: [path, path] }, newFile(folder), "ndjson", pattern, options);
    const twice = (list) => [...list, ...list];
    expect(rows).toEqual(feed.isSound ? twice(only(events, "row")) : []);
    expect(rejects).toMatchObject(twice(feed.isSound ? only(events, "refused") : [{ document: true }]));
  });
});

test("with maxRejects, the job fails at the same reject, also in threads", () => {
  let run = 0;
  return everyJob(32, 30, async ({ folder, path, pattern, size, events }) => {
    const [target, rejects] = [newFile(folder), events.flatMap(({ broken, refused }) => broken ?? refused ?? [])];
    const options = { maxRejects: 1, workers: run++ % 5 ? 1 : 2, partBytes: size };
    await exported(path, target, "ndjson", pattern, options).catch(({ message }) =>
      expect(message).toMatch("Too many"),
    );
    expect(existsSync(target)).toBe(rejects.length <= 1);
    expect(READERS.ndjson(`${target}.bad`)).toMatchObject(rejects.slice(0, 2));
  });
});
