import { execFileSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { folderOf } from "./folder.js";

const FILES = {
  "in/a.xml": "<r><i>1</i></r>",
  "in/b.xml.gz": gzipSync("<r><i>2</i><i>3</i></r>"),
  "in/deep/[c]*.xml": "<r><i>4</i></r>",
  "in/notes.txt": "no XML",
};
const values = ({ stdout }) => stdout.replace(/\D/g, "");

test.each([
  ["in", "1234"],
  ["in/*.xml*", "123"],
  ["in/deep/[c]*.xml", "4"],
  ["in/deep/[c]*.xml in/a.xml", "41"],
  ["in/deep in/a.*", "41"],
  ["in --jobs 2", "1234"],
  ["in --limit 2", "12"],
])("extract reads %s", async (sources, expected) => {
  const result = await folderOf(FILES).cli(`extract ${sources} i`);
  expect([result.stderr, values(result)]).toEqual(["", expected]);
});

test.each([
  ["extract in - i", 2, "Standard input"],
  ["extract in/*.rss i", 1, "*.rss"],
  ["extract in absent.xml i", 1, "absent.xml"],
])("%s fails", async (line, code, message) => {
  expect(await folderOf(FILES).cli(line)).toMatchObject({ code, stderr: expect.stringContaining(message) });
});

test.each(["in", "in/**/*.xml*", "in/a.xml in/b.xml.gz in/deep", "./in/../in --resume"])(
  "the output is not read as part of %s",
  async (sources) => {
    const { cli, read } = folderOf({ ...FILES, "in/out.xml": "<r><i>9</i></r>", "in/bad.xml": "{}" });
    expect((await cli(`extract ${sources} i -o in/out.xml --rejects in/bad.xml`)).code).toBe(0);
    expect(read("in/out.xml").match(/(?<=<i>)\d/g)).toEqual(["1", "2", "3", "4"]);
  },
);

test("an error and a warning name their document, and the excerpt is from it", async () => {
  const { cli } = folderOf({ ...FILES, "in/c.xml": "<r><i>B&B</i></r>" });
  expect((await cli("extract in i")).stderr).toMatch(/^error: .*c\.xml.*\n {2}<r><i>B&B<\/i><\/r>\n {9}\^\n$/);
  expect((await cli("extract in i --jobs 2")).stderr).toMatch(/^error: .*in.c\.xml/);
  expect((await cli("check in --recover")).stderr).toMatch(/^warning: .*c\.xml/);
});

test("check reports every bad document, of a folder or an archive", async () => {
  const { cli, cwd } = folderOf({ ...FILES, "in/0.xml": "<r>one</x>", "in/c.xml": "<r>two&</r>" });
  execFileSync("tar", ["-czf", "in.tgz", "in/0.xml", "in/a.xml", "in/c.xml"], { cwd });
  for (const [sources, count] of [
    ["in", 5],
    ["in.tgz --entry **/*.xml", 3],
  ]) {
    const { code, stderr } = await cli(`check ${sources}`);
    expect([code, stderr.split("\n").at(-2)]).toEqual([1, `error: 2 of ${count} documents are bad`]);
    expect(stderr).toMatch(/0\.xml.*\n {2}<r>one.*\n.*\^\n.*c\.xml.*\n {2}<r>two/);
  }
  expect(await cli("check in/a.xml in/deep")).toEqual({ code: 0, stdout: "", stderr: "" });
  expect((await cli("check absent.xml in/c.xml")).stderr).toMatch(/absent\.xml.*c\.xml/s);
  expect((await cli("check in/a.xml in/a.xml --limits inputBytes=20")).stderr).toContain("inputBytes");
});

test("outline counts over all documents, and finds the record in them or takes each for one", async () => {
  const invoice = '<bill id="1"><day>2</day><to>x</to><line>a</line><line>b</line></bill>';
  const { cli } = folderOf({ ...FILES, "bills/1.xml": invoice, "bills/2.xml": invoice });
  const { stdout } = await cli("outline in/a.xml in/b.xml.gz");
  expect(stdout).toMatch(/^r +2\n└─ i +3 .*extract in\/a\.xml in\/b\.xml\.gz \/r\/i -f i=\.\n$/s);
  expect((await cli("outline bills")).stdout).toContain(
    "extract bills /bill -f id=@id -f day=day -f to=to -f 'line[]=line'",
  );
});

test("--html-entities, also beside --entity, and --strict-namespaces", async () => {
  const { cli } = folderOf();
  expect((await cli("check -", "<i>&eacute;</i>")).stderr).toContain("--html-entities");
  expect((await cli("extract - i --html-entities", "<i>&eacute;</i>")).stdout).toBe('"é"\n');
  const both = await cli("extract - i --html-entities --entity me=<%&> --entity euro=E", "<i>&eacute;&me;&euro;</i>");
  expect(both.stdout).toBe('"é<%&>E"\n');
  expect((await cli("check - --html-entities --entity a=b --dtd c", "<i/>")).code).toBe(2);
  const checks = await Promise.all(["check -", "check - --strict-namespaces"].map((line) => cli(line, "<p:i/>")));
  expect(checks.map(({ code }) => code)).toEqual([0, 1]);
});
