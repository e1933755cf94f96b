import { writeFileSync } from "node:fs";
import { atLeast, atMost, documentOf, fastestOf, race, show } from "../measure.mjs";
import { messages, scratchFile } from "../shapes.mjs";
import { addRow, times } from "../tables.mjs";

const PEERS = ["txml", "fast-xml-parser", "xml2js"];

function compare(kind, file, rounds) {
  const peers = PEERS.map((name) => `${kind}:${name}`);
  const best = race([...peers, `${kind}:ours`], "books", file, rounds);
  show(kind, best);
  const ours = best[`${kind}:ours`];
  return {
    speed: fastestOf(best, peers) / ours.seconds,
    memory: ours.rss / Math.min(...peers.map((name) => best[name].rss)),
  };
}

export default function trees({ rounds }) {
  const { speed, memory } = compare("tree", documentOf("books", 50), rounds);
  atLeast("a whole 50 MB tree, over the fastest peer", speed, 1.5);
  atMost("its peak memory over the leanest peer's", memory, 1);
  const file = scratchFile("messages.json", (path) => writeFileSync(path, JSON.stringify(messages(5000))));
  const small = compare("messages", file, rounds).speed;
  atLeast("100,000 small messages, over the fastest peer", small, 1);
  addRow("other", "A 50 MB tree, every node visited", "the fastest tree parser", `${times(speed)} the speed`);
  addRow("other", "That tree's peak memory", "the leanest tree parser", `${times(memory)} the memory`);
  addRow("other", "`parseSync` of 100,000 messages of 1 kB", "the fastest tree parser", `${times(small)} the speed`);
}
