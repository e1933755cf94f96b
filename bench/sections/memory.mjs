import { atMost, documentOf, run, runCommand } from "../measure.mjs";
import { scratchPath } from "../shapes.mjs";
import { addRow, megabytesOf } from "../tables.mjs";

const FLAT = [
  ["`stream`", "stream", "books"],
  ["`stream`, each record in a group of its own", "count:item", "groups"],
  ["`stream`, a pattern that matches nothing", "count:absent", "books"],
  ["`parse` with `release()`", "parse", "books"],
  ["`route`, one text as long as the file", "text", "text"],
];
const TO_CSV = ["book", "-f", "@isbn", "-f", "title", "-f", "kinds[]=categories/category", "--format", "csv"];

export default function memory() {
  for (const [what, name, job] of FLAT) {
    const [small, large] = [100, 1000].map((size) => run(name, job, documentOf(job, size)).rss);
    atMost(`${what}: peak RSS on 1 GB over that on 100 MB`, large - small, 20, " MB");
    addRow("memory", what, megabytesOf(large), megabytesOf(Math.max(large - small, 0)));
  }
  const threaded = ["--format", "parquet", "-j", "2", "--rejects", scratchPath("rejects.ndjson")];
  const [small, large] = [100, 1000].map((size) => runCommand("convert", documentOf("books", size), ...threaded).rss);
  atMost("`convert -j 2 --rejects`: peak RSS on 1 GB over that on 100 MB", large - small, 50, " MB");
  addRow("memory", "`convert -j 2 --rejects` to Parquet", megabytesOf(large), megabytesOf(Math.max(large - small, 0)));

  const books = documentOf("books", 1000);
  const bounded = {
    "A mapping": () => run("mapping", "books", books),
    "`rewrite` to a slow destination": () => run("rewrite", "books", books),
    "`writer` to a slow destination": () => run("writer", "books", books),
    "`extract` to CSV": () => runCommand("extract", books, ...TO_CSV),
    "`convert` to NDJSON": () => runCommand("convert", books),
    "`convert` to Parquet": () => runCommand("convert", books, "--format", "parquet"),
    "`outline`": () => runCommand("outline", books),
    "`outline`, 300 MB of ever new names": () => runCommand("outline", documentOf("names", 300)),
  };
  for (const [what, measure] of Object.entries(bounded)) {
    const { rss, seconds } = measure();
    atMost(`${what} (${seconds.toFixed(0)} s): peak RSS`, rss, what.includes("Parquet") ? 200 : 150, " MB");
    addRow("memory", what, megabytesOf(rss));
  }
}
