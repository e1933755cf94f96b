import { atMost, documentOf, run } from "../measure.mjs";

const FLAT = [
  ["stream", "stream", "books"],
  ["parse with release()", "parse", "books"],
  ["route, one long text", "text", "text"],
  ["stream, records in groups", "count:item", "groups"],
  ["stream, no match", "count:absent", "books"],
];

export default function memory() {
  for (const [what, name, job] of FLAT) {
    const [small, large] = [100, 1000].map((megabytes) => run(name, job, documentOf(job, megabytes)).rss);
    atMost(`${what}: peak RSS on 1 GB (${large.toFixed(0)} MB) over that on 100 MB`, large - small, 20, " MB");
  }
}
