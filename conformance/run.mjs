// Runs the public test suites on the built library, and prints the scores that the docs quote:
//   npm run conformance -- FOLDER [SUITE…]
// Exits with 1 unless the cases that fail are exactly those in known-failures.json.
import { existsSync, readFileSync } from "node:fs";
import { dtd } from "./dtd.mjs";
import { relaxNg } from "./relax-ng.mjs";
import { xml } from "./xml.mjs";
import { xsd } from "./xsd.mjs";

// A suite yields { score, id, failure } for each case: the score that it counts towards, and what went wrong or null.
const SUITES = { xml, dtd, xsd, "relax-ng": relaxNg };

// Case IDs by score, and then by the reason that they fail.
const KNOWN_FAILURES = JSON.parse(readFileSync(new URL("known-failures.json", import.meta.url), "utf8"));

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

async function resultsByScore(results) {
  const scores = new Map();
  for await (const result of results) {
    if (!scores.has(result.score)) scores.set(result.score, []);
    scores.get(result.score).push(result);
  }
  return scores;
}

function report(score, results) {
  const failed = results.filter(({ failure }) => failure !== null);
  const format = (count) => count.toLocaleString("en-US");
  console.log(`${score}: ${format(results.length - failed.length)} of ${format(results.length)}`);

  const known = Object.values(KNOWN_FAILURES[score] ?? {}).flat();
  for (const { id, failure } of failed) {
    if (!known.includes(id)) fail(`  ${id} fails: ${failure}`);
  }
  for (const id of known) {
    const result = results.find((result) => result.id === id);
    if (!result) fail(`  ${id} is in known-failures.json, but not in the suite`);
    else if (result.failure === null) fail(`  ${id} passes now: remove it from known-failures.json`);
  }
}

const [folder, ...chosen] = process.argv.slice(2);
if (!folder || !existsSync(folder) || !chosen.every((name) => Object.hasOwn(SUITES, name))) {
  console.error(`Usage: npm run conformance -- FOLDER [${Object.keys(SUITES).join("|")}]…`);
  console.error("FOLDER holds the suites' files. CONTRIBUTING.md says where to get them.");
  process.exit(2);
}

for (const name of chosen.length > 0 ? chosen : Object.keys(SUITES)) {
  const scores = await resultsByScore(SUITES[name](folder));
  if (scores.size === 0) fail(`The suite ${name} has no cases`);
  for (const [score, results] of scores) report(score, results);
}
