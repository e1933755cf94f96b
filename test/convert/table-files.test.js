import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { query } from "../support/duckdb.js";
import { temporaryFolder } from "../support/helpers.js";
import { writeTables } from "../support/table-files-job.js";

const onPosix = test.skipIf(process.platform === "win32");

function folderWith(files = {}) {
  const folder = temporaryFolder();
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(folder, name)), { recursive: true });
    fs.writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** The text of each file below the folder, and null for each folder. */
function contentsOf(folder) {
  const read = (path) => (path.endsWith(".gz") ? gunzipSync(fs.readFileSync(path)) : fs.readFileSync(path));
  const entries = fs.readdirSync(folder, { recursive: true }).map((name) => {
    const path = join(folder, name);
    return [name.replaceAll("\\", "/"), fs.statSync(path).isFile() ? String(read(path)) : null];
  });
  return Object.fromEntries(entries);
}

const csvOf = (name, rounds = 2) => `v\n${Array.from({ length: rounds }, (_, round) => `${name} ${round}\n`).join("")}`;

const stopAfter = (last) => (round) => {
  if (round === last) throw new Error("Stopped");
};

/** A script that runs the job with its arguments, and kills itself before its nth change to a file. */
function jobScript() {
  const contents = `
    import fs from "node:fs";
    import { syncBuiltinESMExports } from "node:module";
    import { writeTables } from "./test/support/table-files-job.js";
    let [template, names, settings, changesLeft] = JSON.parse(process.argv[2]);
    for (const name of ["writeFile", "rename", "link", "rm"])
      for (const [owner, key] of [[fs, name + "Sync"], [fs.promises, name]]) {
        const real = owner[key];
        owner[key] = (...args) => (changesLeft-- === 0 && process.kill(process.pid, "SIGKILL"), real(...args));
      }
    syncBuiltinESMExports();
    await writeTables(template, names, settings);`;
  const outfile = join(temporaryFolder(), "job.mjs");
  buildSync({ stdin: { contents, resolveDir: "." }, bundle: true, platform: "node", format: "esm", outfile });
  return outfile;
}

test("each table gets a file, in new folders, and one without rows gets its header", async () => {
  const folder = folderWith();
  await writeTables(join(folder, "out/{table}/{table}.csv.gz"), ["a", "$&", "empty"]);
  expect(contentsOf(join(folder, "out"))).toEqual({
    ...{ a: null, "$&": null, empty: null },
    ...{ "a/a.csv.gz": csvOf("a"), "$&/$&.csv.gz": csvOf("$&"), "empty/empty.csv.gz": "v\n" },
  });
});

test("DuckDB reads Parquet and NDJSON, also without rows", async () => {
  const folder = folderWith();
  for (const format of ["parquet", "ndjson"]) {
    await writeTables(join(folder, `{table}.${format}`), ["a", "b", "empty"], { format });
    expect(await query(`from '${folder}/b.${format}'`)).toEqual([{ v: "b 0" }, { v: "b 1" }]);
    expect(await query(`from '${folder}/empty.${format}'`)).toEqual([]);
  }
});

test("a sparse table without rows gets no file or folder, and loses its old file", async () => {
  const folder = folderWith({ "empty1/t.csv": "old", "other/t.csv": "other" });
  const settings = { isSparse: true, key: "=v" };
  const { headerCaveats } = await writeTables(join(folder, "{table}/t.csv"), ["a", "empty1", "empty2"], settings);
  expect(Object.keys(contentsOf(folder)).sort()).toEqual(["a", "a/t.csv", "empty1", "other", "other/t.csv"]);
  expect(headerCaveats.escapedCells).toBe(1);
});

test.each([{}, { job: "j", rounds: 0 }])("a failure leaves the old files and nothing else: %o", async (settings) => {
  const folder = folderWith({ "a/t.csv": "old", "empty/t.csv": "old" });
  const before = contentsOf(folder);
  const failing = { ...settings, isSparse: true, signal: AbortSignal.abort(new Error("Stopped")) };
  for (const template of ["{table}/t.csv", "new/er/{table}/t.csv"])
    await expect(writeTables(join(folder, template), ["a", "b", "empty"], failing)).rejects.toThrow("Stopped");
  expect(contentsOf(folder)).toEqual(before);
});

test("if one file cannot take its name, the old ones come back", async () => {
  const folder = folderWith({ "a.csv": "old", "empty.csv": "old" });
  const settings = { isSparse: true, afterRound: () => fs.mkdirSync(join(folder, "c.csv"), { recursive: true }) };
  await expect(writeTables(join(folder, "{table}.csv"), ["a", "b", "empty", "c"], settings)).rejects.toThrow("c.csv");
  expect(contentsOf(folder)).toEqual({ "a.csv": "old", "empty.csv": "old", "c.csv": null });
});

test("beforeWriting hears of the paths, and may refuse them", async () => {
  const folder = folderWith();
  const beforeWriting = (paths) => {
    throw new Error(paths.join());
  };
  const writing = writeTables(join(folder, "out", "{table}.csv"), ["a", "b"], { beforeWriting });
  await expect(writing).rejects.toThrow(`${join(folder, "out", "a.csv")},${join(folder, "out", "b.csv")}`);
  expect(contentsOf(folder)).toEqual({});
});

onPosix("links are followed and modes kept, but two tables never share a file", async () => {
  const folder = folderWith({ real: "old" });
  fs.chmodSync(join(folder, "real"), 0o440);
  for (const name of ["a.csv", "b.csv"]) fs.symlinkSync("real", join(folder, name));
  await expect(writeTables(join(folder, "{table}.csv"), ["a", "b"])).rejects.toThrow("would go to the same file");
  await expect(writeTables(join(folder, "{table}/t.csv"), [".."])).rejects.toThrow("cannot be named after");
  await writeTables(join(folder, "{table}.csv"), ["a"]);
  expect(contentsOf(folder).real).toBe(csvOf("a"));
  expect(fs.statSync(join(folder, "real")).mode & 0o777).toBe(0o440);
});

test.each([undefined, "j"])("long names are cut without clashes (job %s)", async (job) => {
  const folder = folderWith();
  const names = [`${"é".repeat(200)}1`, `${"é".repeat(200)}2`, "x".repeat(251), `${"x".repeat(251)}y`];
  for (const _ of ["new", "replacing"]) await writeTables(join(folder, "{table}.csv"), names, { job });
  const contents = contentsOf(folder);
  expect(Object.values(contents).sort()).toEqual(names.map((name) => csvOf(name)).sort());
  expect(contents).toHaveProperty([`${names[2]}.csv`]);
});

onPosix("2,000 tables need few open files", () => {
  const folder = folderWith();
  const names = Array.from({ length: 2000 }, (_, index) => `t${index}`);
  const job = JSON.stringify([join(folder, "{table}.csv"), names, { rounds: 3 }, -1]);
  const { stderr } = spawnSync("sh", ["-c", 'ulimit -n 128; exec "$@"', "sh", process.execPath, jobScript(), job]);
  expect(String(stderr)).toBe("");
  expect(contentsOf(folder)).toEqual(Object.fromEntries(names.map((name) => [`${name}.csv`, csvOf(name, 3)])));
});

test("a stopped job goes on from its saved state, which no other job may use", async () => {
  const folder = folderWith({ "a.csv.gz": "" });
  const write = (more, names = ["a", "empty"]) =>
    writeTables(join(folder, "{table}.csv.gz"), names, { job: "j", rounds: 5, ...more });
  await expect(write({ afterRound: stopAfter(3) })).rejects.toThrow("Stopped");
  expect(fs.readdirSync(folder).sort()).toEqual(["a.csv.gz", "a.csv.gz.partial", "{table}.csv.gz.checkpoint"]);
  await expect(write({ job: "other" })).rejects.toMatchObject({ code: "ERR_XML_CHECKPOINT" });
  await expect(write({}, ["a", "b"])).rejects.toThrow("other tables");
  expect((await write()).state).toEqual({ round: 3 });
  expect(contentsOf(folder)).toEqual({ "a.csv.gz": csvOf("a", 5), "empty.csv.gz": "v\n" });
});

test("a partial file that has lost bytes, or a running job's lock, is refused", async () => {
  const folder = folderWith();
  const write = (more) => writeTables(join(folder, "{table}.csv"), ["a"], { job: "j", ...more });
  await expect(write({ afterRound: stopAfter(0) })).rejects.toThrow("Stopped");
  fs.truncateSync(join(folder, "a.csv.partial"), 3);
  await expect(write()).rejects.toThrow("ahead of the partial output");
  fs.writeFileSync(join(folder, "{table}.csv.lock"), String(process.ppid));
  await expect(write()).rejects.toThrow("is still writing");
  expect(fs.readdirSync(folder)).toHaveLength(3);
});

onPosix("after a kill before any change to a file, running again gives the files of one pass", async () => {
  const script = jobScript();
  let changes = 0;
  for (let isKilled = true; isKilled; changes++) {
    const folder = folderWith({ "a.csv": "old", "empty.csv": "old" });
    const job = [join(folder, "{table}.csv"), ["a", "b", "empty"], { job: "j", rounds: 3, isSparse: true }];
    isKilled = spawnSync(process.execPath, [script, JSON.stringify([...job, changes])]).signal === "SIGKILL";
    expect(["old", csvOf("a", 3)]).toContain(contentsOf(folder)["a.csv"]);
    await writeTables(...job);
    expect(contentsOf(folder)).toEqual({ "a.csv": csvOf("a", 3), "b.csv": csvOf("b", 3) });
  }
  expect(changes).toBeGreaterThan(20);
});
