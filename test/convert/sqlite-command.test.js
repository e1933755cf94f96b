import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { commandTests, convert, shop } from "../support/database-command.js";
import { dump, sqliteDatabase } from "../support/databases.js";
import { runNode, temporaryFolder } from "../support/helpers.js";

commandTests(() => sqliteDatabase());

/** To the command, a limit on the size of files is a disk that is full after a megabyte. */
const convertOnFullDisk = (...args) =>
  spawnSync("bash", ["-c", 'ulimit -f 1024; exec "$@"', "-", process.execPath, "dist/cli.mjs", "convert", ...args], {
    encoding: "utf8",
  });

test.each(["--replace", "--append"])("a full disk changes nothing with %s, and leaves no new file", async (mode) => {
  const { target } = sqliteDatabase();
  const large = shop("Tuesday", 60_000);
  const failure = { status: 1, stderr: expect.stringContaining("Cannot write to") };
  expect(convertOnFullDisk(large, "-o", target, mode)).toMatchObject(failure);
  expect(readdirSync(dirname(target))).toEqual([]);

  await convert(shop("Monday", 3), "-o", target);
  const before = readFileSync(target);
  expect(convertOnFullDisk(large, "-o", target, mode)).toMatchObject(failure);
  expect([readdirSync(dirname(target)), readFileSync(target).equals(before)]).toEqual([["out.sqlite"], true]);
});

test("after a full disk, --resume ends as one pass does", async () => {
  const [whole, stopped, large] = [sqliteDatabase(), sqliteDatabase(), shop("Monday", 30_000)];
  expect(convertOnFullDisk(large, "-o", stopped.target, "--resume").status).toBe(1);
  await convert(large, "-o", stopped.target, "--resume");
  await convert(large, "-o", whole.target);
  expect(JSON.stringify(await dump(stopped)) === JSON.stringify(await dump(whole))).toBe(true);
});

test("a missing driver is named with the command that installs it, and Node's own needs none", async () => {
  const folder = temporaryFolder();
  cpSync("dist", join(folder, "dist"), { recursive: true });
  cpSync("package.json", join(folder, "package.json"));
  mkdirSync(join(folder, "node_modules"));
  for (const name of Object.keys(JSON.parse(readFileSync("package.json", "utf8")).dependencies))
    symlinkSync(resolve("node_modules", name), join(folder, "node_modules", name));
  const env = { ...process.env, NODE_PATH: "" };
  const convertTo = (target) =>
    runNode(["dist/cli.mjs", "convert", shop("Monday", 2), "-o", target], { cwd: folder, env });

  expect((await convertTo(`postgres:///none?host=${folder}`)).stderr).toContain("`npm install pg`");
  const { stderr } = await convertTo("out.sqlite");
  expect(stderr).toMatch(process.getBuiltinModule("node:sqlite") ? /^Wrote 9 rows/ : /`npm install better-sqlite3@12`/);
  expect(stderr).not.toContain("Experimental");
});
