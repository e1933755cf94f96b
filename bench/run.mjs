// Measures the built library, and exits with 1 when a target is missed:
//   npm run bench -- [SECTION…] [--megabytes 100] [--rounds 3] [--chart FILE.svg]
import { readdirSync } from "node:fs";
import { parseArgs } from "node:util";

const options = {
  megabytes: { type: "string", default: "100" },
  rounds: { type: "string", default: "3" },
  chart: { type: "string" },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const known = readdirSync(new URL("sections", import.meta.url)).map((file) => file.replace(".mjs", ""));

for (const name of positionals.length > 0 ? positionals : known) {
  if (!known.includes(name)) throw new Error(`There is no section ${name}; there are ${known.join(", ")}`);
  console.log(`\n${name}`);
  const { default: section } = await import(`./sections/${name}.mjs`);
  await section({ megabytes: Number(values.megabytes), rounds: Number(values.rounds), chart: values.chart });
}
