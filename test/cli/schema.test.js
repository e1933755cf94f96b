import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { corner, FLAWED, item, items, SHOP, shelf, shop } from "../schema/shop.js";
import { serve } from "../support/servers.js";
import { folderOf } from "./folder.js";

const SOUND = shop([shelf(items(2))]);
const KEYED = SHOP.replace('"xs:NCName"', '"xs:ID"');
const OUTER = `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:shop">
<include schemaLocation="shop.xsd"/></schema>`;
const inShop = (files) => folderOf({ "shop.xsd": SHOP, "sound.xml": SOUND, "flawed.xml": FLAWED, ...files });
const errorsIn = (stderr) => stderr.match(/^error: .*/gm);

test("check shows each error with its place and a caret", async () => {
  const { cli } = inShop();
  expect(await cli("check sound.xml --schema shop.xsd")).toEqual({ code: 0, stdout: "", stderr: "" });
  const { code, stderr } = await cli("check - --schema shop.xsd", FLAWED);
  expect([code, ...stderr.split("\n").slice(0, 6)]).toEqual([
    1,
    expect.stringMatching(/^error: .*"a b".*\(line 3, column 14, in \/shop\/shelf\/item\/name\)$/),
    '  <item id="1"><name>a b</name></item>',
    "               ^",
    expect.stringMatching(/^error: .*"price".*\(line 5, column 14, /),
    '  <item id="3"><price>1</price></item>',
    "               ^",
  ]);
});

test("errors far apart all have carets, and come before a fault of form", async () => {
  const padded = [0, 1, 2].map(() => `${item("x")}${" ".repeat(700_000)}`);
  const { stderr } = await inShop({ "in.xml": shop([shelf([...padded, item("y"), "&"])]) }).cli(
    "check in.xml --schema shop.xsd",
  );
  expect(errorsIn(stderr).map((line) => /"[xy&]"/.exec(line)[0])).toEqual(['"x"', '"x"', '"x"', '"y"', '"&"']);
  expect(stderr.match(/^ +\^$/gm)).toHaveLength(5);
});

test("--max-errors counts for each document", async () => {
  const bad = shop([shelf(Array(150).fill(item("x")))]);
  const { cli } = inShop({ "in/a.xml": bad, "in/b.xml": SOUND, "in/c.xml": bad });
  expect(errorsIn((await cli("check in/a.xml --schema shop.xsd")).stderr)).toHaveLength(100);
  const { code, stderr } = await cli("check in --schema shop.xsd --max-errors 2");
  expect([code, stderr.match(/\w\.xml|--max-errors|\d of \d/g).join(" ")]).toEqual([
    1,
    "a.xml a.xml --max-errors c.xml c.xml --max-errors 2 of 3",
  ]);
});

test("several schemas make one, from files or URLs, and get no header", async () => {
  const secrets = [];
  const origin = await serve(({ url, headers }, response) => {
    secrets.push(headers.secret);
    response.end(url === "/shop.xsd" ? SHOP : OUTER);
  });
  const other = '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="other"/></schema>';
  const { cli } = inShop({ "other.xsd": other, "other.xml": "<other/>" });
  const result = await cli(`check sound.xml other.xml --schema ${origin}/outer.xsd --schema other.xsd -H secret:1`);
  expect([result.code, result.stderr, secrets]).toEqual([0, "", [undefined, undefined]]);
});

test.each([
  ["check sound.xml --schema bad.xsd", /"bad.xsd", line 4/],
  ["extract sound.xml item --schema absent.xsd", /schema cannot be read.*absent.xsd/],
  ["extract sound.xml item --schema outer.xsd -o shop.xsd", /would replace .*shop.xsd/],
  ["convert sound.xml --schema shop.xsd --rejects ./shop.xsd", /would replace .*shop.xsd/],
  ["extract sound.xml item --schema keyed.xsd -o out --resume", /--resume needs --no-identity-constraints/],
  ["convert sound.xml --schema keyed.xsd -j 2", /--jobs needs --no-identity-constraints/],
  ["convert sound.xml --schema shop.xsd --strip-namespaces", /leave out --strip-namespaces/],
  ["check sound.xml --schema .", /is a folder, not a file; name its main XSD/],
  ["infer", /needs a source/],
])("%s is a bad call", async (line, message) => {
  const { cli, cwd, read } = inShop({
    "bad.xsd": SHOP.replace("xs:date", "xs:day"),
    "keyed.xsd": KEYED,
    "outer.xsd": OUTER,
  });
  const before = readdirSync(cwd);
  expect(await cli(line)).toEqual({ code: 2, stdout: "", stderr: expect.stringMatching(message) });
  expect([readdirSync(cwd), read("shop.xsd")]).toEqual([before, SHOP]);
});

test.each(["", " -j 2"])("--no-identity-constraints leaves IDs unchecked%s", async (jobs) => {
  const { cli } = inShop({ "keyed.xsd": KEYED });
  expect((await cli("extract sound.xml item --schema keyed.xsd")).code).toBe(1);
  expect((await cli(`extract sound.xml item --schema keyed.xsd --no-identity-constraints${jobs}`)).code).toBe(0);
});

test.each(["", " -j 2"])(
  "an invalid record stops the job or is set aside%s, and other errors stop it",
  async (jobs) => {
    const { cli, linesOf } = inShop();
    const line = `extract - item -f @id --schema shop.xsd${jobs}`;
    expect(await cli(line, FLAWED)).toEqual({
      code: 1,
      stdout: '{"id":"0"}\n',
      stderr: expect.stringContaining("--rejects"),
    });
    expect(await cli(`${line} --rejects bad`, FLAWED)).toMatchObject({
      code: 0,
      stdout: '{"id":"0"}\n{"id":"2"}\n{"id":"4"}\n',
    });
    expect(linesOf("bad")).toMatchObject([3, 5].map((line) => ({ code: "ERR_XML_INVALID", place: { line } })));
    for (const flags of ["", " --rejects bad"]) {
      const { code, stderr } = await cli(line + flags, shop([shelf(items(2))], { total: "" }));
      expect([code, stderr.includes('"total"'), stderr.includes("--rejects")]).toEqual([1, true, false]);
    }
  },
);

/** Long enough for several parts and checkpoints, with invalid and broken records all along. */
const longShelf = (make) =>
  make(
    Array.from({ length: 3000 }, (_, id) => {
      if (id % 500 === 7) return item(id, "<name>a</b>");
      return item(id % 400 === 9 ? "x" : id, `<name>${"n".repeat(1200)}</name>`);
    }),
  );
const [PLAIN, CORNER] = [shelf, corner].map(longShelf);

test.each([
  ["none", "convert in.xml -r item", shop([PLAIN, CORNER, PLAIN]), 0],
  ["in the middle", "extract in.xml item -f @id", shop([PLAIN, CORNER, "words", PLAIN]), 1],
  ["at the end", "extract in.xml item -f @id", shop([PLAIN, CORNER], { total: "" }), 1],
  ["in a later document", "extract sound.xml in.xml sound.xml item -f @id", shop([]), 1],
])(
  "threads give the bytes and rejects of one, with an error outside the records: %s",
  async (_, line, xml, code) => {
    const { cli, read } = inShop({ "in.xml": xml });
    const run = async (jobs) => {
      const result = await cli(`${line} --schema shop.xsd --rejects bad${jobs} -j ${jobs}`);
      const rejects = line.includes("sound.xml") ? "" : read(`bad${jobs}`);
      return [result.code, result.stderr.replace(/bad\d/, "").match(/^\S.*/gm), rejects, result.stdout];
    };
    const [one, two] = await Promise.all([run(1), run(2)]);
    expect(one[0]).toBe(code);
    expect(two).toEqual(one);
  },
  60_000,
);

test.each(["extract in.xml item", "convert in.xml -r item"])(
  "%s goes on under the same schema only",
  async (command) => {
    const xml = shop([shelf(items(5000)), corner([...items(3000), item("x"), item(1)])]);
    const { cli, cwd, read } = inShop({ "in.xml": xml, "other.xsd": SHOP.replace("5000", "6000") });
    const resuming = `${command} -o out --resume`;
    expect((await cli(`${resuming} --schema shop.xsd`)).code).toBe(1);
    expect(readdirSync(cwd)).toContain("out.checkpoint");
    for (const flags of ["", " --schema other.xsd"])
      expect((await cli(resuming + flags)).stderr).toContain("other fields");
    expect((await cli(`${resuming} --schema ./shop.xsd --rejects bad -j 2`)).code).toBe(0);
    await cli(`${command} -o whole --schema shop.xsd --rejects whole.bad`);
    expect([read("out"), read("bad")]).toEqual([read("whole"), read("whole.bad")]);
  },
  60_000,
);

test("convert and infer take the columns from an XSD, and not from the data", async () => {
  const { cli } = inShop();
  const unpriced = shop([shelf([item(1, "<name>a</name>"), item(2, "<name>b</name>")])]);
  const { stdout } = await cli("convert - -r item --schema shop.xsd", unpriced);
  expect(JSON.parse(stdout.split("\n")[0])).toEqual({ id: 1, name: "a", price: null });
  expect((await cli("convert - -r item --schema shop.xsd --text", unpriced)).stdout).toContain('"id":"1"');
  expect((await cli("infer -r item --schema shop.xsd --format ts")).stdout).toMatch(/price: optional\(/);

  const saved = inShop({ "item.json": (await cli("infer -r item --schema shop.xsd")).stdout });
  expect((await saved.cli("convert - -m item.json", unpriced)).stdout).toBe(stdout);
  expect((await saved.cli("convert flawed.xml -m item.json --schema shop.xsd")).code).toBe(1);
});

test("the summary cuts short the pattern of a schema with many roots", async () => {
  const roots = Array.from({ length: 200 }, (_, index) => `<element name="root${index}" type="string"/>`);
  const { cli } = folderOf({
    "many.xsd": `<schema xmlns="http://www.w3.org/2001/XMLSchema">${roots.join("")}</schema>`,
  });
  const { code, stderr } = await cli("convert - --schema many.xsd", "<root199>a</root199>");
  expect(code).toBe(0);
  expect(stderr).toMatch(
    /^Wrote 1 row .* from the records \/root0 .{200,300}… \(`infer` shows all; -r names others\)\n/,
  );
});
