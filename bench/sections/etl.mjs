import { atMost, documentOf, race, run } from "../measure.mjs";

export default function etl({ megabytes, rounds }) {
  const best = race(["stream", "mapping"], "books", documentOf("books", megabytes), rounds);
  atMost("a mapping's time over that of select", best.mapping.seconds / best.stream.seconds, 1);
  for (const name of ["mapping", "rewrite", "writer"]) {
    const { rss, seconds } = run(name, "books", documentOf("books", 1000));
    atMost(`${name}: peak RSS on 1 GB (${seconds.toFixed(0)} s)`, rss, 150, " MB");
  }
}
