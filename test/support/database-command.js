// What the command must do with both databases, whatever goes wrong.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { dump, quote } from "./databases.js";
import { runNode, temporaryFile } from "./helpers.js";

export const command = (...args) => runNode(["dist/cli.mjs", ...args]);

export async function convert(...args) {
  const { code, stderr } = await command("convert", ...args);
  expect(code, stderr).toBe(0);
  return stderr;
}

/** Each order has three lines, and the root's row ends last. */
export function shop(day, orders) {
  const line = (order, at) => `<line sku="${day}-${order}-${at}"><qty>${at}</qty></line>`;
  const order = (_, id) => `<order id="${id}">${line(id, 1)}${line(id, 2)}${line(id, 3)}</order>\n`;
  return temporaryFile(`<shop day="${day}">\n${Array.from({ length: orders }, order).join("")}<total>1</total></shop>`);
}

export const mappingOf = async (path) => temporaryFile((await command("infer", path, "--tables")).stdout, "m.json");

/** Short enough to compare, and to show. */
async function summary(database) {
  const hash = (rows) => createHash("sha256").update(JSON.stringify(rows)).digest("hex");
  const tables = Object.entries(await dump(database, { all: true }));
  return Object.fromEntries(tables.map(([name, rows]) => [name, `${rows.length} ${hash(rows)}`]));
}

/** Gives whether the run was killed before it could finish. */
async function killAfter(milliseconds, args) {
  const job = spawn(process.execPath, ["dist/cli.mjs", "convert", ...args], { stdio: "ignore" });
  const exited = once(job, "exit");
  await Promise.race([exited, setTimeout(milliseconds)]);
  job.kill("SIGKILL");
  const [code, signal] = await exited;
  expect(code ?? 0).toBe(0);
  return signal === "SIGKILL";
}

const escaped = (text) => text.replace(/[<&"\t\r\n]/g, (character) => `&#${character.charCodeAt(0)};`);

/** `create` gives an empty database. */
export function commandTests(create) {
  test.each(["--replace", "--append"])(
    "killed at random moments, %s --resume ends as one pass does",
    { timeout: 300_000 },
    async (mode) => {
      const [whole, killed] = [await create(), await create()];
      const [monday, tuesday] = [shop("Monday", 3), shop("Tuesday", 50_000)];
      const args = [tuesday, mode, ...(mode === "--replace" ? ["-m", await mappingOf(monday)] : []), "-o"];
      for (const { target } of [whole, killed]) await convert(monday, "-o", target);
      const before = await dump(killed);
      const start = performance.now();
      await convert(...args, whole.target);
      const time = performance.now() - start;

      // Each run gets a little longer than the last, so that the kills reach every stage of the load.
      const resuming = [...args, killed.target, "--resume"];
      let stopsWithSavedRows = 0;
      for (const [round, percent] of fc.sample(fc.noBias(fc.nat(25)), { seed: 5, numRuns: 20 }).entries()) {
        const wasKilled = await killAfter((time * (10 + 4 * round + percent)) / 100, resuming);
        const [[lines]] = await killed.query("SELECT count(*) FROM line");
        if (!wasKilled || lines !== "9") break;
        expect(await dump(killed)).toEqual(before);
        stopsWithSavedRows += (await killed.query("SELECT job FROM _xml_loads")).length;
      }
      expect(stopsWithSavedRows).toBeGreaterThan(0);
      await convert(...resuming);
      expect((await convert(...resuming)).includes("was loaded before")).toBe(mode === "--append");
      expect(await summary(killed)).toEqual(await summary(whole));
    },
  );

  test("--append passes over loaded documents and keeps its mapping, and --replace --resume rebuilds", async () => {
    const database = await create();
    const files = ["<s><o><t>5</t></o><o><t>6</t></o></s>", "<s><o><t>9.5</t></o></s>"].map((xml) =>
      temporaryFile(xml),
    );
    const load = (...flags) => convert(...files, "-o", database.target, "--resume", ...flags);
    await convert(files[0], "-o", database.target);
    expect(await load("--append")).toContain("_rescued");
    expect(await load("--append")).not.toContain("_rescued");
    const wider = await mappingOf(temporaryFile("<s><o><t>0.5</t></o><o/></s>"));
    expect(await load("--append", "-m", wider)).toContain("keeps the mapping that the database has");
    expect((await command("infer", "-m", wider, "--format", "sql")).stdout).toContain("CREATE TABLE");
    await load("--replace");
    expect(await database.query("SELECT sum(t) FROM o")).toEqual([["20.5"]]);
  });

  test("a long name loses words from its middle, where it must", async () => {
    const database = await create();
    const steps = ["AccountingSupplierParty", "Party", "PostalAddress", "Country", "IdentificationCode"];
    const xml = ["r", ...steps].reduceRight((inner, name) => `<${name}>${inner}</${name}>`, "NO");
    await convert(temporaryFile(xml), "-o", database.target);
    const name = (database.target.startsWith("postgres") ? steps.toSpliced(1, 2) : steps).join("_");
    expect(await database.query(`SELECT r.${quote(name)} FROM r`)).toEqual([["NO"]]);
  });

  test.each(["--replace", "--append", "--replace --resume"])("cut input changes nothing with %s", async (mode) => {
    const flags = mode.split(" ");
    const database = await create();
    const monday = shop("Monday", 3);
    await convert(monday, "-o", database.target);
    const options = { all: !flags.includes("--resume") };
    const before = await dump(database, options);
    const cut = temporaryFile(readFileSync(shop("Tuesday", 30_000)).subarray(0, -60));
    const mapping = flags.includes("--replace") ? ["-m", await mappingOf(monday)] : [];
    const { code, stderr } = await command("convert", cut, ...mapping, "-o", database.target, ...flags);
    expect([code, stderr]).toEqual([1, expect.stringContaining("line 30001")]);
    expect(await dump(database, options)).toEqual(before);
  });

  test("loads that run at once do not interleave", async () => {
    const database = await create();
    const days = ["Monday", "Tuesday", "Friday"];
    const paths = days.map((day) => shop(day, 20_000));
    const flags = [["--resume"], [], ["--resume"]];
    await Promise.all(paths.map((path, at) => convert(path, "-o", database.target, "--append", ...flags[at])));
    const ranges = await database.query(
      `SELECT day, count(*), s._id, max(l._id) FROM shop s JOIN "order" o ON o._parent_id = s._id
       JOIN line l ON l._parent_id = o._id AND sku LIKE day || '-%' GROUP BY day, s._id ORDER BY s._id`,
    );
    expect(ranges.map(([day, count]) => [day, count]).sort()).toEqual(days.map((day) => [day, "60000"]).sort());
    const ids = ranges.flatMap(([, , first, last]) => [Number(first), Number(last)]);
    expect(ids).toEqual(ids.toSorted((one, other) => one - other));
  });

  test("odd names and values come back exactly", async () => {
    const database = await create();
    const long = "long".repeat(20);
    const names = [
      "select",
      "Table",
      "table",
      "xmin",
      "sqlite_master",
      "_id",
      "a.b",
      `${long}1${long}`,
      `${long}2${long}`,
    ];
    const values = ["O'Neil; --", '"', "\\", "\\N", "a\r\nb\n\\.\nc", "a\tb", "007", "é😀"];
    const attributes = (text) => names.map((name) => ` ${name}="${escaped(text)}"`).join("");
    const elements = names.flatMap((name) => values.map((text) => `<${name}${attributes(text)}/>`));
    const input = temporaryFile(`<root>${elements.join("")}</root>`);
    await convert(input, "-o", database.target);

    const { root, ...tables } = await dump(database);
    expect([root.length, Object.keys(tables).length]).toEqual([1, names.length]);
    for (const rows of Object.values(tables))
      expect(rows.map((row) => row.slice(2))).toEqual(values.map((text) => names.map(() => text)));
    expect(await database.query(`SELECT "select" FROM ${quote("select")} ORDER BY _id`)).toEqual(
      values.map((text) => [text]),
    );
  });

  test("more columns than the database allows lose nothing", async () => {
    const database = await create();
    const numbers = Array.from({ length: 2100 }, (_, index) => index);
    const item = (id) =>
      `<item${numbers.map((n) => ` a${n}="attribute ${id} ${n}"`).join("")}>` +
      `${numbers.map((n) => `<e${n}>element ${id} ${n}</e${n}>`).join("")}</item>`;
    await convert(temporaryFile(`<items>${item(1)}${item(2)}</items>`), "-o", database.target);
    const found = JSON.stringify(await dump(database)).match(/(attribute|element) \d \d+/g);
    expect([found.length, new Set(found).size]).toEqual([4 * numbers.length, 4 * numbers.length]);
  });
}
