import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { convert, date, double, fixed, many, mapping, one, optional } from "xml-node-stream";
import { folderOf } from "../cli/folder.js";
import { query } from "../support/duckdb.js";
import { chunks, temporaryFolder } from "../support/helpers.js";

const EXCEL = { delimiter: ";", decimalComma: true, excel: true };
const XML = '<r><i price="-1.50" at="2026-01-02T03:04:05.6Z"><name>é;&#13;\n"1.5"\nx</name><n>2.5e3</n></i></r>';
const FIELDS = { price: one("@price", fixed(2)), name: one("name") };
const Item = mapping("i", FIELDS);

async function converted(name, options, xml = XML) {
  const path = join(temporaryFolder(), name);
  await convert(xml, path, { mapping: Item, ...options });
  return path;
}

test.each(["simd", "saxes"])("the decimal comma is for numbers only, with %s", async (backend) => {
  const fields = {
    price: FIELDS.price,
    text: one("@price"),
    at: one("@at", date),
    list: many("n", double),
    struct: one("n", mapping("n", { n: optional(".", double) })),
  };
  const own = { number: one("@price", Number), text: one("@price", String), json: one("@price", (text) => [+text]) };
  const textOf = async (members) =>
    readFileSync(await converted("o.csv", { backend, mapping: mapping("i", members), decimalComma: true }), "utf8");
  expect(await textOf(fields)).toBe(
    'price,text,at,list,struct.n\n"-1,50",-1.50,2026-01-02T03:04:05.6Z,[2.5e3],"2,5e3"\n',
  );
  expect(await textOf(own)).toBe('number,text,json\n"-1,5",-1.50,[-1.5]\n');
});

test("DuckDB reads the dialect back", async () => {
  const path = await converted("o.csv", EXCEL);
  expect(await query(`from read_csv('${path}', delim = ';', decimal_separator = ',')`)).toEqual([
    { price: -1.5, name: 'é;\r\n"1.5"\nx' },
  ]);
});

test.skipIf(spawnSync("python3", ["-V"]).error).each([";", "|", " ", "1", ".", "'", "\x1f"])(
  "Python reads back cells between %j",
  async (delimiter) => {
    const path = await converted("o.csv", { ...EXCEL, delimiter });
    const script =
      "import csv, json, sys; print(json.dumps(list(csv.reader(open(sys.argv[1], encoding='utf-8-sig', newline=''), delimiter=sys.argv[2]))))";
    expect(JSON.parse(spawnSync("python3", ["-c", script, path, delimiter]).stdout)).toEqual([
      ["price", "name"],
      ["-1,50", 'é;\r\n"1.5"\nx'],
    ]);
  },
);

test.each([1, 2])("each related table has the dialect, with %i threads", async (workers) => {
  const folder = temporaryFolder();
  const xml = `<r>${"<i><n>1.5</n><n>2.5</n></i>".repeat(20)}</r>`;
  await convert(xml, join(folder, "{table}.csv"), { ...EXCEL, workers, partBytes: 100 });
  expect(readFileSync(join(folder, "n.csv"), "utf8")).toMatch(/^\ufeff_id;_parent_id;\w+\r\n(\d+;\d+;[12],5\r\n){40}$/);
});

test.each(['"', "\n", "\r", "", ";;", "§", 9])("the delimiter %j is refused", (delimiter) =>
  expect(converted("o.csv", { delimiter })).rejects.toThrow(/delimiter.*one ASCII character/),
);

test.each(["o.ndjson", "o.parquet", "o.sqlite", "{table}.ndjson"])("%s has no dialect", async (name) => {
  for (const [option, value] of Object.entries(EXCEL))
    await expect(converted(name, { [option]: value })).rejects.toThrow(`\`${option}\` is for CSV and TSV`);
});

test("a resumed job refuses another dialect", async () => {
  const xml = `<r>${`<i price="1.5"><name>${"x".repeat(1000)}</name></i>`.repeat(3000)}`;
  function* failing() {
    yield* chunks(xml, 10_000);
    throw new Error("The connection is lost");
  }
  const path = join(temporaryFolder(), "o.csv");
  const run = (source, more) => convert(source, path, { mapping: Item, resume: true, ...EXCEL, ...more });
  await expect(run(failing())).rejects.toThrow("is lost");
  expect(existsSync(`${path}.checkpoint`)).toBe(true);
  for (const change of [{ delimiter: "|" }, { excel: false }, { decimalComma: false }])
    await expect(run(`${xml}</r>`, change)).rejects.toMatchObject({ code: "ERR_XML_CHECKPOINT" });
});

test("the commands take the flags, and name them in errors", async () => {
  const { cli } = folderOf({ "in.xml": XML });
  const extract = (...flags) => cli(`extract in.xml i -f @price -f n ${flags.join(" ")}`);
  for (const tab of ["tab", "\\t"])
    expect((await extract("--format", "csv", "--delimiter", tab)).stdout).toBe("price\tn\n-1.50\t2.5e3\n");
  expect((await extract("--format", "csv", "--decimal-comma")).stderr).toMatch("--decimal-comma changes only");
  expect((await extract("--excel")).stderr).toMatch("--excel is for CSV and TSV, and the output is NDJSON");
  expect((await extract("--format", "csv", "--delimiter", "ab")).stderr).toMatch(/--delimiter.*one ASCII/);
});
