import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { runNode } from "../support/helpers.js";
import { folderOf } from "./folder.js";

/** Phrases that the command words otherwise where the library itself says them. */
const PHRASES = [
  "use `recover: true`",
  "the option `onBroken`",
  "in the `dtd` option",
  "raise limits.inputBytes",
  "x; to wait longer, raise http.readTimeout",
  "x; for a list, use many()",
  "name one in the `entry` option",
  "to read the documents in it, pass { files }",
];

const mappingOf = (key, type) =>
  JSON.stringify({ version: 1, pattern: "i", fields: [{ key, count: "one", selector: "v", type }] });

function commandIn(files) {
  const folder = folderOf(files);
  return { ...folder, run: (...args) => runNode([resolve("dist/cli.mjs"), ...args], { cwd: folder.cwd }) };
}

describe.each([[[]], [["--jobs", "2"]]])("with %j", (flags) => {
  test("a document's text comes through rejects unchanged", async () => {
    const xml = `<r>${PHRASES.map((phrase) => `<i><v>${phrase}</v></i>`).join("")}</r>`;
    const { run, linesOf } = commandIn({ "a.xml": xml, "m.json": mappingOf("v", "integer") });
    await run("convert", "a.xml", "-m", "m.json", "--rejects", "bad", ...flags);
    expect(linesOf("bad").map(({ reason }) => reason)).toEqual(
      PHRASES.map((phrase) => expect.stringContaining(`The field "v" cannot be "${phrase}": `)),
    );
  });

  test("a field's name stays, beside advice in the command's words", async () => {
    const key = "`keep` $1";
    const { run } = commandIn({ "a.xml": "<r><i><v/><v/></i></r>", "m.json": mappingOf(key) });
    expect((await run("convert", "a.xml", "-m", "m.json", ...flags)).stderr).toContain(
      `The field "${key}" has 2 matches of "v"; for a list, name it "${key}[]" in -f, or set its "count" to "many" in a saved mapping. --rejects FILE passes`,
    );
  });
});

test("warnings quote the document unchanged", async () => {
  const { run } = commandIn({ "a.xml": `${PHRASES.map((phrase) => `<r/>${phrase}`).join("")}<r/>` });
  const { stderr } = await run("check", "a.xml", "--recover", "--multiple");
  for (const phrase of PHRASES) expect(stderr).toContain(`: "${phrase}". --recover drops it`);
});

test("errors name files unchanged, and `check` goes on to the next", async () => {
  const { run } = commandIn(Object.fromEntries(PHRASES.map((phrase) => [`in/${phrase}.xml`, "<r><a/></r>"])));
  const { stderr } = await run("check", "in", "--limits", "depth=1");
  for (const phrase of PHRASES) expect(stderr).toContain(`raise it with --limits depth=NUMBER ("in/${phrase}.xml"`);
});

test("a pattern, a schema's name and the command's own warnings stay unchanged", async () => {
  const text = PHRASES.join(" ");
  const { run } = commandIn({ "a.xml": "<r/>" });
  expect((await run("extract", "a.xml", "r[@a='`recover`'")).stderr).toContain("r[@a='`recover`'");
  expect((await run("check", "a.xml", "--schema", text)).stderr).toContain(text);
  expect((await run("extract", "a.xml", "r", "-f", "`keep`=x")).stderr).toContain('The field "`keep`" matched in');
});
