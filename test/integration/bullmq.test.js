import { spawn } from "node:child_process";
import { Queue } from "bullmq";
import { Redis } from "ioredis";
import { expect, onTestFinished, test } from "vitest";
import { counting, rows, runNode } from "../support/helpers.js";
import { serve } from "../support/servers.js";
import { startRedis } from "./services.js";

test("two workers read one file by ranges, and the part of one that is killed still completes", async () => {
  const { host, port } = await startRedis();
  const bytes = Buffer.from(rows(200_000));
  const starts = [];
  // The server holds back one part once, so that its worker is certain to be in the middle of it.
  let heldStart = null;
  const origin = await serve((request, response) => {
    const start = Number(/\d+/.exec(request.headers.range)?.[0] ?? 0);
    const range = start > 0 && { "content-range": `bytes ${start}-${bytes.length - 1}/${bytes.length}` };
    response.writeHead(range ? 206 : 200, { etag: '"1"', "content-length": bytes.length - start, ...range });
    if (range) starts.push(start);
    if (start > 1_100_000 && start < 1_300_000 && !heldStart) {
      heldStart = start;
      response.write(bytes.subarray(start, start + 1000));
    } else response.end(bytes.subarray(start));
  });
  const example = ["examples/queue.mjs", `redis://${host}:${port}`];
  for (const _ of ["once", "again"])
    expect(await runNode([...example, "enqueue", origin, "300000"])).toMatchObject({ stdout: "9 parts\n", stderr: "" });

  const connection = new Redis({ host, port, maxRetriesPerRequest: null });
  const queue = new Queue("feed", { connection });
  onTestFinished(() => queue.close().then(() => connection.disconnect()));
  expect(await queue.getJobCounts("waiting")).toEqual({ waiting: 9 });

  const workers = [0, 1].map(() => {
    const worker = { child: spawn(process.execPath, [...example, "work"]), log: "" };
    worker.child.stdout.on("data", (chunk) => Object.assign(worker, { log: worker.log + chunk }));
    onTestFinished(() => void worker.child.kill("SIGKILL"));
    return worker;
  });
  const holder = () => heldStart && workers.find(({ log }) => log.includes("Part 4\n"));
  await expect.poll(holder, { timeout: 30_000 }).toBeTruthy();
  holder().child.kill("SIGKILL");

  await expect
    .poll(() => queue.getJobCounts("completed", "failed"), { timeout: 40_000 })
    .toEqual({ completed: 9, failed: 0 });
  expect(Object.values(await connection.hgetall("values")).flatMap((part) => JSON.parse(part))).toEqual(
    counting(200_000),
  );
  expect(starts.filter((start) => start === heldStart)).toHaveLength(2);
}, 120_000);
