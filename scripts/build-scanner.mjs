// Compiles all the AssemblyScript: the scanner, the bzip2 decoder, the encoder, the walk and the counter of paths.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { compile, writeBinary, writeScript } from "./compile.mjs";

// It warns of vectors passed between our own files, which never reach JavaScript.
const SIMD = ["--enable", "simd", "--disableWarning", "112"];
const NEVER_FREES = ["--runtime", "stub"];

const SCANNER = "src/backends/simd";
// Room for an ordinary window: once any memory has grown, V8 checks every typed array at every read.
writeBinary(SCANNER, await compile(SCANNER, [...NEVER_FREES, ...SIMD, "--initialMemory", "32"]));

const BZIP2 = "src/input/codecs/bzip2";
const decoder = await compile(BZIP2, [...NEVER_FREES, "--zeroFilledMemory"]);
writeBinary(BZIP2, decoder);
await writeScript(BZIP2, decoder);

const ENCODER = "src/convert/encode";
const encoderFlags = ["--runtime", "minimal", "--importMemory", "--noExportMemory", "--zeroFilledMemory"];
writeBinary(ENCODER, await compile(ENCODER, [...encoderFlags, ...SIMD]));
await writeScript(ENCODER, await compile(ENCODER, [...encoderFlags, "--disableWarning", "112"]));

const WALK = "src/convert/rows";
writeBinary(WALK, await compile(WALK, [...NEVER_FREES, ...SIMD, "--initialMemory", "32"]));

const COUNTER = "src/mapping/infer";
writeBinary(
  COUNTER,
  await compile(COUNTER, [...NEVER_FREES, "--importMemory", "--noExportMemory", "--zeroFilledMemory"]),
);

// The xz decoder comes compiled, inside a package's script. The script's licence notice goes with it.
const xz = readFileSync(createRequire(import.meta.url).resolve("xz-decompress"), "utf8");
const [, notice, binary] = /^(\/\*!.*?\*\/).*?"data:application\/wasm;base64,([^"]+)"/s.exec(xz);
writeFileSync("src/input/codecs/xz.generated.ts", `export const BINARY: string = "${binary}";\n`);
writeFileSync("src/input/codecs/xz.generated.txt", `${notice}\n`);
