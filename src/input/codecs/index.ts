// Each codec is loaded when it is first needed, except those of Node's zlib, which `parseSync` uses too.

import { onDemand } from "../../util/runtime/on-demand.js";
import type { Format } from "../compression.js";
import type { Entry } from "../entry.js";
import type { Chunks } from "../peek.js";
import type { CodecContext } from "./context.js";
import { gunzip } from "./gzip.js";
import { inflate, unbrotli } from "./zlib-stream.js";

const loadBzip2 = onDemand("bzip2", () => import("./bzip2/index.js"));
const loadXz = onDemand("xz", () => import("./xz.js"));
const loadZstd = onDemand("zstd", () => import("./zstd.js"));
const loadZip = onDemand("zip", () => import("./zip.js"));

export const CODECS: Record<Format, (input: Chunks, context: CodecContext) => Chunks> = {
  gzip: gunzip,
  deflate: inflate,
  br: unbrotli,
  async *bzip2(input, context) {
    yield* (await loadBzip2()).unbzip2(input, context);
  },
  async *xz(input, context) {
    yield* (await loadXz()).unxz(input, context);
  },
  async *zstd(input, context) {
    yield* (await loadZstd()).unzstd(input, context);
  },
  async *zip(input, context) {
    yield* (await loadZip()).unzip(input, context);
  },
};

export async function* zipEntries(input: Chunks, context: CodecContext, names: string[]): AsyncGenerator<Entry> {
  yield* (await loadZip()).zipEntries(input, context, names);
}
