// Measures the built library, and exits with 1 when a target is missed:
//   npm run bench -- [SECTION…] [--only REGEXP] [--megabytes 100] [--rounds 3] [--write]
// --only chooses among the rows of speed and everyday, and --write puts the figures into docs/performance.md.
import { readdirSync } from "node:fs";
import { parseArgs } from "node:util";
import { printTables } from "./tables.mjs";

const options = {
  only: { type: "string", default: "" },
  megabytes: { type: "string", default: "100" },
  rounds: { type: "string", default: "3" },
  write: { type: "boolean", default: false },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const known = readdirSync(new URL("sections", import.meta.url)).map((file) => file.replace(".mjs", ""));
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) throw new Error(`There is no section ${unknown}; there are ${known.join(", ")}`);

const settings = {
  only: new RegExp(values.only),
  megabytes: Number(values.megabytes),
  rounds: Number(values.rounds),
  write: values.write,
};
for (const name of positionals.length > 0 ? positionals : known.filter((name) => name !== "quick")) {
  console.log(`\n${name}`);
  const { default: section } = await import(`./sections/${name}.mjs`);
  await section(settings);
  printTables(settings);
}
