// Spreads a feed of <a> records over machines with BullMQ, and stores each part's values in a Redis hash.
//   node examples/queue.mjs REDIS_URL enqueue SOURCE [BYTES]     again, it reads only changed and failed parts
//   node examples/queue.mjs REDIS_URL work                       on each machine
import { Queue } from "bullmq";
import { Redis } from "ioredis";
import { enqueueFile, partWorker } from "xml-node-stream/bullmq";

const [url, role, source, bytes = 16_000_000] = process.argv.slice(2);
const connection = new Redis(url, { maxRetriesPerRequest: null });

if (role === "enqueue") {
  const queue = new Queue("feed", { connection });
  const job = await enqueueFile(queue, source, "a", { bytes: Number(bytes) });
  console.log(`Job ${job.id}`);
  await queue.close();
  await connection.quit();
} else {
  async function store(records, job) {
    const values = [];
    for await (const record of records) values.push(record.value);
    // Stored under the part's index, so that a second run replaces the first.
    await connection.hset("values", job.data.index, JSON.stringify(values));
  }
  // A dead worker's job is taken over when its lock has run out.
  const worker = await partWorker("feed", store, { connection, lockDuration: 5000, stalledInterval: 2000 });
  worker.on("active", (job) => console.log(`Working on ${job.name} ${job.id}`));
  worker.on("completed", (job, ids) => job.name === "file" && console.log(`Stored ${ids.length} parts`));
  worker.on("failed", (job, error) => console.error(`The ${job?.name} ${job?.id} failed: ${error.message}`));
}
