import { atMost, documentOf, run } from "../measure.mjs";

export default function memory() {
  for (const name of ["stream", "parse"]) {
    const [small, large] = [100, 1000].map((megabytes) => run(name, "books", documentOf("books", megabytes)).rss);
    atMost(`${name}: peak RSS on 1 GB (${large.toFixed(0)} MB) over that on 100 MB`, large - small, 20, " MB");
  }
}
