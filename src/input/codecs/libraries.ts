// The packages behind the codecs. Each is loaded, and its WebAssembly started, before it sees any data.

import { importPackage } from "../../util/runtime/host.js";
import { loadFailure } from "../../util/runtime/load-failure.js";

export const loadYauzl = (): Promise<typeof import("yauzl")> =>
  importPackage("yauzl", () => import("yauzl"))
    .then((library) => library.default)
    .catch((cause) => Promise.reject(loadFailure("yauzl", "zip", cause)));

export async function newZstdDecoder(): Promise<import("zstddec/stream").ZSTDDecoder> {
  try {
    const decoder = new (await importPackage("zstddec/stream", () => import("zstddec/stream"))).ZSTDDecoder();
    await decoder.init();
    return decoder;
  } catch (cause) {
    throw loadFailure("zstddec/stream", "zstd", cause);
  }
}
