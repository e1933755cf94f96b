import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const FLAGS = ["--runtime", "stub", "-O3", "--converge", "--noAssert", "--use", "abort="];
const CACHE = "node_modules/.cache/xml-node-stream";
const COMPILER = readFileSync(new URL("../package.json", import.meta.resolve("assemblyscript")));

/** What `make` gives, which is run only for inputs not seen before. Even loading the compiler takes seconds. */
export async function cached(inputs, make) {
  const hash = createHash("sha256");
  for (const input of [COMPILER, String(make), ...inputs]) hash.update(input).update("\0");
  const file = join(CACHE, hash.digest("hex"));
  if (!existsSync(file)) {
    mkdirSync(CACHE, { recursive: true });
    writeFileSync(`${file}.${process.pid}`, await make());
    renameSync(`${file}.${process.pid}`, file);
  }
  return readFileSync(file);
}

/** The text of a file and of all that it imports. */
function sourcesOf(entry) {
  const files = new Set([entry]);
  const texts = [];
  for (const file of files) {
    texts.push(readFileSync(file, "utf8"));
    for (const [, target] of texts.at(-1).matchAll(/^(?:import|.* from) "(\.[^"]*)";/gm))
      files.add(join(dirname(file), `${target}.ts`));
  }
  return texts;
}

/** Compiles a folder's AssemblyScript into a module that holds it as base64, so that no bundler needs setting up. */
export async function compile(folder, flags) {
  const entry = `${folder}/assembly/index.ts`;
  const args = [entry, "--outFile", "out.wasm", ...FLAGS, ...flags];
  const binary = await cached([...args, ...sourcesOf(entry)], async () => {
    const { default: asc } = await import("assemblyscript/asc");
    let output;
    const { error } = await asc.main(args, {
      stderr: process.stderr,
      writeFile: (_name, contents) => {
        output = contents;
      },
    });
    if (error) throw error;
    return output;
  });
  writeFileSync(`${folder}/binary.generated.ts`, `export const BINARY: string = "${binary.toString("base64")}";\n`);
  return binary;
}
