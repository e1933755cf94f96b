import { gzipSync } from "node:zlib";
import pg from "pg";
import { expect, test } from "vitest";
import { runNode, temporaryFile } from "../support/helpers.js";
import { killRepeatedly } from "./killing.js";
import { startPostgres } from "./services.js";

const NAME = "é'); DROP TABLE products; --";

/** Every hundredth product has a price that is refused. */
function feed(count) {
  const product = (_, id) =>
    `<product id="${id}"><name>${NAME}</name><price>${id % 100 ? "1.5" : "1,5"}</price><tags><tag>"a"</tag><tag>{b}</tag></tags></product>\n`;
  return temporaryFile(
    gzipSync(`<products>\n${Array.from({ length: count }, product).join("")}</products>`),
    "products.xml.gz",
  );
}

async function query(connectionString, sql) {
  const db = new pg.Client({ connectionString });
  await db.connect();
  return (await db.query(sql).finally(() => db.end())).rows[0];
}

const COUNTS =
  "SELECT count(*)::int AS rows, count(DISTINCT id)::int AS ids, (SELECT count(*)::int FROM refused) AS refused FROM products";

test("the example loads a gzipped feed, and keeps refused records aside", async () => {
  const url = await startPostgres();
  const env = { ...process.env, DATABASE_URL: url };
  expect(await runNode(["examples/postgres.mjs", feed(2000)], { env })).toMatchObject({ code: 0, stderr: "" });
  expect(await query(url, COUNTS)).toEqual({ rows: 1980, ids: 1980, refused: 20 });
  expect(await query(url, "SELECT * FROM products WHERE id = 7")).toEqual({
    id: "7",
    name: NAME,
    price: "1.5",
    tags: ['"a"', "{b}"],
  });
  expect(await query(url, "SELECT * FROM refused WHERE line = 102")).toMatchObject({
    reason: expect.stringContaining('"1,5"'),
    xml: expect.stringContaining('id="100"'),
  });
});

test("killed 20 times, the example ends with every row once", async () => {
  const url = await startPostgres();
  const env = { ...process.env, DATABASE_URL: url };
  const args = ["examples/postgres.mjs", feed(200_001)];
  const progress = () =>
    query(url, "SELECT checkpoint -> 'position' AS place FROM loads").then(JSON.stringify, () => undefined);
  expect(await killRepeatedly(args, env, progress)).toBe(20);
  for (const _ of ["to the end", "once more"])
    expect(await runNode(args, { env })).toMatchObject({ code: 0, stderr: "" });
  expect(await query(url, COUNTS)).toEqual({ rows: 198_000, ids: 198_000, refused: 2001 });
}, 180_000);
