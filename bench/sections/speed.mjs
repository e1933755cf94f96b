import { writeFileSync } from "node:fs";
import { chartOf } from "../chart.mjs";
import { atLeast, documentOf, fastestOf, geometricMean, race, show } from "../measure.mjs";

const PEERS = ["saxes", "saxen", "htmlparser2"];
const MAIN = ["books", "map", "wiki", "citations", "kanjidic2"];
const FURTHER = ["scripts", "crlf", "prefixes", "references", "taxonomy"];

export default function speed({ megabytes, rounds, chart }) {
  const results = [...MAIN, ...FURTHER].map((job) => {
    const file = documentOf(job, megabytes);
    const best = race([...PEERS, "stream", "parse", "stream:saxes"], job, file, rounds);
    Object.assign(best, race(["xmlwf", "read"], job, file, rounds));
    show(job, best);
    const ratio = (name) => fastestOf(best, PEERS) / best[name].seconds;
    return {
      job,
      stream: ratio("stream"),
      parse: ratio("parse"),
      xmlwf: ratio("xmlwf"),
      read: ratio("read"),
      onSaxes: best.saxes.seconds / best["stream:saxes"].seconds,
    };
  });
  console.table(
    results.map((row) =>
      Object.fromEntries(Object.entries(row).map(([key, value]) => [key, value.toFixed ? +value.toFixed(2) : value])),
    ),
  );

  const ratios = (jobs, key) => results.filter(({ job }) => jobs.includes(job)).map((row) => row[key]);
  atLeast("stream over the fastest peer, geometric mean", geometricMean(ratios(MAIN, "stream")), 3);
  atLeast("stream over the fastest peer, worst of all documents", Math.min(...results.map((row) => row.stream)), 2);
  atLeast("parse over the fastest peer, geometric mean", geometricMean(ratios(MAIN, "parse")), 1.5);
  atLeast("parse over the fastest peer, worst", Math.min(...ratios(MAIN, "parse")), 1);
  atLeast("stream on saxes over bare saxes, geometric mean", geometricMean(ratios(MAIN, "onSaxes")), 0.7);
  if (chart) writeFileSync(chart, chartOf(results));
}
