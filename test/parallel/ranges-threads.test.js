import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { stream } from "../../dist/index.mjs";
import { parallel } from "../../dist/parallel.mjs";
import { folderOf } from "../cli/folder.js";
import { collect, drain, temporaryFile } from "../support/helpers.js";
import { serveRanges } from "../support/servers.js";

const MIB = 1024 * 1024;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join("");
const PADDING = "é and more ".repeat(30);
const record = (index) => `<a><n>${index}</n><p>${PADDING}</p></a>${index % 3 ? "" : "\r\n"}`;

/** About 370 bytes for each record. */
const grouped = (count, attributes, inner = record, size = 500) =>
  `<r>${times(count / size, (id) => `<g ${attributes(id)}>${times(size, (index) => inner(id * size + index))}</g>\n`)}</r>`;
const byId = (id) => `id="${id}"`;
const byNamespace = (id) => `xmlns="urn:${id}"`;
const withDecoys = (index) => record(index) + (index % 100 ? "" : `<!--${times(300, () => record("decoy"))}-->`);

const HANDLER = `export default async function (records, { index, data }) {
  const seen = [];
  Atomics.add(data, 0, 1);
  for await (const record of records) {
    Atomics.add(data, 1, 1);
    seen.push(JSON.stringify([record.findText("n"), record.position, record.parent.attributes, record.parent.position]));
  }
  return { index, seen };
}`;
const seenIn = (record) =>
  JSON.stringify([record.findText("n"), record.position, record.parent.attributes, record.parent.position]);

async function expectOnePass(source, xml, pattern = "a") {
  const data = new Int32Array(new SharedArrayBuffer(8));
  const options = { workers: 2, bytes: 200_000, data };
  const { items: parts, error } = await drain(
    parallel(source, pattern, temporaryFile(HANDLER, "handler.mjs"), options),
  );
  const expected = await drain(stream(xml, pattern), seenIn);
  expect([error?.reason, error?.line, error?.column]).toEqual(
    ["reason", "line", "column"].map((key) => expected.error?.[key]),
  );
  expect(parts.flatMap(({ seen }) => seen).join() === expected.items.join()).toBe(true);
  expect(parts.filter(({ index, seen }, at) => index !== at || seen.length === 0)).toEqual([]);
  // The handler has run on these parts, and on nothing else.
  expect([...data]).toEqual([parts.length, expected.items.length]);
  return parts;
}

test.each([
  ["groups", grouped(8000, byId)],
  ["decoys", grouped(2500, byId, withDecoys)],
  ["a namespace for each group", grouped(8000, byNamespace, record, 50)],
  ["a long end without records", grouped(4000, byId).replace("</r>", `${"<b/>".repeat(400_000)}</r>`)],
  ["a fault", grouped(8000, byId).replace("<n>7000<", "<n>&<")],
])("parallel gives one pass over a file with %s", async (_, xml) => {
  expect((await expectOnePass(temporaryFile(xml), xml)).length).toBeGreaterThan(5);
});

test("a pattern that counts positions is not guessed at", async () => {
  const xml = grouped(8000, byId);
  await expectOnePass(temporaryFile(xml), xml, "a[position() mod 7 = 1]");
});

test("the ranges of a URL are asked for ahead of their cuts", async () => {
  const xml = grouped(8000, byId);
  const { origin, starts } = await serveRanges(Buffer.from(xml));
  const parts = await expectOnePass(origin, xml);
  // To guess, to skim, and to read.
  expect(new Set(starts).size).toBeGreaterThan(2 * parts.length);
});

test("no part is cut short when a server stops offering ranges", async () => {
  const xml = grouped(2500, byId, withDecoys);
  let answers = 0;
  const headers = {
    etag: '"1"',
    get "accept-ranges"() {
      return answers++ === 0 ? "bytes" : "none";
    },
  };
  await expectOnePass((await serveRanges(Buffer.from(xml), headers)).origin, xml);
});

test("each warning and each broken record is heard once", async () => {
  const flawed = (index) => (index % 900 === 5 ? "<a><n>&</n></a><a><n></a>" : record(index));
  const path = temporaryFile(grouped(8000, byId, flawed));
  const heardIn = async (read) => {
    const [warnings, broken] = [[], []];
    const [onWarning, onBroken] = [warnings, broken].map((list) => (error) => void list.push(error.message));
    await collect(read({ recover: true, onWarning, onBroken }));
    return { warnings, broken };
  };
  const expected = await heardIn((options) => stream(path, "a", options));
  const threads = { workers: 2, bytes: 100_000 };
  const handler = "test/parallel/part-handler.js";
  expect(await heardIn((options) => parallel(path, "a", handler, { ...options, ...threads }))).toEqual(expected);
  expect([expected.warnings.length, expected.broken.length]).toEqual([9, 9]);
});

const COUNT = 36_000;
/** The command line's ranges have 16 MiB, and it guesses only in a file of more than two. This makes a head and three. */
const large = (attributes, inner = record, size = 500, count = COUNT) =>
  grouped(count, attributes, (index) => inner(index) + " ".repeat(850), size);
const TWICE = "<a><n>1</n><n>2</n></a>";
const every = (period, odd) => (index) => (index % period === period - 1 ? odd : record(index));
const mappingOf = (selector) =>
  JSON.stringify({ version: 1, pattern: "a", fields: [{ key: "n", count: "one", selector, type: "integer" }] });

/** Runs the command with one thread and with two, which must do the same. */
async function expectSameJobs(xml, command, files = {}) {
  const [one, two] = await Promise.all(
    [1, 2].map(async (jobs) => {
      const { cli, cwd, read } = folderOf({ "in.xml": xml, ...files });
      const { code, stdout, stderr } = await cli(`${command} -j ${jobs}`);
      return { code, stdout, stderr, rejects: existsSync(join(cwd, "bad")) ? read("bad") : "" };
    }),
  );
  expect([two.code, two.stderr, two.stdout === one.stdout]).toEqual([one.code, one.stderr, true]);
  expect(two.rejects).toBe(one.rejects);
  return { ...one, lines: one.stdout.split("\n").length - 1, rejected: one.rejects.split("\n").length - 1 };
}

test.each([
  ["extract in.xml a -f n -f never", byId],
  ["extract in.xml a -f n -f group=../@id", byId],
  ["extract in.xml a -f n -f last=preceding-sibling::a[1]/n", byId],
  ["extract in.xml a[n>9]|*:a[n<10]", (id) => (id % 5 ? 'xml:space="preserve"' : "")],
  ["convert in.xml -r a", (id) => (id % 2 ? byId(id) : `other="${id}"`)],
  ["extract in.xml a --format xml", byNamespace],
])("%s does the same in threads", async (command, attributes) => {
  const { code, lines } = await expectSameJobs(large(attributes), command);
  expect([code, lines >= COUNT]).toEqual([0, true]);
});

test("rejects have their true lines and columns", async () => {
  const xml = large(byId, (index) => (index === 20_000 ? "<a><n></a>" : every(97, TWICE)(index)));
  for (const text of [xml, xml.replaceAll(/\r?\n/g, "")])
    expect((await expectSameJobs(text, "extract in.xml a -f n --rejects bad")).rejected).toBe(372);
});

test("a reject that names an ancestor has the true one's place", async () => {
  const xml = large(() => 'id="none"', every(200, "<a><odd/></a>"), 6000)
    .replaceAll("<a><n>", "<b><n>")
    .replaceAll("</p></a>", "</p></b>");
  const { rejected } = await expectSameJobs(xml, "convert in.xml -m map.json --rejects bad", {
    "map.json": mappingOf("../@id"),
  });
  expect(rejected).toBe(180);
});

test("an error in a range's last record has its true place", async () => {
  const long = `<a><n>1</n><n>2</n>${" ".repeat(4 * MIB)}</a>`;
  const xml = large(byId, (index) => (index === 26_000 ? long : record(index)));
  expect(await expectSameJobs(xml, "extract in.xml a -f n")).toMatchObject({ code: 1, lines: 26_000 });
});

test("repairs are told in the same way", async () => {
  const { stderr } = await expectSameJobs(large(byId, every(11_000, "<a>&</a>")), "extract in.xml a --recover");
  expect(stderr.match(/warning/g)).toHaveLength(3);
});

test("--resume goes on from a cut that was proved, in threads or not", async () => {
  const inner = (index) => (index > 16_000 ? every(997, TWICE) : every(16_001, "<a><n>&</n></a>"))(index);
  const xml = large(byId, inner, 500, 45_000);
  const command = "extract in.xml a -f n -f group=../@id -o out --resume";
  const outcomes = await Promise.all(
    [
      [1, 1],
      [2, 2],
      [2, 1],
    ].map(async ([first, second]) => {
      const { cli, cwd, read } = folderOf({ "in.xml": xml });
      expect([(await cli(`${command} -j ${first}`)).code, existsSync(join(cwd, "out.checkpoint"))]).toEqual([1, true]);
      const { code, stderr } = await cli(`${command} --rejects bad -j ${second}`);
      return [code, stderr, read("bad"), read("out")];
    }),
  );
  expect(outcomes[0].slice(0, 2)).toEqual([0, expect.stringContaining("30 records were rejected")]);
  for (const outcome of outcomes) expect(outcome.map((one, at) => one === outcomes[0][at])).not.toContain(false);
});
