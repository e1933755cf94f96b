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

/**
 * The mean time of `count` documents that make up the full size together. They are read side by side, so that both sides
 * need as much new memory: alone, a small one would run in pages that are already mapped, and the ratio would measure that.
 */
async function secondsEach(make, count, size, rounds) {
  const prepare = () => {
    const documents = Array.from({ length: count }, () => Buffer.from(make(1 / count)));
    gc();
    return documents;
  };
  const work = (documents) => Promise.all(documents.map((bytes) => parse(chunks(bytes, size))));
  return (await bestSeconds(rounds, work, prepare)) / count;
}

export default async function growth({ rounds }) {
  for (const [name, make] of Object.entries(DOCUMENTS)) {
    for (const size of [65_536, 256]) {
      const [whole, tenth] = [await secondsEach(make, 1, size, rounds), await secondsEach(make, 10, size, rounds)];
      atMost(`${name} in chunks of ${size} bytes (${whole.toFixed(2)} s), over a tenth of it`, whole / tenth, 15);
    }
  }
}
