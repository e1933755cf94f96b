// Compiles the AssemblyScript scanner into a module that holds it as base64, so that no bundler needs setting up.
import { writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

const folder = "src/backends/simd";
const flags = ["--enable", "simd", "--runtime", "stub", "-O3", "--converge", "--noAssert", "--use", "abort="];
// It warns of vectors passed between our own files, which never reach JavaScript.
flags.push("--disableWarning", "112");
// Room for an ordinary window: once any memory has grown, V8 checks every typed array at every read.
flags.push("--initialMemory", "32");
let binary;
const { error } = await asc.main([`${folder}/assembly/index.ts`, "--outFile", "scanner.wasm", ...flags], {
  stderr: process.stderr,
  writeFile: (_name, contents) => {
    binary = Buffer.from(contents);
  },
});
if (error) throw error;
writeFileSync(`${folder}/binary.generated.ts`, `export const BINARY: string = "${binary.toString("base64")}";\n`);
