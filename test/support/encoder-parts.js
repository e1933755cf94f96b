// What the encoder's properties test. The fuzzer bundles this file, since the package exports none of it.
export { createFraming } from "../../src/convert/encode/index.js";
export { bestRuntime, scriptRuntime } from "../../src/convert/encode/instance.js";
export { ParquetEncoder } from "../../src/convert/encode/parquet/encoder.js";
export { LineEncoder } from "../../src/convert/encode/text.js";
