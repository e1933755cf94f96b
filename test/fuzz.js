// Runs the property tests on the built library with new seeds: npm run fuzz -- [SECONDS] [FIRST SEED]
import { fileURLToPath } from "node:url";
import { isMainThread, Worker, workerData } from "node:worker_threads";
import fc from "fast-check";

const LONGEST_ROUND = 60_000;

/** It is written below node_modules, from where it finds the packages. */
async function bundled(name) {
  const folder = new URL("../node_modules/.cache/fuzz/", import.meta.url);
  const { build } = await import("esbuild");
  await build({
    entryPoints: [fileURLToPath(new URL(`support/${name}.js`, import.meta.url))],
    outfile: fileURLToPath(new URL(`${name}.mjs`, folder)),
    bundle: true,
    format: "esm",
    packages: "external",
  });
  return import(new URL(`${name}.mjs`, folder));
}

if (isMainThread) {
  const [seconds = 600, firstSeed = Date.now() % 1e9] = process.argv.slice(2).map(Number);
  const { properties } = await import("./support/properties.js");
  const { codecProperties } = await import("./support/codec-properties.js");
  const { encoderProperties } = await import("./support/encoder-properties.js");
  const { salvageProperty } = await import("./support/broken.js");
  const library = await import("xml-node-stream");
  const times = (numRuns, named) => Object.values(named).map((property) => [property, numRuns]);
  const all = [
    ...times(1000, properties(library)),
    [salvageProperty(library), 500],
    ...times(100, encoderProperties(await bundled("encoder-parts"))),
    // These start a packer for each input.
    ...times(25, codecProperties(await bundled("codec-parts"))),
  ];
  // A hang would stop this thread's timers too, so another thread watches the seed.
  const progress = new Int32Array(new SharedArrayBuffer(4));
  new Worker(new URL(import.meta.url), { workerData: progress }).unref();

  let inputs = 0;
  for (let seed = firstSeed, end = Date.now() + seconds * 1000; Date.now() < end; seed++) {
    Atomics.store(progress, 0, seed);
    for (const [property, numRuns] of all) {
      await fc.assert(property, { seed, numRuns });
      inputs += numRuns;
    }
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
