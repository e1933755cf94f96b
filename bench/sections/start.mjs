import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { atMost, bestSeconds } from "../measure.mjs";
import { addRow, times } from "../tables.mjs";

const script = (name) => fileURLToPath(new URL(`../start/${name}`, import.meta.url));

export default async function start({ rounds }) {
  for (const [load, suffix] of Object.entries({ import: "mjs", require: "cjs" })) {
    const time = (name) =>
      bestSeconds(rounds * 10, () => execFileSync(process.execPath, [script(`${name}.${suffix}`)]));
    const [empty, first] = [await time("empty"), await time("first-parse")];
    const what = `\`${load}\` and a first small parse`;
    atMost(`${what} (${(first * 1000).toFixed(0)} ms) over an empty process`, first / empty, 1.6);
    addRow("other", what, "an empty Node process", `${times(first / empty)} the time`);
    const streamed = times((await time("first-stream")) / empty);
    addRow(
      "other",
      `\`${load}\` and a first \`stream\` of a small file`,
      "an empty Node process",
      `${streamed} the time`,
    );
  }
}
