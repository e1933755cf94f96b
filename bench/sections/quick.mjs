// A first look, in under half a minute. Its runs are too short to judge by or to publish.
import { documentOf, racePeers } from "../measure.mjs";
import { times } from "../tables.mjs";

const OURS = ["stream", "mapping", "parse"];

export default function quick() {
  for (const job of ["books", "map", "articles"]) {
    const { best, peer } = racePeers(OURS, job, documentOf(job, 20), 1);
    const ratios = OURS.map((name) => `${name} ${times(best[peer].seconds / best[name].seconds)}`);
    console.log(`       20 MB of ${job}, over ${peer}: ${ratios.join(", ")}`);
  }
}
