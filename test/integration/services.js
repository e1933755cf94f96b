// Real servers on loopback, each in a temporary folder, for the length of one test.
import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { temporaryFolder } from "../support/helpers.js";

async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Resolves once the server has printed `ready`. */
function start(command, args, options, ready, stopSignal, atEnd = onTestFinished) {
  const server = spawn(command, args, options);
  const exited = once(server, "exit");
  atEnd(() => server.kill(stopSignal) && exited);
  return new Promise((resolve, reject) => {
    let log = "";
    for (const output of [server.stdout, server.stderr]) {
      output.on("data", (chunk) => {
        log += chunk;
        if (log.includes(ready)) resolve();
      });
    }
    exited.then(() => reject(new Error(`${command} stopped: ${log}`)), reject);
  });
}

/** `settingsFor` may put files into the server's folder, and gives settings such as `["ssl=on"]`. */
export async function startPostgres(settingsFor = () => [], atEnd = onTestFinished) {
  const bin = `/usr/lib/postgresql/${readdirSync("/usr/lib/postgresql").at(-1)}/bin`;
  const folder = mkdtempSync(join(tmpdir(), "xml-node-stream-"));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  const options = { cwd: folder };
  // PostgreSQL will not run as root.
  if (process.getuid() === 0) {
    [options.uid, options.gid] = ["-u", "-g"].map((flag) => Number(execFileSync("id", [flag, "postgres"])));
    chownSync(folder, options.uid, options.gid);
  }
  execFileSync(
    `${bin}/initdb`,
    ["-D", "data", "-U", "test", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync", "--wal-segsize=1"],
    options,
  );
  const port = await freePort();
  await start(
    `${bin}/postgres`,
    [
      "-D",
      "data",
      "-h",
      "127.0.0.1",
      "-p",
      port,
      "-k",
      "",
      "-F",
      ...settingsFor(folder, options).map((setting) => `--${setting}`),
    ],
    options,
    "ready to accept",
    "SIGINT",
    atEnd,
  );
  return `postgres://test@127.0.0.1:${port}/postgres`;
}

/** One server for a file's tests. The function that it gives makes an empty database there, and gives its URL. */
export function sharePostgres() {
  const endings = [];
  let url;
  let count = 0;
  beforeAll(async () => {
    url = await startPostgres(undefined, (end) => endings.unshift(end));
  }, 60_000);
  afterAll(async () => {
    for (const end of endings) await end();
  }, 120_000);
  return async () => {
    const name = `test${++count}`;
    await promisify(execFile)("psql", ["-X", url, "-c", `CREATE DATABASE ${name}`]);
    return url.replace(/postgres$/, name);
  };
}

export async function startRedis() {
  const port = await freePort();
  await start(
    "redis-server",
    ["--bind", "127.0.0.1", "--port", port, "--save", ""],
    { cwd: temporaryFolder() },
    "Ready to accept",
    "SIGTERM",
  );
  return { host: "127.0.0.1", port };
}
