import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { MAIN_JOBS } from "../jobs.mjs";
import { atMost, documentOf, geometricMean, race, show } from "../measure.mjs";
import { scratchFile } from "../shapes.mjs";
import { addRow, times } from "../tables.mjs";

export default function gzip({ megabytes, rounds }) {
  const ratios = MAIN_JOBS.map((job) => {
    const plain = documentOf(job, megabytes);
    const packed = scratchFile(`${job}-${megabytes}.xml.gz`, (file) =>
      writeFileSync(file, gzipSync(readFileSync(plain))),
    );
    const best = {
      ...race(["gunzip"], job, packed, rounds),
      parse: race(["stream"], job, plain, rounds).stream,
      both: race(["stream"], job, packed, rounds).stream,
    };
    if (best.both.tally !== best.parse.tally) throw new Error(`On ${job}, the gzipped file gave another tally`);
    show(job, best);
    return best.both.seconds / Math.max(best.gunzip.seconds, best.parse.seconds);
  });
  atMost("a gzipped file's time over the slower of gunzip and parsing, geometric mean", geometricMean(ratios), 1.3);
  addRow(
    "other",
    "`stream` of a gzipped file",
    "the slower of gunzip and `stream`",
    `${times(geometricMean(ratios))} the time`,
  );
}
