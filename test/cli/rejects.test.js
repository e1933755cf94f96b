import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { folderOf } from "./folder.js";

const SOUND = "<a><n>1</n></a>";
const BROKEN = "<a><n>2</a>";
const TWICE = "<a><n>3</n><n>4</n></a>";

test("broken and unmappable records are set aside, with source, place, reason and text", async () => {
  const { cli, linesOf } = folderOf();
  expect(await cli("extract - a -f n --rejects bad", `<r>${BROKEN}\n${TWICE}${SOUND}</r>`)).toEqual({
    code: 0,
    stdout: '{"n":"1"}\n',
    stderr: "warning: 2 records were rejected; see bad\n",
  });
  expect(linesOf("bad")).toMatchObject([
    { source: "-", place: { line: 1 }, code: "ERR_XML_MALFORMED", text: BROKEN },
    { source: "-", place: { line: 2, column: 1, path: "/r/a" }, reason: expect.stringContaining('"n[]"'), text: TWICE },
  ]);
});

test("a reject's text stays text, and its bytes are not lost", async () => {
  const { cli, read, linesOf } = folderOf();
  const [controls, bytes] = ['<a>\u001b[2J\u009b"\n</a>', Buffer.from("<a>\xff</a>", "latin1")];
  await cli("extract - a --rejects bad", Buffer.concat([Buffer.from(`<r>${controls}`), bytes, Buffer.from("</r>")]));
  expect(read("bad")).not.toMatch(/[^\n -~\ufffd]/);
  expect(linesOf("bad")).toMatchObject([{ text: controls }, { base64: bytes.toString("base64") }]);
});

test("with no rejects, an old file is emptied", async () => {
  const { cli, read } = folderOf({ bad: "old" });
  expect([(await cli("extract - a --rejects bad", SOUND)).stderr, read("bad")]).toEqual([
    "0 records were rejected\n",
    "",
  ]);
});

test.each(["in/big.xml", "in", "in/none.xml in/none.xml in/big.xml in/big.xml"])(
  "threads give the rejects of %s in the same order",
  async (sources) => {
    const padded = `<a><n>1</n><p>${"x".repeat(5000)}</p></a>`;
    const { cli, read, linesOf } = folderOf({
      "in/big.xml": `<r>${(BROKEN + padded + TWICE + TWICE + BROKEN).repeat(2000)}</r>`,
      "in/none.xml": `<r>${BROKEN}</r>`,
      "in/other.xml": `<r>${TWICE}${BROKEN}</r>`,
    });
    const run = (jobs) => cli(`extract ${sources} a -f n --rejects bad${jobs} --jobs ${jobs}`);
    const [one, two] = await Promise.all([run(1), run(2)]);
    expect([one.code, two.code, two.stdout]).toEqual([0, 0, one.stdout]);
    expect(linesOf("bad1").length).toBeGreaterThanOrEqual(8000);
    expect(read("bad2") === read("bad1")).toBe(true);
  },
  60_000,
);

test("another backend still sets unmappable records aside", async () => {
  const { cli, linesOf } = folderOf();
  const { code, stdout } = await cli("extract - a -f n --rejects bad --backend saxes", `<r>${TWICE}${SOUND}</r>`);
  expect([code, stdout, linesOf("bad")]).toMatchObject([0, '{"n":"1"}\n', [{ text: TWICE }]]);
});

test.each([
  [`<r>${BROKEN}</r>`, "", true],
  [`<r>${BROKEN}</r>`, " --jobs 2", true],
  [`<r>${TWICE}</r>`, "", true],
  [`<r>${TWICE}</r>`, " --jobs 2", true],
  [`<r>${BROKEN}</r>`, " --backend saxes", false],
  [`<r><b></c>${SOUND}</r>`, "", false],
  ["<r><a>", "", false],
])("the error for %s%s names --rejects: %s", async (xml, flags, helps) => {
  const { cli } = folderOf();
  const { code, stderr } = await cli(`extract - a -f n${flags}`, xml);
  expect([code, stderr.includes("--rejects"), stderr.includes("onBroken")]).toEqual([1, helps, false]);
  expect((await cli(`extract - a -f n --rejects bad${flags}`, xml)).code).toBe(helps ? 0 : 1);
});

test.each(["", " --jobs 2"])("after a fault%s, rejects stay if and only if the records do", async (flags) => {
  const { cli, cwd, linesOf } = folderOf();
  const cut = `<r>${SOUND}${BROKEN}<b/><b>`;
  expect([(await cli(`extract - a -o out --rejects bad${flags}`, cut)).code, readdirSync(cwd)]).toEqual([1, []]);
  expect(await cli(`extract - a --rejects bad${flags}`, cut)).toMatchObject({ code: 1, stdout: '{"n":"1"}\n' });
  expect(linesOf("bad")).toMatchObject([{ text: BROKEN }]);
});

test("a stopped run goes on with --rejects added, but not with it taken away", async () => {
  const many = SOUND.repeat(20_000);
  const { cli, linesOf } = folderOf({
    "late.xml": `<r>${many}${BROKEN}${SOUND}</r>`,
    "early.xml": `<r>${BROKEN}${many}<b>&</b></r>`,
  });
  expect((await cli("extract late.xml a -o out --resume")).code).toBe(1);
  expect((await cli("extract late.xml a -o out --resume --rejects bad")).code).toBe(0);
  expect([linesOf("out").length, linesOf("bad").length]).toEqual([20_001, 1]);

  expect((await cli("extract early.xml a -o out --resume --rejects bad")).code).toBe(1);
  expect((await cli("extract early.xml a -o out --resume --recover")).stderr).toContain('--rejects went to "bad"');
  expect((await cli("extract early.xml a -o out --resume --rejects bad --recover")).stderr).toContain("1 record was");
  expect([linesOf("out").length, linesOf("bad").length]).toEqual([20_000, 1]);
});

test("a resume among nested records does not reject one twice", async () => {
  const { cli, linesOf } = folderOf({ "in.xml": `<r><a/><a k=1/><a>${SOUND.repeat(20_000)}</a><b>&</b></r>` });
  expect((await cli("extract in.xml a -f n -o out --resume --rejects bad")).code).toBe(1);
  expect((await cli("extract in.xml a -f n -o out --resume --rejects bad --recover")).code).toBe(0);
  expect([linesOf("out").length, linesOf("bad").length]).toEqual([20_002, 1]);
});

test.each(["-o out --rejects ./out", "--rejects in.xml"])("%s is refused", async (flags) => {
  const { cli, read } = folderOf({ "in.xml": SOUND });
  expect([(await cli(`extract in.xml a ${flags}`)).code, read("in.xml")]).toEqual([2, SOUND]);
});
