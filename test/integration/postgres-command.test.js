import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { command, commandTests, convert, shop } from "../support/database-command.js";
import { dump, postgresDatabase } from "../support/databases.js";
import { sharePostgres, startPostgres } from "./services.js";

const newDatabase = sharePostgres();
const create = async () => postgresDatabase(await newDatabase());

commandTests(create);

/** The URL of a proxy to the database, which cuts each connection once `isCut(chunk, bytesSoFar)`. */
async function cuttingProxy(target, isCut) {
  const url = new URL(target);
  const { port, hostname } = url;
  const proxy = createServer((client) => {
    const server = connect(port, hostname);
    const cut = () => [client, server].map((socket) => socket.destroy());
    for (const socket of [client, server]) socket.on("error", cut).on("close", cut);
    server.pipe(client);
    client.on("data", (chunk) => (isCut(chunk, client.bytesRead) ? cut() : server.write(chunk)));
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => proxy.close());
  url.port = proxy.address().port;
  return url.href;
}

test.each([
  ["among the rows", (_, bytes) => bytes > 1_500_000],
  ["just before the commit", (chunk) => chunk.includes("COMMIT")],
])("a connection that is lost %s changes nothing", async (_, isCut) => {
  const database = await create();
  await convert(shop("Monday", 3), "-o", database.target);
  const before = await dump(database, { all: true });
  const [large, proxy] = [shop("Tuesday", 30_000), await cuttingProxy(database.target, isCut)];
  for (const mode of ["--replace", "--append"]) {
    const { code, stderr } = await command("convert", large, "-o", proxy, mode);
    expect([code, stderr]).toEqual([1, expect.stringContaining("Cannot write to PostgreSQL")]);
    expect(await dump(database, { all: true })).toEqual(before);
  }
});

test("a full disk changes nothing", async () => {
  let limitFiles;
  const database = postgresDatabase(
    await startPostgres((folder, owner) => {
      // To the server, a limit on the size of files is a disk that is full after two megabytes.
      const pid = () => readFileSync(join(folder, "data/postmaster.pid"), "utf8").split("\n")[0];
      limitFiles = () => execFileSync("prlimit", ["--pid", pid(), "--fsize=2097152"], owner);
      return [];
    }),
  );
  await convert(shop("Monday", 3), "-o", database.target);
  const before = await dump(database, { all: true });
  limitFiles();
  const { code, stderr } = await command("convert", shop("Tuesday", 30_000), "-o", database.target, "--replace");
  expect([code, stderr]).toEqual([1, expect.stringContaining("could not extend file")]);
  expect(await dump(database, { all: true })).toEqual(before);
});

test("the password is neither printed nor stored", async () => {
  const database = await create();
  const target = database.target.replace("test@", "test:secret@");
  const input = shop("Monday", 3);
  const runs = [];
  for (const args of [[target, "--resume"], [target], [`${target}_missing`], [target.replace("secret", "1/secret")]])
    runs.push(await command("convert", input, "-o", ...args));
  expect(runs.map(({ code }) => code === 0)).toEqual([true, false, false, false]);
  expect(JSON.stringify([runs, await dump(database, { all: true })])).not.toContain("secret");
});
