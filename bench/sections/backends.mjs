import { MAIN_JOBS } from "../jobs.mjs";
import { atLeast, documentOf, geometricMean, race } from "../measure.mjs";
import { addRow, times } from "../tables.mjs";

export default function backends({ megabytes, rounds }) {
  const speed = geometricMean(
    MAIN_JOBS.map((job) => {
      const best = race(["saxes", "stream:saxes"], job, documentOf(job, megabytes), rounds);
      return best.saxes.seconds / best["stream:saxes"].seconds;
    }),
  );
  atLeast("stream on saxes over bare saxes, geometric mean", speed, 0.7);
  addRow("other", "`stream` on the `saxes` backend", "saxes alone", `${times(speed)} the speed`);
}
