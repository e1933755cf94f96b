import { statSync } from "node:fs";
import { split, stream } from "xml-node-stream";
import { jobs } from "../jobs.mjs";
import { atLeast, atMost, bestSeconds, documentOf, race, run, runCommand } from "../measure.mjs";
import { addRow, times } from "../tables.mjs";

const FIELDS = ["@isbn", "title", "author", "kinds[]=categories/category"].flatMap((field) => ["-f", field]);

export default async function scale({ megabytes, rounds }) {
  const file = documentOf("books", megabytes * 10);
  const seconds = (name, tries) => race([name], "books", file, tries)[name].seconds;
  const splitting = run("bareSaxes", "books", file).seconds / seconds("split", rounds);
  atLeast("split over saxes with no handlers", splitting, 5);
  addRow("other", "`split` of 1 GB", "saxes with no handlers", `${times(splitting)} the speed`);

  const speedUp = (work) => {
    const [one, two] = Object.values(race([`parallel:1,${work}`, `parallel:2,${work}`], "books", file, 1));
    return one.seconds / two.seconds;
  };
  const [heavy, light] = [speedUp("heavy"), speedUp("light")];
  atLeast("two workers over one, hashing each record's JSON", heavy, 1.6);
  addRow("other", "Two workers, hashing each record's JSON", "one worker", `${times(heavy)} the speed`);
  addRow("other", "Two workers, only reading fields", "one worker", `${times(light)} the speed`);

  for (const [what, least, ...args] of [
    ["`extract -j 2` of four fields", 1.15, "extract", file, "book", ...FIELDS],
    ["`convert -j 2` to Parquet", 1.25, "convert", file, "--format", "parquet"],
  ]) {
    const secondsWith = (count) => bestSeconds(rounds, () => runCommand(...args, "-j", count));
    const gain = (await secondsWith("1")) / (await secondsWith("2"));
    atLeast(`${what}, over -j 1`, gain, least);
    addRow("other", what, "`-j 1`", `${times(gain)} the speed`);
  }

  // With one worker the caller's thread skims, and with two they do.
  const cutting = (path, record) =>
    Object.values(race([`parallel:1,none,${record}`, `parallel:2,none,${record}`], "books", path, rounds));
  const [alone, shared] = cutting(file, jobs.books.record).map(({ seconds }) => (megabytes * 10) / seconds);
  addRow("other", "Finding the cuts, in one thread", "", `${alone.toFixed(0)} MB/s`);
  addRow("other", "Finding the cuts, in two workers", "", `${shared.toFixed(0)} MB/s`);
  const [plain, guessing] = cutting(documentOf("decoys", megabytes * 10), "item");
  atMost("finding the cuts when every guess is wrong, over one skim", guessing.seconds / plain.seconds, 2);
  addRow(
    "other",
    "The same when every guess is wrong",
    "one thread",
    `${times(guessing.seconds / plain.seconds)} the time`,
  );

  let from;
  for await (const part of split(file, jobs.books.record, { bytes: Math.round(statSync(file).size * 0.9) }))
    from = part.from;
  const resuming = await bestSeconds(1, async () => {
    for await (const _ of stream(file, jobs.books.record, { from })) break;
  });
  const share = (resuming / seconds("stream", 1)) * 100;
  atMost("first record after resuming at 90%, of a whole pass's time", share, 2, "%");
  addRow("other", "The first record after resuming at 90%", "a whole pass", `${share.toFixed(2)}% of the time`);
}
