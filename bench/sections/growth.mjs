import { parse } from "xml-node-stream";
import { atMost, bestSeconds } from "../measure.mjs";

const numbered = (count, item) => Array.from({ length: count }, item).join("");

/** Names are new in every round, or a small document would find all of its own cached. */
let serial = 1e6;

/** Each document at a share of its full size. */
const DOCUMENTS = {
  "a 40 MB text": (share) => `<r>${"some text ".repeat(4e6 * share)}</r>`,
  "a 20 MB attribute": (share) => `<r k="${"some text>".repeat(2e6 * share)}"/>`,
  "a million siblings": (share) => `<r>${"<a/>".repeat(1e6 * share)}</r>`,
  "100,000 attributes": (share) => `<r${numbered(1e5 * share, () => ` a${serial++}="1"`)}/>`,
};

function* chunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** The time of `count` documents of this share each, read side by side. */
function seconds(make, share, count, size, rounds) {
  const prepare = () => {
    const documents = Array.from({ length: count }, () => Buffer.from(make(share)));
    gc();
    return documents;
  };
  const work = (documents) => Promise.all(documents.map((bytes) => parse(chunks(bytes, size))));
  return bestSeconds(rounds, work, prepare);
}

export default async function growth({ rounds }) {
  for (const [name, make] of Object.entries(DOCUMENTS)) {
    for (const size of [65_536, 256]) {
      const whole = await seconds(make, 1, 1, size, rounds);
      const tenth = await seconds(make, 0.1, 1, size, rounds);
      atMost(`${name} in chunks of ${size} bytes (${whole.toFixed(2)} s), over a tenth of it`, whole / tenth, 15);
      // A lone tenth can run in memory that is already mapped. Ten at once need as much new memory as the whole.
      const tenths = await seconds(make, 0.1, 10, size, rounds);
      console.log(`       over the mean of ten tenths read side by side: ${((whole / tenths) * 10).toFixed(2)}×`);
    }
  }
}
