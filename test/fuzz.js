// Runs the property tests on the built library with new seeds: npm run fuzz -- [SECONDS] [FIRST SEED]
import { isMainThread, Worker, workerData } from "node:worker_threads";
import fc from "fast-check";

const LONGEST_ROUND = 60_000;

if (isMainThread) {
  const [seconds = 600, firstSeed = Date.now() % 1e9] = process.argv.slice(2).map(Number);
  const { properties } = await import("./support/properties.js");
  const all = Object.entries(properties(await import("xml-node-stream")));
  // A hang would stop this thread's timers too, so another thread watches the seed.
  const progress = new Int32Array(new SharedArrayBuffer(4));
  new Worker(new URL(import.meta.url), { workerData: progress }).unref();

  let inputs = 0;
  for (let seed = firstSeed, end = Date.now() + seconds * 1000; Date.now() < end; seed++) {
    Atomics.store(progress, 0, seed);
    for (const [, property] of all) fc.assert(property, { seed, numRuns: 1000 });
    inputs += all.length * 1000;
    // Lets libxml2's documents be freed.
    await new Promise(setImmediate);
  }
  console.log(`${inputs} inputs from seed ${firstSeed} on: no crash, hang or disagreement`);
} else {
  let last = null;
  setInterval(() => {
    const seed = Atomics.load(workerData, 0);
    if (seed === last) {
      process.getBuiltinModule("node:fs").writeSync(2, `Seed ${seed} hangs\n`);
      process.kill(process.pid, "SIGKILL");
    }
    last = seed;
  }, LONGEST_ROUND);
}
