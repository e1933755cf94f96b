import { atMost, documentOf, runCommand } from "../measure.mjs";

export default function command() {
  const books = documentOf("books", 1000);
  const runs = {
    "extract to CSV, 1 GB": [
      "extract",
      books,
      "book",
      "-f",
      "isbn=@isbn",
      "-f",
      "title=title",
      "-f",
      "kinds[]=categories/category",
      "--format",
      "csv",
    ],
    "outline, 1 GB": ["outline", books],
    "outline, 300 MB of ever new names": ["outline", documentOf("names", 300)],
  };
  for (const [what, args] of Object.entries(runs)) {
    const { rss, seconds } = runCommand(...args);
    atMost(`${what} (${seconds.toFixed(0)} s): peak RSS`, rss, 150, " MB");
  }
}
