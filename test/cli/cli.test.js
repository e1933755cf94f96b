import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { parseSync } from "../../src/index.js";
import { counting, rows, runNode, temporaryFile, temporaryFolder } from "../support/helpers.js";
import { serve } from "../support/servers.js";

const BOOKS = "examples/books.xml";
const cli = (args, input) => runNode(["dist/cli.mjs", ...args], { input });
const shell = (line) =>
  execSync(line.replace("xml-node-stream", `"${process.execPath}" dist/cli.mjs`), { encoding: "utf8", shell: "bash" });

test("outline draws the paths, and its command works as it is", async () => {
  const path = temporaryFile('<r><h>&</h><g><a k="1"><b>one\u009b</b><b/></a><a><k>é</k></a></g></r>', "it's here.xml");
  const { stdout } = await cli(["outline", path, "--recover"]);
  const lines = stdout.trimEnd().split("\n");
  expect(lines.slice(0, 7)).toEqual([
    "r            1",
    "├─ h         1  &",
    "└─ g         1",
    "   └─ a      2",
    "      ├─ @k  1  1",
    "      ├─ b   2  one\\u009b",
    "      └─ k   1  é",
  ]);
  expect(shell(`${lines.at(-1)} 2>/dev/null`)).toBe(
    '{"k":"1","b":["one\\u009b",""],"k_":null}\n{"k":null,"b":[],"k_":"é"}\n',
  );
});

test("outline stays short when every name is new, or the tree is deep", async () => {
  const wide = await cli(["outline", "-"], `<r>${Array.from({ length: 20_000 }, (_, n) => `<a${n}/>`).join("")}</r>`);
  expect(wide.stdout).toMatch(/\(others\) +19,900\n/);
  expect(
    (await cli(["outline", "-"], "<a>".repeat(9000) + "</a>".repeat(9000))).stdout.split("\n").length,
  ).toBeLessThan(40);
});

test("extract gives NDJSON, from standard input too", async () => {
  expect(await cli(["extract", "-", "a"], gzipSync('<r><a k="1">x</a><a><b>1</b><b>2</b></a></r>'))).toEqual({
    code: 0,
    stderr: "",
    stdout: '{"@k":"1","#text":"x"}\n{"b":["1","2"]}\n',
  });
  const { stdout } = await cli([
    "extract",
    BOOKS,
    "book",
    "-f",
    "2=@isbn",
    "-f",
    "1[]=.//category",
    "-f",
    "price[@currency='EUR']",
    "-n",
    "1",
  ]);
  expect(stdout).toBe('{"2":"9780000000002","1":["travel","history"],"price[@currency=\'EUR\']":"12.50"}\n');
});

test("CSV cells stay text", async () => {
  const cells = ["=1+1", "-5", "+1.5e3", "-5+cmd", "@x", 'a,"b"\nc', "", "\t=1"];
  const args = ["extract", "-", "a", "-f", "v=.", "--format", "csv", "--whitespace", "preserve"];
  const xml = `<r>${cells.map((cell) => `<a>${cell}</a>`).join("")}</r>`;
  expect((await cli(args, xml)).stdout).toBe(`v\n"'=1+1"\n-5\n+1.5e3\n"'-5+cmd"\n"'@x"\n"a,""b""\nc"\n""\n"'\t=1"\n`);
  expect((await cli([...args, "--no-escape-formulas"], xml)).stdout).toContain("v\n=1+1\n");
});

test("XML output is one document", async () => {
  const xml = '<r xmlns="urn:r"><a k="1">&lt;\u009b</a><a/></r>';
  const { stdout } = await cli(["extract", "-", "a", "--format", "xml"], xml);
  expect([stdout.includes("\u009b"), parseSync(stdout).children.map((a) => [a.namespace, a.value])]).toEqual([
    false,
    [
      ["urn:r", "<\u009b"],
      ["urn:r", null],
    ],
  ]);
  expect((await cli(["extract", "-", "a", "--format", "xml", "-f", "key=@k"], xml)).stdout).toContain(
    "<records>\n<a><key>1</key></a>\n<a/>\n</records>",
  );
});

test("flags reach the library", async () => {
  const xml = Buffer.from('<x:a xmlns:x="urn:a">\xe9&e;&d;</x:a><x:a xmlns:x="urn:a">2</x:a>', "latin1");
  const origin = await serve((request, response) =>
    response.writeHead(request.headers["x-key"] === "k" ? 200 : 403).end(xml),
  );
  const flags = [
    "--encoding",
    "latin1",
    "--entity",
    "e=E",
    "--dtd",
    temporaryFile('<!ENTITY d "D">'),
    "--multiple",
    "--namespace",
    "n=urn:a",
    "--backend",
    "saxes",
  ];
  expect((await cli(["extract", origin, "n:a", "-f", "v=.", "-H", "X-Key: k", ...flags])).stdout).toBe(
    '{"v":"éED"}\n{"v":"2"}\n',
  );
});

test("check is silent on good input, and shows the place in bad", async () => {
  expect(await cli(["check", BOOKS])).toEqual({ code: 0, stdout: "", stderr: "" });
  expect(await cli(["check", "-"], "<r>\n\t<a>水 B&B \u001b[0m</a></r>")).toEqual({
    code: 1,
    stdout: "",
    stderr:
      'error: A "&" begins no reference; it should be written "&amp;". --recover keeps it as text (line 2, column 8, in /r/a)\n   <a>水 B&B \\u001b[0m</a></r>\n          ^\n',
  });
});

test.each([
  [["check", "absent.xml"], 1, "no such file"],
  [["check", BOOKS, "--limits", "depth=2"], 1, "--limits depth=NUMBER"],
  [["extract", BOOKS, "book", "-f", "kind=.//category"], 1, 'name it "kind[]"'],
  [["extract", BOOKS, "book["], 2, "book[\n       ^"],
  [["extract", BOOKS, "book", "--format", "csv"], 2, "-f name=selector"],
  [["extract", BOOKS], 2, "missing required argument"],
  [["check", BOOKS, "--limits", "depth=x"], 2, "limits.depth"],
  [["check", BOOKS, "--encoding", "klingon"], 2, "not known"],
  [["chek"], 2, "Did you mean check?"],
  [[], 2, "Examples:"],
])("%j exits with %i", async (args, code, message) => {
  const result = await cli(args);
  expect(result).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test("standard output gets the records before a fault, and a file nothing", async () => {
  const folder = temporaryFolder();
  const cut = rows(20_000).slice(0, -1);
  const { code, stdout } = await cli(["extract", "-", "a"], cut);
  expect([code, stdout.split("\n").length]).toEqual([1, 20_001]);
  expect((await cli(["extract", "-", "a", "-o", join(folder, "out")], cut)).code).toBe(1);
  expect(readdirSync(folder)).toEqual([]);
  await cli(["extract", "-", "a", "-o", join(folder, "out")], rows(2));
  expect(readFileSync(join(folder, "out"), "utf8")).toBe('"0"\n"1"\n');
});

test("| head ends quietly", () => {
  expect(
    shell(`set -o pipefail; xml-node-stream extract ${temporaryFile(rows(300_000))} a 2> >(cat) | head -n 1`),
  ).toBe('"0"\n');
});

test("--limit does not wait for the rest, and an interrupt leaves no file", async () => {
  const folder = temporaryFolder();
  const start = (...args) => spawn(process.execPath, ["dist/cli.mjs", "extract", "-", "a", ...args]);
  const limited = start("--limit", "1");
  limited.stdin.write("<r><a/>");
  expect(await once(limited, "exit")).toEqual([0, null]);

  const interrupted = start("-o", join(folder, "out"));
  interrupted.stdin.on("error", () => {}).write(rows(50_000).slice(0, -4));
  await expect.poll(() => readdirSync(folder).length, { timeout: 20_000 }).toBe(1);
  interrupted.kill("SIGINT");
  expect([await once(interrupted, "exit"), readdirSync(folder)]).toEqual([[130, null], []]);
});

test("--resume keeps a second run out, the file's permissions, and its place when --recover is added", async () => {
  const out = temporaryFile("old", "out");
  chmodSync(out, 0o600);
  const args = ["extract", "-", "a", "-o", out, "--resume"];
  const xml = `${rows(50_000).slice(0, -4)}<a>&</a></r>`;
  const first = spawn(process.execPath, ["dist/cli.mjs", ...args]);
  first.stdin.write(xml.slice(0, -20));
  await expect.poll(() => existsSync(`${out}.checkpoint`), { timeout: 20_000 }).toBe(true);
  expect((await cli(args, xml)).stderr).toContain("is still writing");
  first.stdin.end(xml.slice(-20));
  expect([await once(first, "exit"), readFileSync(out, "utf8")]).toEqual([[1, null], "old"]);

  expect((await cli([...args, "--recover"], xml)).code).toBe(0);
  expect([readFileSync(out, "utf8"), statSync(out).mode & 0o777]).toEqual([
    [...counting(50_000), "&"].map((value) => `"${value}"\n`).join(""),
    0o600,
  ]);
});

test("-o /dev/stdout adds to what is there", () => {
  const log = temporaryFile("earlier\n");
  shell(`xml-node-stream extract ${temporaryFile(rows(1))} a -o /dev/stdout >> ${log}`);
  expect(readFileSync(log, "utf8")).toBe('earlier\n"0"\n');
});
