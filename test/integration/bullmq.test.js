import { spawn } from "node:child_process";
import { Queue } from "bullmq";
import { Redis } from "ioredis";
import { expect, onTestFinished, test } from "vitest";
import { counting, runNode } from "../support/helpers.js";
import { serve } from "../support/servers.js";
import { startRedis } from "./services.js";

const COUNT = 64_000;
const RECORDS = counting(COUNT).map((value) => `<a note="${"n".repeat(1000)}">${value}</a>\n`);
const FEED = Buffer.from(`<r>${RECORDS.join("")}</r>`);
const PIECE = 64 * 1024;

/** Serves ranges. It stops for good in the middle of the first answer that `holds` picks. */
async function serveFeed(holds) {
  const server = { sent: 0, isHolding: false };
  server.origin = await serve(async (request, response) => {
    const start = Number(/\d+/.exec(request.headers.range)?.[0] ?? 0);
    const range = start > 0 && { "content-range": `bytes ${start}-${FEED.length - 1}/${FEED.length}` };
    const headers = { etag: '"1"', "accept-ranges": "bytes", "content-length": FEED.length - start, ...range };
    response.writeHead(range ? 206 : 200, headers);
    const isHeld = !server.isHolding && holds(start);
    server.isHolding ||= isHeld;
    const end = isHeld ? start + 4 * PIECE : FEED.length;
    for (let at = start; at < end && !response.destroyed; at += PIECE) {
      const piece = FEED.subarray(at, at + PIECE);
      server.sent += piece.length;
      await new Promise((written) => response.write(piece, written));
    }
    if (!isHeld) response.end();
  });
  return server;
}

test.each(["file", "range", "part"])(
  "two workers cut and read one file by ranges, and one that is killed in a %s's job loses nothing",
  async (name) => {
    const { host, port } = await startRedis();
    const connection = new Redis({ host, port, maxRetriesPerRequest: null });
    const queue = new Queue("feed", { connection });
    onTestFinished(() => queue.close().then(() => connection.disconnect()));
    const workers = [];
    const lastJobOf = ({ log }) => log.trim().split("\n").at(-1);
    const isAt = (worker) => lastJobOf(worker).startsWith(`Working on ${name}`);
    const isInSecondRange = (start) => start > 16_000_000 && start < 16_100_000;
    let requests = 0;
    const holds = {
      file: (start) => start === 0,
      // The first request is for the guess.
      range: (start) => isInSecondRange(start) && ++requests === 2,
      part: (start) => isInSecondRange(start) && workers.some(isAt),
    };
    const server = await serveFeed(holds[name]);
    const example = ["examples/queue.mjs", `redis://${host}:${port}`];
    expect(await runNode([...example, "enqueue", server.origin])).toMatchObject({ stdout: "Job 1\n", stderr: "" });
    expect([server.sent, await queue.getJobCounts("waiting")]).toEqual([0, { waiting: 1 }]);

    for (const _ of [0, 1]) {
      const worker = { child: spawn(process.execPath, [...example, "work"]), log: "" };
      worker.child.stdout.on("data", (chunk) => Object.assign(worker, { log: worker.log + chunk }));
      onTestFinished(() => void worker.child.kill("SIGKILL"));
      workers.push(worker);
    }
    const heldJob = { file: /file 1$/, range: /range-1-16\d{6}$/, part: /part xml-.*-16\d{6}-\d+$/ }[name];
    const holder = () => server.isHolding && workers.find((worker) => heldJob.test(lastJobOf(worker)));
    await expect.poll(holder, { timeout: 40_000 }).toBeTruthy();
    holder().child.kill("SIGKILL");

    await expect.poll(() => queue.getJobState("1"), { timeout: 60_000 }).toBe("completed");
    expect(await queue.getJobCounts("completed", "failed")).toEqual({ completed: 6, failed: 0 });
    expect(workers.filter(({ log }) => log.split("\n").some((line) => heldJob.test(line)))).toHaveLength(2);
    const parts = Object.values(await connection.hgetall("values"));
    expect(parts.flatMap((part) => JSON.parse(part))).toEqual(counting(COUNT));
  },
  120_000,
);
