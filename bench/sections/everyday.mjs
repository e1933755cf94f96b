// Each job is a whole process, beside the fastest peer merely reading fields of the same file.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { convert, infer } from "xml-node-stream";
import { loadSchema } from "xml-node-stream/schema";
import { atLeast, atMost, documentOf, racePeers, run, runCommand } from "../measure.mjs";
import { scratchPath } from "../shapes.mjs";
import { addRow, times } from "../tables.mjs";

const XSD = fileURLToPath(new URL("../schemas/books.xsd", import.meta.url));
const BOOK = ["@isbn", "title", "author", "kinds[]=categories/category"];
const PLACE = ["@id", "@lat", "@lon", "k[]=tag/@k", "v[]=tag/@v"];

// A job of the export engine is timed as a command. The library's result for the same job tells how many rows were slow.
const exporting = (name, flags, options) => async (_job, file) => ({
  time: () => runCommand(name, file, ...flags).seconds,
  result: await convert(file, new WritableStream(), options),
});

const extract = (pattern, fields, format = "ndjson") =>
  exporting("extract", [pattern, ...(fields ?? []).flatMap((field) => ["-f", field]), "--format", format], {
    ...{ pattern, format },
    ...(fields ? { fields } : { wholeRecords: true }),
  });

const toNdjson = exporting("convert", [], {});
const toParquet = (flags = [], options = {}) =>
  exporting("convert", ["--format", "parquet", ...flags], { format: "parquet", ...options });

const mapped = (withRejects) => async (job, file) => {
  const [mapping, saved, rejects] = [await infer(file), scratchPath("mapping.json"), scratchPath("rejects.ndjson")];
  writeFileSync(saved, JSON.stringify(mapping));
  const flags = ["-m", saved, ...(withRejects ? ["--rejects", rejects] : [])];
  return toParquet(flags, { mapping, ...(withRejects && { rejects }) })(job, file);
};

const byXsd = async (job, file) => toParquet(["--schema", XSD], { schema: await loadSchema(XSD) })(job, file);

function secondsOf(name, job, file) {
  const { tally, processSeconds } = run(name, job, file);
  if (tally.startsWith("0 ")) throw new Error(`On ${job}, ${name} found nothing`);
  return processSeconds;
}

const program = (name) => (job, file) => ({ time: () => secondsOf(name, job, file) });

/** What each is, its document, its least speed over the peer's, and how it is prepared. */
const JOBS = [
  ["`extract` of four fields to CSV", "books", 2.5, extract("book", BOOK, "csv")],
  ["`extract` of five fields to NDJSON", "map", 3.3, extract("node", PLACE)],
  ["`extract` of whole records to NDJSON", "books", 1.9, extract("book")],
  ["`convert` to NDJSON, inferring", "books", 1.45, toNdjson],
  ["`convert` of large records to NDJSON", "citations", 1.15, toNdjson],
  ["`convert` to Parquet, inferring", "books", 1, toParquet()],
  ["`convert` of attributes to Parquet", "map", 1.1, toParquet()],
  ["`convert` of large records to Parquet", "citations", 0.65, toParquet()],
  ["`convert` to Parquet by a mapping", "books", 1.2, mapped(false)],
  ["The same with `--rejects`", "books", 1.05, mapped(true)],
  ["`convert` to Parquet by an XSD", "books", 0.65, byXsd],
  ["Selecting `.//category/text()`", "books", 1.8, program("each:descendants")],
  ["Finding `tag[@k='river']/@v`", "map", 2, program("each:predicate")],
  ["The pattern `book[price > 80]`", "books", 1.5, program("each:filtered")],
  ["A field, with `namespaces`", "books", 1.5, program("each:namespaces")],
  ["`toObject` of every record", "books", 1.15, program("each:toObject")],
  ["`toXml` of every record", "books", 1, program("each:toXml")],
  ["`rewrite` of every record", "books", 0.6, program("rewriteAll")],
];

export default async function everyday({ only, megabytes, rounds }) {
  const chosen = JOBS.filter(([what]) => only.test(what));
  const prepared = new Map();
  for (const [what, job, , prepare] of chosen) prepared.set(what, await prepare(job, documentOf(job, megabytes)));
  const best = new Map();
  const note = (key, seconds) => best.set(key, Math.min(seconds, best.get(key) ?? seconds));
  for (const job of new Set(chosen.map(([, job]) => job))) {
    const file = documentOf(job, megabytes);
    const { best: peers, peer } = racePeers([], job, file, 1);
    note(job, peers[peer].processSeconds);
    for (let round = 0; round < rounds; round++) {
      note(job, secondsOf(peer, job, file));
      for (const [what, document] of chosen) if (document === job) note(what, prepared.get(what).time());
    }
  }
  for (const [what, job, least] of chosen) {
    const speed = best.get(job) / best.get(what);
    const { result } = prepared.get(what);
    atLeast(`${what}, over the fastest peer`, speed, least);
    if (result) atMost(`${what}, rows on the slow path`, (result.slowRows / result.rows) * 100, 5, "%");
    const slow = result && `${result.slowRows} of ${result.rows.toLocaleString("en")}`;
    addRow("everyday", what, job, `${best.get(what).toFixed(2)} s`, times(speed), slow);
  }
}
