import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { atMost, bestSeconds } from "../measure.mjs";

const script = (name) => fileURLToPath(new URL(`../start/${name}`, import.meta.url));

export default async function start({ rounds }) {
  for (const suffix of ["mjs", "cjs"]) {
    const time = (name) =>
      bestSeconds(rounds * 10, () => execFileSync(process.execPath, [script(`${name}.${suffix}`)]));
    const [empty, first] = [await time("empty"), await time("first-parse")];
    atMost(
      `.${suffix}: import and first parse (${(first * 1000).toFixed(0)} ms) over an empty process`,
      first / empty,
      1.6,
    );
  }
}
