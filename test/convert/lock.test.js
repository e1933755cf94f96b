import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { lock } from "../../src/convert/resume/lock.js";
import { temporaryFile } from "../support/helpers.js";

test.runIf(process.platform === "linux")("a lock is taken from an owner that is dead but not yet reaped", async () => {
  const parent = spawn("sh", ["-c", "sleep 0.5 & echo $!; exec sleep 60"]);
  onTestFinished(() => parent.kill());
  const owner = Number(String(await once(parent.stdout, "data")));
  await expect.poll(() => readFileSync(`/proc/${owner}/stat`, "latin1"), { timeout: 20_000 }).toContain(") Z");
  const path = temporaryFile(String(owner), "out.lock");
  await lock(path);
  expect(readFileSync(path, "utf8")).toBe(String(process.pid));
});
