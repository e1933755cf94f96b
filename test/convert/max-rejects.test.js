import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { convert } from "xml-node-stream";
import { folderOf } from "../cli/folder.js";

/** Every `every`th record is broken. */
const feed = (count, every) =>
  `<r>${Array.from({ length: count }, (_, n) => `<i><n>${n}</${(n + 1) % every ? "n" : "x"}></i>\n`).join("")}</r>`;

test.each([
  [3, true],
  [2, false],
  [0, false],
  ["10%", true],
  ["9.9%", false],
  ["0%", false],
])("3 rejects of 30 records, with a limit of %s", async (maxRejects, passes) => {
  const { cwd, read, linesOf } = folderOf({ "out.ndjson": "old", bad: "old" });
  const job = convert(feed(30, 10), join(cwd, "out.ndjson"), { pattern: "i", rejects: join(cwd, "bad"), maxRejects });
  if (passes) return expect(await job).toMatchObject({ rows: 27, rejected: 3 });
  await expect(job).rejects.toMatchObject({ code: "ERR_XML_LIMIT", message: expect.stringMatching(/^Too many rej/) });
  expect(read("out.ndjson")).toBe("old");
  expect(linesOf("bad")).toHaveLength(typeof maxRejects === "number" ? maxRejects + 1 : 3);
  expect(readdirSync(cwd).sort()).toEqual(["bad", "out.ndjson"]);
});

test.each([-1, 1.5, "5", "101%", "%"])("%s is no limit", (maxRejects) =>
  expect(convert("<r/>", new WritableStream(), { rejects: new WritableStream(), maxRejects })).rejects.toMatchObject({
    code: "ERR_XML_OPTION",
  }),
);

test.each(["out.sqlite", "{table}.csv"])("the old tables in %s stay", async (name) => {
  const { cwd, linesOf } = folderOf();
  const options = { pattern: "i", rejects: join(cwd, "bad"), replace: name === "out.sqlite" || undefined };
  await convert(feed(3, 10), join(cwd, name), options);
  const contents = () => readdirSync(cwd).map((file) => [file, file !== "bad" && readFileSync(join(cwd, file))]);
  const before = contents();
  for (const maxRejects of [2, "1%"]) {
    await expect(convert(feed(30, 10), join(cwd, name), { ...options, maxRejects })).rejects.toThrow("Too many");
    expect(contents()).toEqual(before);
    expect(linesOf("bad")).toHaveLength(3);
  }
});

test.each([
  ["out.ndjson", 25],
  ["out.ndjson", "0.01%"],
  ["{table}.ndjson", 25],
])("a resumed job to %s goes on with a higher limit than %s", async (name, maxRejects) => {
  const [stopped, whole] = [folderOf(), folderOf()];
  const xml = feed(30_000, 1000);
  const run = ({ cwd }, more) => convert(xml, join(cwd, name), { pattern: "i", rejects: join(cwd, "bad"), ...more });
  for (const workers of [1, 2]) {
    await expect(run(stopped, { resume: true, maxRejects, workers, partBytes: 50_000 })).rejects.toThrow("Too many");
    expect(stopped.linesOf("bad")).toHaveLength(maxRejects === 25 ? 26 : 30);
    expect(readdirSync(stopped.cwd).some((file) => file.endsWith(".checkpoint"))).toBe(true);
  }
  await run(stopped, { resume: true, maxRejects: 30 });
  await run(whole);
  const contents = ({ cwd, read }) => readdirSync(cwd).map((file) => [file, read(file)]);
  expect(contents(stopped)).toEqual(contents(whole));
});

test("the command prints the same rows and error with threads", async () => {
  const files = Object.fromEntries([..."abcdefghijkl"].map((name) => [`in/${name}.xml`, feed(5, 3)]));
  const { cli, linesOf } = folderOf(files);
  const line = "extract in i -f n=n --rejects bad --max-rejects 4";
  const alone = await cli(line);
  expect(alone).toMatchObject({
    code: 1,
    stderr: "error: Too many rejects: 5 so far, and --max-rejects allows 4; see bad\n",
  });
  expect(await cli(`${line} -j 2`)).toMatchObject({ code: 1, stdout: alone.stdout, stderr: alone.stderr });
  expect(linesOf("bad")).toHaveLength(5);
});

test("the command needs --rejects, and a count or a share", async () => {
  const { cli, cwd } = folderOf({ "a.xml": feed(3, 10) });
  expect(await cli("convert a.xml --max-rejects 1 -o out.csv")).toMatchObject({
    code: 2,
    stderr: "error: --max-rejects needs --rejects\n",
  });
  expect((await cli("convert a.xml --rejects bad --max-rejects many")).code).toBe(2);
  expect(existsSync(join(cwd, "out.csv"))).toBe(false);
});
