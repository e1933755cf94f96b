import { statSync } from "node:fs";
import { split, stream } from "xml-node-stream";
import { jobs } from "../jobs.mjs";
import { atLeast, atMost, bestSeconds, documentOf, race, run } from "../measure.mjs";

export default async function scale({ megabytes, rounds }) {
  const file = documentOf("books", megabytes * 10);
  const seconds = (name, tries) => race([name], "books", file, tries)[name].seconds;
  atLeast("split over saxes with no handlers", run("bareSaxes", "books", file).seconds / seconds("split", rounds), 5);

  const speedUp = (work) => {
    const [one, two] = Object.values(race([`parallel:1,${work}`, `parallel:2,${work}`], "books", file, 1));
    return one.seconds / two.seconds;
  };
  atLeast("two workers over one, hashing each record's JSON", speedUp("heavy"), 1.6);
  console.log(`       two workers over one, only reading fields: ${speedUp("light").toFixed(2)}×`);

  let from;
  for await (const part of split(file, jobs.books.record, { bytes: Math.round(statSync(file).size * 0.9) }))
    from = part.from;
  const resuming = await bestSeconds(1, async () => {
    for await (const _ of stream(file, jobs.books.record, { from })) break;
  });
  atMost("first record after resuming at 90%, of a whole pass's time", (resuming / seconds("stream", 1)) * 100, 2, "%");
}
