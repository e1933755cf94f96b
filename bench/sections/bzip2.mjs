import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { MAIN_JOBS } from "../jobs.mjs";
import { atLeast, documentOf, geometricMean, race, run, show } from "../measure.mjs";
import { scratchFile } from "../shapes.mjs";
import { addRow, times } from "../tables.mjs";

export default function bzip2({ megabytes, rounds }) {
  const ratios = MAIN_JOBS.map((job) => {
    const plain = documentOf(job, megabytes);
    const packed = scratchFile(`${job}-${megabytes}.xml.bz2`, (file) =>
      writeFileSync(file, execFileSync("bzip2", ["-c", plain], { maxBuffer: Number.POSITIVE_INFINITY })),
    );
    const best = { ...race(["bunzip2"], job, packed, rounds), ...race(["stream"], job, packed, rounds) };
    if (best.stream.tally !== run("stream", job, plain).tally)
      throw new Error(`On ${job}, the packed file gave another tally`);
    show(job, best);
    return best.bunzip2.seconds / best.stream.seconds;
  });
  atLeast("the speed of stream on a bzip2 file over that of bzip2 -dc, at worst", Math.min(...ratios), 0.5);
  addRow("other", "`stream` of a bzip2 file", "`bzip2 -dc` alone", `${times(geometricMean(ratios))} the speed`);
}
