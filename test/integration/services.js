// Real servers on loopback, each in a temporary folder, for the length of one test.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, readdirSync } from "node:fs";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";
import { temporaryFolder } from "../support/helpers.js";

async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Resolves once the server has printed `ready`. */
function start(command, args, options, ready, stopSignal) {
  const server = spawn(command, args, options);
  const exited = once(server, "exit");
  onTestFinished(() => server.kill(stopSignal) && exited);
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
export async function startPostgres(settingsFor = () => []) {
  const bin = `/usr/lib/postgresql/${readdirSync("/usr/lib/postgresql").at(-1)}/bin`;
  const folder = temporaryFolder();
  const options = { cwd: folder };
  // PostgreSQL will not run as root.
  if (process.getuid() === 0) {
    [options.uid, options.gid] = ["-u", "-g"].map((flag) => Number(execFileSync("id", [flag, "postgres"])));
    chownSync(folder, options.uid, options.gid);
  }
  execFileSync(
    `${bin}/initdb`,
    ["-D", "data", "-U", "test", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"],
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
  );
  return `postgres://test@127.0.0.1:${port}/postgres`;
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
