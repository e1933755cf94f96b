import { execFile } from "node:child_process";
import { linkSync, readdirSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { folderOf } from "./folder.js";

const XML = "<r><i>1</i></r>";
const FILES = {
  "a.xml": XML,
  "b.xml": "<r><i>2</i></r>",
  "in/c.xml": "<r><i>3</i></r>",
  "e.dtd": '<!ENTITY e "e">',
  "m.json": "{}",
  ...Object.fromEntries(["partial", "lock", "checkpoint.tmp"].map((suffix) => [`o.${suffix}`, XML])),
};

/** Runs a line of bash, in which `cli` is the command. */
const shell = (cwd, line) =>
  new Promise((done) => {
    const env = { ...process.env, NODE: process.execPath, CLI: resolve("dist/cli.mjs") };
    execFile("bash", ["-c", `cli() { "$NODE" "$CLI" "$@"; }; ${line}`], { cwd, env }, (error, stdout, stderr) =>
      done({ code: error?.code ?? 0, stdout, stderr }),
    );
  });

test.each([
  ["extract a.xml b.xml i -o a.xml", 'The output would replace "a.xml", one of the sources'],
  ["convert a.xml in -o hard", '"a.xml", one of the sources'],
  ["extract a.xml b.xml i --rejects soft", '--rejects would replace "a.xml"'],
  ["extract a.xml i --rejects hard", "--rejects would replace the source"],
  ["extract - i --rejects a.xml < a.xml", "--rejects would replace the source"],
  ["extract a.xml i >> a.xml", "would replace the source"],
  ["extract in i -o b.xml --format ndjson", '"in/link.xml", one of the sources'],
  ["extract a.xml i --dtd e.dtd -o e.dtd", "would replace the DTD"],
  ["extract a.xml i --schema e.dtd --rejects e.dtd", "a file of the schema"],
  ["convert a.xml -m m.json --rejects m.json", "would replace the mapping"],
  ["extract o.partial i -o o --resume", "--resume would replace the source"],
  ["extract o.partial i -o dangling --resume", "--resume would replace the source"],
  ["convert a.xml o.lock -o p --rejects o --resume", '"o.lock", one of the sources'],
  ["extract a.xml i --dtd o.checkpoint.tmp -o o --resume", "would replace the DTD"],
  ["extract a.xml i -o p --rejects p.partial --resume", "a file that --resume writes"],
  ["extract a.xml i --rejects b.xml >> b.xml", "standard output"],
  ["extract a.xml typo -o a.xml", "no record to write"],
  ["extract a.xml typo -o soft --resume", "no record to write"],
  ["extract - typo -o a.xml < a.xml", "no record to write"],
  ["convert - -r typo --format csv -o a.xml < a.xml", "no record to write"],
])("%s is refused, and no file changes", async (line, message) => {
  const { cwd, read } = folderOf(FILES);
  linkSync(join(cwd, "a.xml"), join(cwd, "hard"));
  symlinkSync("a.xml", join(cwd, "soft"));
  symlinkSync("o", join(cwd, "dangling"));
  symlinkSync("../b.xml", join(cwd, "in/link.xml"));
  const before = readdirSync(cwd);
  const { code, stderr } = await shell(cwd, `cli ${line}`);
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  for (const [name, content] of Object.entries(FILES)) expect(read(name)).toBe(content);
  expect(readdirSync(cwd)).toEqual(before);
});

test.each(["a.xml i -o a.xml", "- i -o a.xml < a.xml"])("extract %s replaces the only source", async (line) => {
  const { cwd, read } = folderOf(FILES);
  expect((await shell(cwd, `cli extract ${line} -f v=. --format ndjson`)).code).toBe(0);
  expect(read("a.xml")).toBe('{"v":"1"}\n');
});

test("a named source is read although it is called like a file of --resume", async () => {
  const { cli, linesOf } = folderOf(FILES);
  expect((await cli("extract b.xml o.partial i -f v=. -o o")).code).toBe(0);
  expect(linesOf("o")).toEqual([{ v: "2" }, { v: "1" }]);
});

test("redirected output that the shell's glob takes in is left out", async () => {
  const { cwd, linesOf } = folderOf({ "a.xml": XML, "out.xml": "" });
  expect((await shell(cwd, "cli extract *.xml i -f v=. > out.xml")).code).toBe(0);
  expect(linesOf("out.xml")).toEqual([{ v: "1" }]);
});

test.each([
  ["-o out --rejects /dev/stdout", 1],
  ["-o out --rejects >(head -c1)", 1],
  ["-o >(head -c1) --rejects bad", 1],
  ["--rejects bad", 0],
  ["-o /dev/stdout --rejects bad", 0],
])("with %s, a closed pipe gives the exit code %i", async (flags, expected) => {
  const { cwd, read } = folderOf({ "a.xml": `<r>${"<i>1</i><i>a&b</i>".repeat(30_000)}</r>`, out: "old" });
  const { code, stderr } = await shell(cwd, `cli extract a.xml i -f value=. ${flags} | head -c1; exit $PIPESTATUS`);
  expect([code, /^error: The pipe .* was closed/m.test(stderr), read("out")]).toEqual([
    expected,
    expected === 1,
    "old",
  ]);
});

test("outline suggests commands that work for a file whose name begins with a dash", async () => {
  const { cwd, cli } = folderOf({ "-o.xml": "<r><i>1</i><i>2</i></r>" });
  const [, command] = /xml-node-stream (extract .*)/.exec((await cli("outline -- -o.xml")).stdout);
  expect((await shell(cwd, `cli ${command}`)).stdout).toBe('{"i":"1"}\n{"i":"2"}\n');
});
