import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { COMMANDS, FILES } from "../support/stopped-runs.js";
import { folderOf } from "./folder.js";

/** A mark in the partial output shows that it was kept, and not written again. */
const marked = (text) => text.replace("A name", "A MARK");

function stateOf(name) {
  const folder = join("fixtures/released/resume", name);
  return readdirSync(folder).map((file) => {
    const bytes = readFileSync(join(folder, file));
    return file.endsWith(".gz") ? [file.slice(0, -3), marked(String(gunzipSync(bytes)))] : [file, bytes];
  });
}

const CASES = Object.entries(COMMANDS).flatMap(([name, line]) => [
  [name, `${line} --recover`],
  [name, `${line} --recover --jobs 2`],
]);

test.each(CASES)("the state of release %s goes on: %s", async (name, line) => {
  const [resumed, unbroken] = [folderOf({ ...FILES, ...Object.fromEntries(stateOf(name)) }), folderOf(FILES)];
  const [outcome, expected] = await Promise.all([resumed.cli(line), unbroken.cli(line)]);
  expect([outcome.code, outcome.stderr]).toEqual([0, expected.stderr]);
  expect(resumed.read("out") === marked(unbroken.read("out"))).toBe(true);
  expect(readdirSync(resumed.cwd)).toEqual(readdirSync(unbroken.cwd));
  if (line.includes("--rejects")) expect(resumed.read("bad")).toBe(unbroken.read("bad"));
});
