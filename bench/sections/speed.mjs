import { statSync, writeFileSync } from "node:fs";
import { chartOf } from "../chart.mjs";
import { jobs, MAIN_JOBS } from "../jobs.mjs";
import { atLeast, documentOf, geometricMean, race, racePeers, show } from "../measure.mjs";
import { addRow, times } from "../tables.mjs";

/** The least speed over the fastest peer: as the mean of the main documents, and on any. */
const TARGETS = { stream: [2.1, 1.4], mapping: [2.3, 1.6], parse: [1.75, 1.2] };
const OURS = Object.keys(TARGETS);

function measure(job, megabytes, rounds, isCharted) {
  const file = documentOf(job, megabytes);
  const { best, peer } = racePeers(OURS, job, file, rounds);
  if (isCharted) Object.assign(best, race(["xmlwf", "read"], job, file, rounds));
  show(job, best);
  const ratios = Object.entries(best).map(([name, { seconds }]) => [name, best[peer].seconds / seconds]);
  const result = { job, ...Object.fromEntries(ratios) };
  const rate = Math.round(statSync(file).size / 1e6 / best.stream.seconds);
  addRow("speed", job, jobs[job].about, peer, rate, ...OURS.map((name) => times(result[name])));
  return result;
}

export default function speed({ only, megabytes, rounds, write }) {
  const chosen = Object.keys(jobs).filter((job) => only.test(job));
  const isCharted = write && chosen.length === Object.keys(jobs).length;
  const measureAll = (some) => some.map((job) => measure(job, megabytes, rounds, isCharted));

  const main = measureAll(chosen.filter((job) => MAIN_JOBS.includes(job)));
  const meanOf = (name) => geometricMean(main.map((result) => result[name]));
  const hasMeans = main.length === MAIN_JOBS.length;
  if (hasMeans) addRow("speed", "Geometric mean", "of those five", "", "", ...OURS.map(meanOf).map(times));
  const results = [...main, ...measureAll(chosen.filter((job) => !MAIN_JOBS.includes(job)))];

  for (const [name, [mean, worst]] of Object.entries(TARGETS)) {
    if (hasMeans) atLeast(`${name} over the fastest peer, geometric mean`, meanOf(name), mean);
    atLeast(`${name} over the fastest peer, at worst`, Math.min(...results.map((result) => result[name])), worst);
  }
  if (isCharted) writeFileSync(new URL("../../docs/speed.svg", import.meta.url), chartOf(results));
}
