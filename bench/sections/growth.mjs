import { parse } from "xml-node-stream";
import { bestSeconds, judgeGrowth } from "../measure.mjs";

const numbered = (count, item) => Array.from({ length: count }, item).join("");

/** Names are new in every round, or a small document would find all of its own cached. */
let serial = 1e6;

/** Each document at a share of its full size. */
const DOCUMENTS = {
  "A 40 MB text": (share) => `<r>${"some text ".repeat(4e6 * share)}</r>`,
  "A 20 MB attribute": (share) => `<r k="${"some text>".repeat(2e6 * share)}"/>`,
  "A million siblings": (share) => `<r>${"<a/>".repeat(1e6 * share)}</r>`,
  "100,000 attributes": (share) => `<r${numbered(1e5 * share, () => ` a${serial++}="1"`)}/>`,
};

function* chunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

function seconds(make, share, size, rounds) {
  const prepare = () => {
    const bytes = Buffer.from(make(share));
    gc();
    return bytes;
  };
  return bestSeconds(rounds, (bytes) => parse(chunks(bytes, size)), prepare);
}

export default async function growth({ rounds }) {
  for (const [name, make] of Object.entries(DOCUMENTS)) {
    for (const [label, size] of Object.entries({ "64 KiB": 65_536, "256 bytes": 256 })) {
      const whole = await seconds(make, 1, size, rounds);
      judgeGrowth(`${name}, in chunks of ${label}`, await seconds(make, 0.1, size, rounds), whole);
    }
  }
}
