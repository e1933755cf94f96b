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

/** The statics of xz-decompress that are needed. Its version is pinned for their sake. */
interface XzClass {
  new (input: ReadableStream<Uint8Array>): ReadableStream<Uint8Array>;
  _getModuleInstance(): Promise<void>;
  _contextMutex: { acquire(): unknown; release(): void };
}

/** The class of xz streams, with a new Wasm instance for the next one. */
export const loadFreshXz = loader(
  "xz",
  "xz-decompress",
  () => import("xz-decompress"),
  async (library) => {
    const Xz = (library.default ?? library).XzReadableStream as unknown as XzClass;
    await Xz._getModuleInstance();
    return Xz;
  },
);
