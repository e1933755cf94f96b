import { atLeast, documentOf, geometricMean, race } from "../measure.mjs";

const PEERS = ["saxes", "saxen", "htmlparser2"];
const JOBS = ["books", "map", "wiki", "citations", "kanjidic2"];

export default function speed({ megabytes, rounds }) {
  const ratios = JOBS.map((job) => {
    const best = race([...PEERS, "stream"], job, documentOf(job, megabytes), rounds);
    console.log(
      `       ${job}: ${Object.entries(best)
        .map(([name, { seconds }]) => `${name} ${seconds.toFixed(2)} s`)
        .join(", ")}`,
    );
    return Math.min(...PEERS.map((name) => best[name].seconds)) / best.stream.seconds;
  });
  atLeast("stream over the fastest peer, geometric mean", geometricMean(ratios), 2);
  atLeast("stream over the fastest peer, worst document", Math.min(...ratios), 1.3);
}
