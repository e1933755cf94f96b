import { readdirSync, readFileSync } from "node:fs";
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
