// The packages behind the codecs. Each is loaded, and its WebAssembly started, before it sees any data.

import { importPackage } from "../../util/runtime/host.js";
import { loadFailure } from "../../util/runtime/load-failure.js";
import type { Format } from "../compression.js";

function loader<Package, Ready>(
  format: Format,
  name: string,
  load: () => Promise<Package>,
  start: (library: Package) => Ready | Promise<Ready>,
): () => Promise<Ready> {
  return () =>
    importPackage(name, load)
      .then(start)
      .catch((cause) => Promise.reject(loadFailure(name, format, cause)));
}

export const loadYauzl = loader(
  "zip",
  "yauzl",
  () => import("yauzl"),
  (library) => library.default,
);

export const newZstdDecoder = loader(
  "zstd",
  "zstddec/stream",
  () => import("zstddec/stream"),
  async ({ ZSTDDecoder }) => {
    const decoder = new ZSTDDecoder();
    await decoder.init();
    return decoder;
  },
);
