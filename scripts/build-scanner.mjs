// Compiles all the AssemblyScript: the scanner, and the bzip2 decoder.
import { writeFileSync } from "node:fs";
import { cached, compile } from "./compile.mjs";

const flags = ["--enable", "simd"];
// It warns of vectors passed between our own files, which never reach JavaScript.
flags.push("--disableWarning", "112");
// Room for an ordinary window and the printer: once any memory has grown, V8 checks every typed array at every read.
flags.push("--initialMemory", "41");
await compile("src/backends/simd", flags);

const BZIP2 = "src/source/codecs/bzip2";
const decoder = await compile(BZIP2, ["--zeroFilledMemory"]);
// For runtimes without WebAssembly. Binaryen writes a module with one instance; in a function, it makes any number.
const script = await cached([decoder], async () => {
  const { default: binaryen } = await import("assemblyscript/binaryen");
  const translated = binaryen.readBinary(decoder);
  translated.setFeatures(binaryen.Features.All);
  return translated.emitAsmjs().replace(/^export .*\n/gm, "");
});
writeFileSync(
  `${BZIP2}/script.generated.ts`,
  `// @ts-nocheck\nexport function instantiate(): unknown {\n${script}\nreturn retasmFunc;\n}\n`,
);
