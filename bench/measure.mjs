import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { cached, scratchFile } from "./shapes.mjs";
import { addRow, times } from "./tables.mjs";

const CONTENDER = fileURLToPath(new URL("contender.mjs", import.meta.url));
const COMMAND = fileURLToPath(new URL("../dist/cli.mjs", import.meta.url));
const KANJIDIC = "/usr/share/edict/kanjidic2.xml.gz";

const PEERS = ["saxes", "saxen", "easysax", "htmlparser2"];
/** A peer that takes this many times as long as another in the first round will not win a later one. */
const HOPELESS = 1.5;
/** The ratio of two shorter times is mostly noise. */
const SHORTEST_JUDGED = 0.1;

export function run(name, job, file) {
  const started = performance.now();
  const result = JSON.parse(execFileSync(process.execPath, [CONTENDER, name, job, file], { encoding: "utf8" }));
  return { ...result, processSeconds: (performance.now() - started) / 1000 };
}

/** Each contender's best of some rounds, taken in turns, since noise only adds time. All must tally alike. */
export function race(names, job, file, rounds, best = {}) {
  for (let round = 0; round < rounds; round++) {
    for (const name of names) {
      const result = run(name, job, file);
      if (!best[name] || result.seconds < best[name].seconds) best[name] = result;
      const { tally } = best[names[0]];
      if (result.tally !== tally)
        throw new Error(`On ${job}, ${name} tallied ${result.tally} and ${names[0]} ${tally}`);
    }
  }
  return best;
}

/** A race of these contenders with the streaming parsers, of which `peer` is the fastest. */
export function racePeers(names, job, file, rounds) {
  const best = race([...PEERS, ...names], job, file, 1);
  const close = PEERS.filter((name) => best[name].seconds < fastestOf(best, PEERS) * HOPELESS);
  race([...close, ...names], job, file, rounds - 1, best);
  return { best, peer: close.find((name) => best[name].seconds === fastestOf(best, close)) };
}

export function documentOf(job, megabytes) {
  if (job !== "kanjidic2") return cached(job, megabytes);
  if (!existsSync(KANJIDIC)) throw new Error(`The benchmark needs ${KANJIDIC}, from Debian's package kanjidic-xml`);
  return scratchFile("kanjidic2.xml", (file) => writeFileSync(file, gunzipSync(readFileSync(KANJIDIC))));
}

export const fastestOf = (best, names) => Math.min(...names.map((name) => best[name].seconds));

export function show(what, best) {
  const times = Object.entries(best).map(([name, { seconds }]) => `${name} ${seconds.toFixed(2)} s`);
  console.log(`       ${what}: ${times.join(", ")}`);
}

export const geometricMean = (list) => Math.exp(list.reduce((sum, ratio) => sum + Math.log(ratio), 0) / list.length);

function verdict(what, value, unit, holds, target) {
  console.log(`${holds ? "ok    " : "MISSED"} ${what}: ${value.toFixed(2)}${unit} (${target}${unit})`);
  if (!holds) process.exitCode = 1;
}

export const atLeast = (what, value, least, unit = "×") =>
  verdict(what, value, unit, value >= least, `at least ${least}`);
export const atMost = (what, value, most, unit = "×") => verdict(what, value, unit, value <= most, `at most ${most}`);

/** Ten times the input takes linear work 10× the time, and quadratic work 100×. */
export function judgeGrowth(what, tenth, whole) {
  addRow("growth", what, ...[tenth, whole].map((seconds) => `${(seconds * 1000).toFixed(0)} ms`));
  if (tenth >= SHORTEST_JUDGED) atMost(`${what}, over a tenth of it`, whole / tenth, 15);
  else console.log(`       ${what}, over a tenth of it: ${times(whole / tenth)}, too short to judge`);
}

/** The shortest time of `work`, in this process, on what `prepare` makes anew for each round. */
export async function bestSeconds(rounds, work, prepare = () => {}) {
  let best = Number.POSITIVE_INFINITY;
  for (let round = 0; round < rounds; round++) {
    const input = prepare();
    const started = performance.now();
    await work(input);
    best = Math.min(best, performance.now() - started);
  }
  return best / 1000;
}

/** Runs the command line with its output thrown away. It reports its own peak memory as it exits. */
export function runCommand(...args) {
  const report = "data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS / 1024))";
  const started = performance.now();
  const { status, stderr } = spawnSync(process.execPath, ["--import", report, COMMAND, ...args], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  if (status !== 0) throw new Error(String(stderr));
  return { rss: Number(String(stderr).trim().split("\n").pop()), seconds: (performance.now() - started) / 1000 };
}
