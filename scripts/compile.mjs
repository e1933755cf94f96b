import { writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

const FLAGS = ["--runtime", "stub", "-O3", "--converge", "--noAssert", "--use", "abort="];

/** Compiles a folder's AssemblyScript into a module that holds it as base64, so that no bundler needs setting up. */
export async function compile(folder, flags) {
  let binary;
  const { error } = await asc.main([`${folder}/assembly/index.ts`, "--outFile", "out.wasm", ...FLAGS, ...flags], {
    stderr: process.stderr,
    writeFile: (_name, contents) => {
      binary = Buffer.from(contents);
    },
  });
  if (error) throw error;
  writeFileSync(`${folder}/binary.generated.ts`, `export const BINARY: string = "${binary.toString("base64")}";\n`);
  return binary;
}
