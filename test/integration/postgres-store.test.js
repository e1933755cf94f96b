import { chownSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { generate } from "selfsigned";
import { afterEach, expect, test, vi } from "vitest";
import { date } from "../../src/mapping/dates.js";
import { begun, load, opened, roundTrip, SHOP, shopRows, storeTests, table } from "../support/database-store.js";
import { dump, postgresDatabase } from "../support/databases.js";
import { temporaryFile } from "../support/helpers.js";
import { sharePostgres, startPostgres } from "./services.js";

const MONDAY = shopRows(0, "Monday");
const newDatabase = sharePostgres();
const create = async () => postgresDatabase(await newDatabase());

afterEach(() => vi.unstubAllEnvs());

storeTests(create);

test("dates and text do not depend on the server's settings", async () => {
  const server = await startPostgres(() => [
    "TimeZone=Asia/Tokyo",
    "DateStyle=SQL,DMY",
    "timezone_abbreviations=Australia",
  ]);
  await postgresDatabase(server).run("CREATE DATABASE latin ENCODING LATIN1 TEMPLATE template0");
  const database = postgresDatabase(server.replace(/postgres$/, "latin"));
  const instants = [
    ...["2025-04-03", "2025-04-03T10:00:00", "2025-04-03T10:00:00.5+02:00", "2025-04-03-05:00", "2025-04-03Z"],
    ...["2025-04-03t24:00:00z", "2025-04-03 10:00 UT", "20250403T100000,25+02", "12025-04-03", "0000-02-29"],
    ...["-0043-03-15T12:00:00Z", "0001-01-01T00:00:00+14:00", "Thu, 3 Apr 25 10:00 EST", "1 Sept 69 1:00 +0100 (é)"],
  ];
  const milliseconds = await roundTrip(database, "date", instants, "(extract(epoch FROM v) * 1000)::bigint");
  expect(milliseconds).toEqual(instants.map((text) => String(date(text).getTime())));
  expect(await roundTrip(database, "day", ["2025-04-03", "0000-01-02", "12025-04-03"])).toEqual([
    "2025-04-03",
    "0001-01-02 BC",
    "12025-04-03",
  ]);
  expect(await roundTrip(database, "localTime", ["2025-04-03 10:00", "2025-04-03T23:59:59,9999999"])).toEqual([
    "2025-04-03 10:00:00",
    "2025-04-03 23:59:59.999999",
  ]);
  expect(await roundTrip(database, "text", ["é"], "ascii(v)")).toEqual(["233"]);
  await expect(roundTrip(database, "text", ["😀"])).rejects.toThrow(/no equivalent in encoding "LATIN1"/);
});

test.each([3, 150])("replace refuses to drop a view, even one made during a load of %i tables", async (count) => {
  const database = await create();
  const tables = [...SHOP, ...Array.from({ length: count - 3 }, (_, index) => table(`t${index}`, ["shop"]))];
  await load(database, tables, MONDAY);
  const before = await database.tables();
  const { store } = await begun(database, tables, { replace: true });
  await database.run("CREATE VIEW days AS SELECT day FROM shop");
  await expect(store.commit()).rejects.toThrow('the view "public.days"');
  await store.abandon();
  await expect(begun(database, tables, { replace: true })).rejects.toThrow('the view "public.days"');
  expect([await database.query("SELECT * FROM days"), await database.tables()]).toEqual([[["Monday"]], before]);
});

test("a row that the server refuses fails the load, though others follow it", async () => {
  const database = await create();
  const { store, add } = await begun(database, SHOP);
  await add({ order: [["1", "0", "no number"]], shop: MONDAY.shop });
  await store.flush();
  await add(shopRows(10, "Tuesday"));
  await expect(store.commit()).rejects.toThrow(/Cannot write to PostgreSQL: invalid input syntax/);
  await store.abandon();
  expect(await database.tables()).toEqual([]);
});

test("a connection that is lost between batches changes nothing", async () => {
  const database = await create();
  await load(database, SHOP, MONDAY);
  const { store, add } = await begun(database, SHOP, { replace: true });
  await database.run(
    "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name = 'xml-node-stream'",
  );
  await add(shopRows(10, "Tuesday"));
  await expect(store.commit()).rejects.toThrow(/Cannot write to PostgreSQL: terminating connection/);
  expect(await dump(database)).toEqual(MONDAY);
});

test("the PG variables fill in the URL, and choose the schema", async () => {
  const database = await create();
  await database.run('CREATE SCHEMA "My feed"');
  const { hostname, port, pathname } = new URL(database.target);
  const variables = { PGHOST: hostname, PGPORT: port, PGUSER: "test", PGDATABASE: pathname.slice(1) };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  vi.stubEnv("PGOPTIONS", '-c search_path="My\\ feed"');
  await load(postgresDatabase("postgres://"), SHOP, MONDAY);
  expect([await database.tables(), await database.query('SELECT * FROM "My feed".shop')]).toEqual([[], MONDAY.shop]);
});

test("sslmode means what it does to psql", async () => {
  const extensions = [{ name: "subjectAltName", altNames: [{ type: 2, value: "db.example" }] }];
  const keys = await generate([{ name: "commonName", value: "db.example" }], { extensions, algorithm: "sha256" });
  const secure = await startPostgres((folder, { uid = -1, gid = -1 }) => {
    for (const [name, text] of Object.entries({ "server.crt": keys.cert, "server.key": keys.private })) {
      writeFileSync(join(folder, "data", name), text, { mode: 0o600 });
      chownSync(join(folder, "data", name), uid, gid);
    }
    return ["ssl=on"];
  });
  async function usesTls(url, query) {
    const { store } = await opened(postgresDatabase(`${url}?${query}`));
    const sql = "SELECT ssl FROM pg_stat_ssl JOIN pg_locks USING (pid) WHERE locktype = 'advisory'";
    const [[ssl]] = await postgresDatabase(url).query(sql);
    await store.abandon();
    return ssl === "t";
  }
  const root = `sslrootcert=${temporaryFile(keys.cert, "root.crt")}`;
  for (const query of ["", "sslmode=require", `sslmode=verify-ca&${root}`])
    expect(await usesTls(secure, query)).toBe(true);
  expect(await usesTls(secure, "sslmode=disable")).toBe(false);
  await expect(usesTls(secure, "sslmode=verify-full")).rejects.toThrow(/self.signed/);
  await expect(usesTls(secure, `sslmode=verify-full&${root}`)).rejects.toThrow(/does not match/);

  const plain = await newDatabase();
  expect(await usesTls(plain, "sslmode=prefer")).toBe(false);
  vi.stubEnv("PGSSLMODE", "require");
  await expect(usesTls(plain, "")).rejects.toThrow(/does not support SSL/);
});

test("no error shows the password", async () => {
  const server = await newDatabase();
  const withPassword = (password) => server.replace("test@", `test:${password}@`);
  const urls = [
    ...["1/secret", "secret#1", "secret?1", "secret%E0%A4"].map(withPassword),
    withPassword("secret").replace(/:\d+\//, ":port/"),
    `${withPassword("secret")}_missing`,
    `${server}_missing?password=secret`,
  ];
  for (const url of urls) {
    const error = await opened(postgresDatabase(url)).catch((error) => error);
    expect(error.message).toMatch(/URL is not valid|Cannot connect to PostgreSQL/);
    expect(inspect(error, { depth: 9 })).not.toContain("secret");
  }
});
