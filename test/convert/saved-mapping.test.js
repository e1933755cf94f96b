// Wasm writes most rows, and must leave to the mapping each record that the mapping refuses.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { convert, mappingFromJSON } from "../../dist/index.mjs";
import { infer } from "../../src/index.ts";
import { folderOf } from "../cli/folder.js";
import { temporaryFolder } from "../support/helpers.js";
import { compareRows } from "../support/two-paths.js";

const GOOD =
  '<p id="1" ok="true"><name>x</name><cost c="EUR">1.50</cost><n>1</n><n>2</n><big>9007199254740993</big>' +
  "<box><on>2024-02-29</on><at>2024-02-29T10:00:00Z</at></box></p>";
const documentOf = (...records) => `<d xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">${records.join("")}</d>`;
const Saved = await infer(documentOf(GOOD), "p");

const CHANGES = [
  ["a new element", "<name>", "<new/><name>", "new"],
  ["a new element in a struct", "<on>", "<new/><on>", "box/new"],
  ["a new element in a value", "x</name>", "x<new/></name>", "name/new"],
  ["a new element beside a value", "1.50", "1.50<new/>", "cost/new"],
  ["a known name with a prefix", "<name>", '<q:n xmlns:q="urn:q">3</q:n><name>', "q:n"],
  ["a new attribute", "<p ", '<p new="" ', "@new"],
  ["a new attribute of a value", "<name>", '<name new="1">', "name/@new"],
  ["a new attribute in a list", "<n>2", '<n new="1">2', "@new"],
  ["a second value", "<name>", "<name/><name>", "name"],
  ["a second struct", "</box>", "</box><box/>", "box"],
  ["more digits than the scale", "1.50", "1.500", "cost"],
  ["a decimal's negative zero", "1.50", "-0.00", "cost"],
  ["an integer's negative zero", 'id="1"', 'id="-0"', '"id"'],
  ["a big integer's negative zero", "9007199254740993", "-0", "big"],
  ["a leading zero", 'id="1"', 'id="007"', '"id"'],
  ["a plus", "<n>2", "<n>+2", '"n"'],
  ["a fraction for an integer", "<n>2", "<n>2.0", '"n"'],
  ["an integer too large", "<n>2", "<n>9007199254740993", '"n"'],
  ["a word for a boolean", "true", "yes", '"ok"'],
  ["a day that is none", "<on>2024", "<on>2023", "box.on"],
  ["a time past milliseconds", ":00Z", ":00.1234Z", "box.at"],
  ["nil in a list", "<n>2</n>", '<n xsi:nil="true"/>', '"n"'],
  ["a blank in a list of numbers", "<n>2</n>", "<n/>", '"n"'],
  ["stray text", "<name>", "stray<name>", "text"],
  ["stray text at the end", "</p>", "stray</p>", "text"],
  ["stray CDATA in a struct", "<at>", "<![CDATA[stray]]><at>", "box"],
];
const changed = ([, from, to]) => GOOD.replace(from, to);

describe.each(CHANGES.map((change) => [change[0], changed(change), change[3]]))("%s", (_, record, path) => {
  const xml = documentOf(GOOD, record, GOOD);

  test.each(["ndjson", "parquet"])("is declined by the walk, for %s", async (format) => {
    expect(await compareRows(xml, Saved, format)).toEqual({ taken: 2, rows: 0, errors: 1 });
  });

  test.each(["ndjson", "csv", "parquet"])("is an error that names its path, for %s", async (format) => {
    const done = convert(xml, join(temporaryFolder(), `rows.${format}`), { mapping: mappingFromJSON(Saved.toJSON()) });
    await expect(done).rejects.toMatchObject({ code: "ERR_XML_MAPPING", message: expect.stringContaining(path) });
  });
});

test.each(["", " -j 2"])("the command rejects each of them, and writes the others%s", async (jobs) => {
  const xml = documentOf(GOOD, ...CHANGES.map((change) => changed(change) + GOOD));
  const { cli, linesOf } = folderOf({ "m.json": JSON.stringify(Saved), "a.xml": xml });
  await cli(`convert a.xml -m m.json -o rows.ndjson --rejects bad.ndjson${jobs}`);
  expect([linesOf("rows.ndjson").length, linesOf("bad.ndjson").length]).toEqual([CHANGES.length + 1, CHANGES.length]);
});
