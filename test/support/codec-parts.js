// What the codecs' properties test. The build exports none of it, so the fuzzer bundles this file.
export { inflate64 } from "../../src/input/codecs/deflate64.js";
export { CODECS } from "../../src/input/codecs/index.js";
export { Resources } from "../../src/input/raw.js";
