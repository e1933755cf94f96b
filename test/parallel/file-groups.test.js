import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { stream } from "../../dist/index.mjs";
import { parallel } from "../../dist/parallel.mjs";
import { collect, temporaryFile, temporaryFolder } from "../support/helpers.js";

const BYTES = 300_000;
const HANDLER = `export default async function (records, part) {
  const seen = [];
  for await (const record of records) seen.push([record.attr("n"), record.source, record.position]);
  return { part, seen, end: records.checkpoint() };
}`;
const seenIn = (record) => [record.attr("n"), record.source, record.position];
const seenBy = async (records) => (await collect(records)).map(seenIn);

/** About 40 kB for each count of 1. */
function folderOf(counts) {
  const folder = temporaryFolder();
  for (const [file, count] of counts.entries()) {
    const record = (_, index) => `<a n="${file}.${index}">${"é ".repeat(660)}</a>\n`;
    const body = typeof count === "string" ? count : Array.from({ length: count * 20 }, record).join("");
    writeFileSync(join(folder, `${String(file).padStart(3, "0")}.xml`), `<r>${body}</r>`);
  }
  return { files: folder };
}

const small = (length, count = 1) => Array(length).fill(count);

test.each([
  ["small files", small(70)],
  ["files without records, also at the ends", [...small(9, 0), ...small(70), ...small(3, " ".repeat(BYTES))]],
  ["a large file among them", [...small(40), 30, ...small(20)]],
  ["a broken record among them", [...small(40), '<a n="x">&</a><a n="y"/>', ...small(30)]],
])("threads take whole files in groups: %s", async (_, counts) => {
  const source = folderOf(counts);
  const broken = [];
  const options = { onBroken() {} };
  const expected = await seenBy(stream(source, "a", options));
  const onBroken = (error) => broken.push(error.source);
  const results = await collect(
    parallel(source, "a", temporaryFile(HANDLER, "handler.mjs"), { workers: 2, bytes: BYTES, onBroken }),
  );

  expect(results.flatMap(({ seen }) => seen)).toEqual(expected);
  expect(broken.length).toBe(counts.filter((count) => String(count).includes("&")).length);
  expect(results[0].part.from.document.file).toBeGreaterThanOrEqual(0);
  expect(results.map(({ part }) => part.to)).toEqual([...results.slice(1).map(({ part }) => part.from), null]);
  let done = 0;
  for (const { part, seen, end } of results) {
    done += seen.length;
    expect(await seenBy(stream(source, "a", { ...options, from: part.from, to: part.to }))).toEqual(seen);
    expect(await seenBy(stream(source, "a", { ...options, from: end }))).toEqual(expected.slice(done));
  }
});
