// Each codec loads its library when it is first needed.

import type { Format } from "../compression.js";
import type { Chunks } from "../peek.js";
import type { CodecContext } from "./context.js";
import { unbzip2, unxz } from "./web-streams.js";
import { unzip } from "./zip.js";
import { throughZlib } from "./zlib.js";
import { unzstd } from "./zstd.js";

export const CODECS: Record<Format, (input: Chunks, context: CodecContext) => Chunks> = {
  gzip: (input, { resources }) => throughZlib("createGunzip", input, resources),
  deflate: (input, { resources }) => throughZlib("createInflate", input, resources),
  br: (input, { resources }) => throughZlib("createBrotliDecompress", input, resources),
  bzip2: unbzip2,
  xz: unxz,
  zstd: unzstd,
  zip: unzip,
};
