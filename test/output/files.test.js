import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { rewrite } from "../../src/index.ts";
import { counting, rows, runNode, temporaryFile, temporaryFolder } from "../support/helpers.js";

const XML = rows(2);
const CSV = `n\n${counting(40_000).join("\n")}\n`;
const textOf = (path) => fs.readFileSync(path, "utf8");
const extract = (input, ...flags) =>
  runNode(["dist/cli.mjs", "extract", input, "a", "-f", "n=.", "--format", "csv", "-o", ...flags]);

const WRITERS = {
  rewrite: (path) => rewrite(XML, path, {}),
  "--resume": async (path) => expect(await extract(temporaryFile(XML), path, "--resume")).toMatchObject({ code: 0 }),
};

for (const [name, write] of Object.entries(WRITERS)) {
  test(`${name} keeps the owner, the mode and a chain of links`, async () => {
    const path = temporaryFile("old");
    if (process.getuid() === 0) fs.chownSync(path, 1234, 2345);
    fs.chmodSync(path, 0o2750);
    const { uid, gid, mode } = fs.statSync(path);
    fs.symlinkSync(path, `${path}.1`);
    fs.symlinkSync("input.xml.1", `${path}.2`);
    await write(`${path}.2`);
    expect(fs.statSync(path)).toMatchObject({ uid, gid, mode });
    expect([textOf(path).includes("1"), fs.readlinkSync(`${path}.2`)]).toEqual([true, "input.xml.1"]);
  });

  test(`${name} creates the target of a dangling link, as the system finds it`, async () => {
    const folder = temporaryFolder();
    fs.mkdirSync(join(folder, "a/b"), { recursive: true });
    fs.symlinkSync("a/b", join(folder, "short"));
    fs.symlinkSync("short/../new", join(folder, "link"));
    await write(join(folder, "link"));
    expect([fs.readdirSync(join(folder, "a")), fs.readlinkSync(join(folder, "link"))]).toEqual([
      ["b", "new"],
      "short/../new",
    ]);
  });
}

test.each(["n".repeat(255), `${"😀".repeat(63)}abc`, "n".repeat(243)])("a long name is resumed: %#", async (name) => {
  const [folder, input] = [temporaryFolder(), temporaryFile(rows(40_000))];
  const path = join(folder, name);
  await rewrite(XML, path, {});
  expect((await extract(input, path, "--resume", "--limits", "inputBytes=400000")).code).toBe(1);
  expect([textOf(path), fs.readdirSync(folder).some((file) => file.endsWith(".partial"))]).toEqual([XML, true]);
  await extract(input, path, "--resume");
  expect([textOf(path) === CSV, fs.readdirSync(folder)]).toEqual([true, [name]]);
});

test("a loop of links, a folder and a missing folder are errors", async () => {
  const folder = temporaryFolder();
  fs.symlinkSync("loop", join(folder, "loop"));
  for (const [name, code] of Object.entries({ loop: "ELOOP", ".": "EISDIR", "no/file": "ENOENT", "no/": "ENOENT" }))
    await expect(rewrite(XML, `${folder}/${name}`, {})).rejects.toMatchObject({ code });
  expect(fs.readdirSync(folder)).toEqual(["loop"]);
});

test("the file is synced before it has its name, and the folder after", async () => {
  const path = join(temporaryFolder(), "out.xml");
  const handle = await fs.promises.open(temporaryFile(""));
  await handle.close();
  const synced = [];
  const spy = vi.spyOn(Object.getPrototypeOf(handle), "sync").mockImplementation(async function () {
    synced.push({ isFolder: (await this.stat()).isDirectory(), isNamed: fs.existsSync(path) });
  });
  onTestFinished(() => spy.mockRestore());
  await rewrite(XML, path, {});
  expect(synced).toEqual([
    { isFolder: false, isNamed: false },
    { isFolder: true, isNamed: true },
  ]);
});

test("a FIFO is written to, and rejected by --resume", async () => {
  const path = join(temporaryFolder(), "fifo");
  execFileSync("mkfifo", [path]);
  const [text] = await Promise.all([readFile(path, "utf8"), rewrite(XML, path, {})]);
  expect([text, fs.statSync(path).isFIFO()]).toEqual([XML, true]);
  expect((await extract(temporaryFile(XML), path, "--resume")).stderr).toContain("ordinary file");
});

test("descriptors are written to directly, through links too, and when they are sockets", async () => {
  const [input, log] = [temporaryFile(rows(1)), temporaryFile("", "log")];
  fs.symlinkSync("/dev/stdout", `${log}.link`);
  const run = `"$0" dist/cli.mjs extract "$1" a -f n=. --format csv -o`;
  const script = `{ echo before; ${run} "$2.link"; echo after; } > "$2"; ${run} /dev/fd/3 3>> "$2"`;
  execFileSync("sh", ["-c", script, process.execPath, input, log]);
  expect(textOf(log)).toBe("before\nn\n0\nafter\nn\n0\n");
  expect(await extract(input, "/dev/stdout")).toMatchObject({ code: 0, stdout: "n\n0\n" });
});

test.each(["a file", "a dangling link"])("--resume goes on from the first release's state for %s", async (kind) => {
  const path = join(temporaryFolder(), "out.csv");
  if (kind !== "a file") fs.symlinkSync("target.csv", path);
  fs.copyFileSync("fixtures/released/out.csv.checkpoint", `${path}.checkpoint`);
  // The capital shows that the output was not begun again.
  const expected = CSV.replace("n", "N");
  fs.writeFileSync(`${path}.partial`, `${expected.slice(0, JSON.parse(textOf(`${path}.checkpoint`)).bytes)}unsaved`);
  expect(await extract(temporaryFile(rows(40_000)), path, "--resume")).toMatchObject({ code: 0, stderr: "" });
  expect([textOf(path) === expected, fs.existsSync(`${path}.partial`)]).toEqual([true, false]);
});
