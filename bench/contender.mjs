// Runs one contender in a process of its own, and prints its tally, seconds and peak memory as JSON:
//   node contender.mjs NAME[:ARGUMENT] JOB FILE
import { jobs, Tally } from "./jobs.mjs";
import { ours } from "./ours.mjs";
import { peers } from "./peers.mjs";
import { trees } from "./trees.mjs";

const [name, job, file] = process.argv.slice(2);
const [kind, argument] = name.split(":");
const tally = new Tally();
const started = performance.now();
await { ...peers, ...ours, ...trees }[kind](file, jobs[job], tally, argument);
const seconds = (performance.now() - started) / 1000;
console.log(JSON.stringify({ tally: String(tally), seconds, rss: process.resourceUsage().maxRSS / 1024 }));
