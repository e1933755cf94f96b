import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { runNode, temporaryFolder } from "../support/helpers.js";

/** A folder with these files, and the command line to run in it. */
export function folderOf(files = {}) {
  const cwd = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  const read = (name) => readFileSync(join(cwd, name), "utf8");
  return {
    cwd,
    read,
    linesOf: (name) => read(name).split("\n").slice(0, -1).map(JSON.parse),
    cli: (line, input) => runNode([resolve("dist/cli.mjs"), ...line.split(" ")], { cwd, input }),
  };
}
