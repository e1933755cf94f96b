import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { convert, mappingFromJSON, stream } from "xml-node-stream";
import { folderOf } from "./folder.js";

vi.setConfig({ testTimeout: 120_000 });

const nameOf = (index) => `in/${String(index).padStart(4, "0")}.xml`;
const numbered = (texts) => Object.fromEntries(texts.map((text, index) => [nameOf(index), text]));
const sound = (index) => `<r id="${index}"><h>é</h>\n<a><n>${index}</n><a><n>0</n></a></a><end/></r>`;
const many = (count) => Array.from({ length: count }, (_, index) => sound(index));
const WHOLE_NUMBERS = JSON.stringify({
  version: 1,
  pattern: "a",
  fields: [
    { key: "n", count: "optional", selector: "n", type: "integer" },
    { key: "t", count: "optional", selector: "@t" },
  ],
});

/** Runs the command with one thread and with two, and gives what both have done. */
async function alike({ cli, cwd, read }, line) {
  const run = async (jobs) => {
    const { code, stdout, stderr } = await cli(`${line} -j ${jobs}`);
    return { code, stdout, stderr, rejects: existsSync(join(cwd, "bad")) ? read("bad") : null };
  };
  const one = await run(1);
  expect(await run(2)).toEqual(one);
  return one;
}

test("any files give what one thread gives", async () => {
  const record = fc.oneof(
    { weight: 12, arbitrary: fc.nat(99).map((n) => `<a><n>${n}</n></a>\n`) },
    { weight: 1, arbitrary: fc.constantFrom("<a><n>x</n></a>", "<a><n>&</n></a>", "<a><a/></a>", "<h>late</h>") },
  );
  const file = fc
    .tuple(
      fc.array(record, { maxLength: 4 }),
      fc.constantFrom(String, gzipSync, (text) => Buffer.from(`\ufeff${text}`, "utf16le")),
    )
    .map(([records, store]) => store(`<r k="é">${records.join("")}<end/></r>`));
  const line = fc.constantFrom(
    "extract in a -f n -f h=../h --recover",
    "extract in a --rejects bad",
    "extract in a -f n --format csv",
    "convert in -m map.json --rejects bad",
    "convert in -r a --recover",
  );
  await fc.assert(
    fc.asyncProperty(fc.array(file, { minLength: 12, maxLength: 30 }), line, async (files, line) => {
      expect((await alike(folderOf({ ...numbered(files), "map.json": WHOLE_NUMBERS }), line)).code).toBeLessThan(2);
    }),
    { seed: 17, numRuns: 12, endOnFailure: true },
  );
});

test.each([
  ["--limits inputBytes=2000", /inputBytes/],
  ["--limits entries=39", /entries/],
  ["in/0001.xml", /named twice/],
  ["missing.xml", /missing\.xml/],
])("%s counts over all files", async (more, message) => {
  const { stderr } = await alike(folderOf(numbered(many(40))), `extract in ${more} a -f n`);
  expect(stderr).toMatch(message);
});

test("a file that unpacks to more than a thread may hold is cut into parts, in its turn", async () => {
  const files = many(20);
  files[9] = gzipSync(`<r>${`<a><n>9</n>${" ".repeat(9000)}</a>`.repeat(4000)}</r>`);
  const { stdout } = await alike(folderOf(numbered(files)), "extract in a -f n");
  expect(stdout.split("\n").length - 1).toBe(19 * 2 + 4000);
});

test("the entries of an archive that is not named as one count towards the limit", async () => {
  const folder = folderOf({ ...numbered(many(20)), "a.xml": sound(1), "b.xml": sound(2) });
  execFileSync("tar", ["-cf", nameOf(5), "a.xml", "b.xml"], { cwd: folder.cwd });
  expect((await alike(folder, "extract in a -f n --limits entries=22")).code).toBe(0);
  expect((await alike(folder, "extract in a -f n --limits entries=21")).stderr).toContain("entries");
});

test.each([
  [2, 1],
  [2, 2],
  [1, 2],
])("a run with -j %i goes on with -j %i", async (first, second) => {
  // One thread stores its place only when it has a buffer full of rows.
  const spoilt = (text, index) => (index % 400 === 7 ? text.replace("</n>", "x</n>") : text);
  const files = many(1500).map((text, index) => spoilt(text.replace("<a>", `<a t="${"t".repeat(200)}">`), index));
  const folder = folderOf({ ...numbered([...files, "<r>", ...many(300)]), "map.json": WHOLE_NUMBERS });
  const { cli, cwd, read } = folder;
  const line = "convert in -m map.json --rejects bad -o out.csv";
  expect((await cli(`${line} --resume -j ${first}`)).code).toBe(1);
  expect(JSON.parse(read("out.csv.checkpoint")).checkpoint.document.file).toBeGreaterThanOrEqual(0);
  writeFileSync(join(cwd, nameOf(1500)), sound(1500));

  writeFileSync(join(cwd, nameOf(0)), sound(1));
  expect((await cli(`${line} --resume -j ${second}`)).stderr).toContain("added, removed or changed");
  writeFileSync(join(cwd, nameOf(0)), files[0]);

  const resumed = [await cli(`${line} --resume -j ${second}`), read("out.csv"), read("bad")];
  expect(resumed).toEqual([await cli(line), read("out.csv"), read("bad")]);
});

test("threads go on from a checkpoint inside a record that is the first of its file", async () => {
  const { cwd, read } = folderOf(numbered(many(40)));
  const [source, mapping] = [{ files: join(cwd, "in") }, mappingFromJSON(JSON.parse(WHOLE_NUMBERS))];
  const rows = stream(source, mapping);
  for (let count = 0; count < 3; count++) await rows.next();
  const from = rows.checkpoint();
  const rest = [];
  for await (const row of rows) rest.push(`${JSON.stringify(row)}\n`);
  await convert(source, join(cwd, "out"), { mapping, from, workers: 2, partBytes: 500 });
  expect([from.skip, read("out")]).toEqual([1, rest.join("")]);
});
