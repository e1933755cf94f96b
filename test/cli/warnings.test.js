import { execSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { hashOfJson } from "../../src/util/hash.js";
import { runNode, temporaryFile, temporaryFolder } from "../support/helpers.js";

const MIXED = '<r><p><t>CO<sub>2</sub> by <a to="u">Alga</a></t></p><p><t>Plain</t></p></r>';
const cli = (args, input) => runNode(["dist/cli.mjs", ...args], { input });
const extract = (xml, ...args) => cli(["extract", "-", ...args], xml);

test.each([[[]], [["--jobs", "2"]]])("extract %j warns of what it did not find, and of prose", async (flags) => {
  const stderrOf = async (...args) => {
    const { code, stderr } = await extract(MIXED, ...args, ...flags);
    expect(code).toBe(0);
    return stderr;
  };
  expect(await stderrOf("q", "-f", "t")).toMatch(/^warning: Nothing matches.*\n$/);
  expect(await stderrOf("p", "-f", "t/sub", "-f", "x", "-f", "y[]=y")).toMatch(
    /^warning: .*"x".*\nwarning: .*"y".*\n$/,
  );
  expect(await stderrOf("p")).toMatch(/^warning: \/r\/p\/t has elements among its words.*\n$/);
  expect(await stderrOf("p", "--format", "xml")).toBe("");
});

test("indentation is not prose, and nil is null", async () => {
  const xml = '<r xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><p> <t/> </p><p><t i:nil="true"/></p></r>';
  expect((await extract(xml, "p", "--whitespace", "preserve")).stderr).toBe("");
  expect(await extract(xml, "p", "-f", "t")).toEqual({ code: 0, stdout: '{"t":""}\n{"t":null}\n', stderr: "" });
});

test.each([
  ["out.csv", ["-f", "v=."], "v\n1\n", false],
  ["OUT.CSV.gz", ["-f", "v=."], "v\n1\n", false],
  ["out.xml", [], '<?xml version="1.0" encoding="UTF-8"?>\n<records>\n<a>1</a>\n</records>\n', false],
  ["out.csv.txt", ["-f", "v=."], '{"v":"1"}\n', false],
  ["out.csv", ["-f", "v=.", "--format", "ndjson"], '{"v":"1"}\n', false],
  ["out.csv", [], '"1"\n', true],
  ["out.xml", ["-f", "."], '{".":"1"}\n', true],
])("-o %s with %j", async (name, flags, text, warns) => {
  const path = join(temporaryFolder(), name);
  const { code, stderr } = await extract("<a>1</a>", "a", "-o", path, ...flags);
  const bytes = name.endsWith(".gz") ? gunzipSync(readFileSync(path)) : readFileSync(path);
  expect([code, String(bytes), stderr.includes("despite its suffix")]).toEqual([0, text, warns]);
});

/** Only its first record has `early`, and a fault at its end stops a run that lacks --recover. */
async function stoppedRun(...flags) {
  const source = temporaryFile(`<r><a><early>1</early></a>${"<a><n>2</n></a>".repeat(60_000)}<a><n>&</n></a></r>`);
  const out = join(temporaryFolder(), "out.csv");
  const args = ["extract", source, "a", "-f", "early", "-f", "n", "-f", "never", "-o", out, "--resume"];
  expect([(await cli([...args, ...flags])).code, existsSync(`${out}.checkpoint`)]).toEqual([1, true]);
  return { out, resume: (...more) => cli([...args, "--recover", ...more]) };
}

test.each([[[]], [["--jobs", "2"]]])("--resume %j remembers which fields have matched", async (flags) => {
  const { resume } = await stoppedRun();
  expect((await resume(...flags)).stderr.match(/The field .*;/g)).toEqual(['The field "never" matched in no record;']);
});

test("state that was begun as NDJSON in a .csv, and has no statistics, goes on as NDJSON", async () => {
  const { out, resume } = await stoppedRun("--format", "ndjson");
  const { checksum: _, ...state } = JSON.parse(readFileSync(`${out}.checkpoint`, "utf8"));
  delete state.checkpoint.findings;
  writeFileSync(`${out}.checkpoint`, JSON.stringify({ ...state, checksum: hashOfJson(state) }));
  expect((await resume("--format", "csv")).stderr).toContain("other fields, format");
  const { code, stderr } = await resume();
  expect([code, readFileSync(out, "utf8").trimEnd().split("\n").map(JSON.parse).length]).toEqual([0, 60_002]);
  expect(stderr).toMatch(/goes on as NDJSON.*"never" matched in no record since the run was resumed/s);
});

test.each([[[]], [["--jobs", "2"]]])("fields reach headers, comments and instructions, with %j", async (flags) => {
  const csv = async (xml, ...args) => (await extract(xml, "t", "--format", "csv", ...args, ...flags)).stdout;
  expect(await csv("<r><s><h>A</h><t/></s><s><h>B</h><t/></s></r>", "-f", "h=../h")).toBe("h\nA\nB\n");
  expect(await csv("<r><h>A</h><t/><h>B</h><t/></r>", "-f", "h=../h", "--keep-last", "h")).toBe("h\nA\nB\n");
  const fields = ["-f", "c=comment()", "-f", "i=processing-instruction()"];
  expect(await csv("<t><!--x--><?p y?></t>", ...fields, "--comments", "--instructions")).toBe("c,i\nx,y\n");
  expect((await extract("<t/>", "t", ...fields, ...flags)).stderr).toContain("--comments");
});

test("threads keep headers across parts, and warn once of one that comes late", async () => {
  const group = (name) => `<s><h>${name}</h>${`<t>${"x".repeat(1000)}</t>`.repeat(5000)}</s>`;
  const path = temporaryFile(`<r>${group("A")}${group("B")}</r>`);
  const flags = ["t", "-f", "h=../h", "--format", "csv", "--jobs", "2"];
  const { stdout, stderr } = await cli(["extract", path, ...flags]);
  expect([stdout === `h\n${"A\n".repeat(5000)}${"B\n".repeat(5000)}`, stderr]).toEqual([true, ""]);
  expect((await extract("<r><t/><h>A</h><t/></r>", ...flags)).stderr).toMatch(/^warning: .*only after a record.*\n$/);
});

async function suggested(xml, ...flags) {
  const { stdout } = await cli(["outline", temporaryFile(xml), ...flags]);
  const command = stdout.trimEnd().split("\n").at(-1).replace("xml-node-stream", `"${process.execPath}" dist/cli.mjs`);
  return { stdout, rows: execSync(command, { encoding: "utf8", shell: "bash" }).trimEnd().split("\n").map(JSON.parse) };
}

test("outline suggests prose whole, and names that need care", async () => {
  const { stdout, rows } = await suggested(MIXED);
  expect([rows[0], stdout.includes("left out")]).toEqual([{ t: "CO2 by Alga", to: "u" }, false]);
  expect((await suggested("<r><p><t>a</t></p><p><t>b<i>c</i></t></p></r>")).rows).toEqual([{ t: "a" }, { t: "bc" }]);
  const odd = '<a:b:c d:="1"><text>2</text><div>3</div><:e>4</:e></a:b:c>';
  expect((await suggested(`<r>${odd}${odd}</r>`)).rows[0]).toEqual({ "d:": "1", text: "2", div: "3", ":e": "4" });
});

test("outline's command holds for what lies past --limit", async () => {
  const { rows } = await suggested('<r><p k="1"><t>a</t></p><p k="2"/><p><t>b</t><t>c</t></p></r>', "--limit", "4");
  expect(rows.at(-1)).toEqual({ k: null, t: ["b", "c"] });
});

test("outline names the fields that it leaves out", async () => {
  const record = `<p ${[..."abcdefgh"].map((name) => `${name}="1"`).join(" ")}><title>T</title></p>`;
  expect((await suggested(`<r>${record}${record}</r>`)).stdout).toContain("left out below: title.");
});
