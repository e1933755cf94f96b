import { statSync } from "node:fs";
import { split, stream } from "xml-node-stream";
import { jobs } from "../jobs.mjs";
import { atLeast, atMost, bestSeconds, documentOf, race, run } from "../measure.mjs";
import { addRow, times } from "../tables.mjs";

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
