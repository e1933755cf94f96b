import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const FLAGS = ["-O3", "--converge", "--noAssert", "--use", "abort="];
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

/** Gives the WebAssembly of a folder's AssemblyScript. */
export function compile(folder, flags) {
  const entry = `${folder}/assembly/index.ts`;
  const args = [entry, "--outFile", "out.wasm", ...FLAGS, ...flags];
  return cached([...args, ...sourcesOf(entry)], async () => {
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
}

/** As base64 in a module, so that no bundler needs setting up. */
export function writeBinary(folder, binary) {
  writeFileSync(`${folder}/binary.generated.ts`, `export const BINARY: string = "${binary.toString("base64")}";\n`);
}

/** The same code as JavaScript, for runtimes without WebAssembly. It may not use SIMD. */
export async function writeScript(folder, binary) {
  const script = await cached([binary], async () => {
    const { default: binaryen } = await import("assemblyscript/binaryen");
    const translated = binaryen.readBinary(binary);
    translated.setFeatures(binaryen.Features.All);
    // Binaryen writes a module with one instance. In a function, it makes any number.
    return translated.emitAsmjs().replace(/^(?:import|export|var retasmFunc) [^;]*;/gm, "");
  });
  // It cannot be a TypeScript file, in which `a < (b) & (c) > (d)` is a call with type arguments.
  writeFileSync(
    `${folder}/script.generated.mjs`,
    `export function instantiate(imports) {\n${script}\nreturn asmFunc(imports);\n}\n`,
  );
  writeFileSync(`${folder}/script.generated.d.mts`, "export function instantiate(imports?: object): unknown;\n");
}
