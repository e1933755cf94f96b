import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { rows, runNode, temporaryFile, temporaryFolder } from "../support/helpers.js";
import { killRepeatedly } from "./killing.js";

test("killed 20 times, extract --resume ends with the bytes of an unbroken run", async () => {
  const folder = temporaryFolder();
  const command = [
    "dist/cli.mjs",
    "extract",
    temporaryFile(rows(1_500_000)),
    "a",
    "-f",
    "n=.",
    "--format",
    "csv",
    "-o",
  ];
  const resuming = [...command, join(folder, "resumed.csv"), "--resume"];
  const progress = () => readFile(join(folder, "resumed.csv.checkpoint"), "utf8").catch(() => null);
  expect(await killRepeatedly(resuming, process.env, progress)).toBe(20);

  expect((await runNode([...resuming, "-f", "more=."])).stderr).toContain("other fields");
  const ends = await Promise.all([
    runNode([...resuming, "--jobs", "2"]),
    runNode([...command, join(folder, "unbroken.csv")]),
  ]);
  expect([ends.map(({ code }) => code), readdirSync(folder)]).toEqual([
    [0, 0],
    ["resumed.csv", "unbroken.csv"],
  ]);
  expect(readFileSync(join(folder, "resumed.csv")).equals(readFileSync(join(folder, "unbroken.csv")))).toBe(true);
}, 180_000);

/** A folder and a tar.gz of documents, each with a broken record and one that has its field twice. */
function manyDocuments() {
  const folder = temporaryFolder();
  mkdirSync(join(folder, "in"));
  for (let document = 0; document < 300; document++) {
    const records = Array.from({ length: 2000 }, (_, index) => `<a><n>${document}.${index}</n></a>`);
    records[(document * 7) % 1000] = `<a><n>${document}</a>`;
    records[1999 - document] = `<a><n>${document}</n><n/></a>`;
    writeFileSync(join(folder, "in", `${document}.xml`), `<r>${records.join("\n")}</r>`);
  }
  execFileSync("tar", ["-czf", "in.tar.gz", "in"], { cwd: folder });
  return folder;
}

test.each([
  ["in", []],
  ["in.tar.gz", ["--entry", "**/*.xml"]],
])(
  "killed again and again over %s, the output and the rejects end with the bytes of an unbroken run",
  async (source, flags) => {
    const folder = manyDocuments();
    const at = (name) => join(folder, name);
    const command = ["dist/cli.mjs", "extract", at(source), "a", "-f", "n", ...flags];
    const into = (name) => [...command, "-o", at(name), "--rejects", at(`${name}.bad`)];
    const resuming = [...into("resumed"), "--resume"];
    const progress = () => readFile(at("resumed.checkpoint"), "utf8").catch(() => null);
    expect(await killRepeatedly(resuming, process.env, progress)).toBeGreaterThan(2);

    const ends = await Promise.all([runNode([...resuming, "--jobs", "2"]), runNode(into("unbroken"))]);
    for (const end of ends) expect(end).toMatchObject({ code: 0, stderr: expect.stringContaining("600 records were") });
    for (const suffix of ["", ".bad"])
      expect(readFileSync(at(`resumed${suffix}`)).equals(readFileSync(at(`unbroken${suffix}`)))).toBe(true);
    expect(readdirSync(folder)).toEqual(["in", "in.tar.gz", "resumed", "resumed.bad", "unbroken", "unbroken.bad"]);
  },
  180_000,
);
