// Each job is a whole process, beside the fastest peer merely reading fields of the same file.
import { atLeast, documentOf, racePeers, run, runCommand } from "../measure.mjs";
import { addRow, times } from "../tables.mjs";

const fields = (...selectors) => selectors.flatMap((selector) => ["-f", selector]);
const BOOK = ["book", ...fields("@isbn", "title", "author", "kinds[]=categories/category")];
const PLACE = ["node", ...fields("@id", "@lat", "@lon", "k[]=tag/@k", "v[]=tag/@v")];

const command =
  (name, ...args) =>
  (_job, file) =>
    runCommand(name, file, ...args).seconds;
const extract = (...args) => command("extract", ...args);

const program = (name) => (job, file) => {
  const { tally, processSeconds } = run(name, job, file);
  if (tally.startsWith("0 ")) throw new Error(`On ${job}, ${name} found nothing`);
  return processSeconds;
};

/** What each is, its document, its least speed over the peer's, and how it is timed. */
const JOBS = [
  ["`extract` of four fields to CSV", "books", 3.5, extract(...BOOK, "--format", "csv")],
  ["`extract` of five fields to NDJSON", "map", 3.5, extract(...PLACE)],
  ["`extract` of whole records to NDJSON", "books", 2, extract("book")],
  ["`convert` to NDJSON, inferring", "books", 1.3, command("convert")],
  ["`convert` to Parquet, inferring", "books", 0.35, command("convert", "--format", "parquet")],
  ["Selecting `.//category/text()`", "books", 2, program("each:descendants")],
  ["Finding `tag[@k='river']/@v`", "map", 2, program("each:predicate")],
  ["The pattern `book[price > 80]`", "books", 2, program("each:filtered")],
  ["A field, with `namespaces`", "books", 2, program("each:namespaces")],
  ["`toObject` of every record", "books", 1.3, program("each:toObject")],
  ["`toXml` of every record", "books", 1.3, program("each:toXml")],
  ["`rewrite` of every record", "books", 0.6, program("rewriteAll")],
];

export default function everyday({ only, megabytes, rounds }) {
  const chosen = JOBS.filter(([what]) => only.test(what));
  const best = new Map();
  const note = (key, seconds) => best.set(key, Math.min(seconds, best.get(key) ?? seconds));
  for (const job of new Set(chosen.map(([, job]) => job))) {
    const file = documentOf(job, megabytes);
    const { best: peers, peer } = racePeers([], job, file, 1);
    note(job, peers[peer].processSeconds);
    for (let round = 0; round < rounds; round++) {
      note(job, program(peer)(job, file));
      for (const [what, document, , time] of chosen) if (document === job) note(what, time(job, file));
    }
  }
  for (const [what, job, least] of chosen) {
    const speed = best.get(job) / best.get(what);
    atLeast(`${what}, over the fastest peer`, speed, least);
    addRow("everyday", what, job, `${best.get(what).toFixed(2)} s`, times(speed));
  }
}
