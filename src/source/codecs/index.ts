// Each codec loads its library when it is first needed.

import type { Format } from "../compression.js";
import type { Chunks } from "../peek.js";
import { unbzip2 } from "./bzip2/index.js";
import type { CodecContext } from "./context.js";
import { gunzip } from "./gzip.js";
import { unxz } from "./xz.js";
import { unzip } from "./zip.js";
import { inflate, unbrotli } from "./zlib-stream.js";
import { unzstd } from "./zstd.js";

export const CODECS: Record<Format, (input: Chunks, context: CodecContext) => Chunks> = {
  gzip: gunzip,
  deflate: inflate,
  br: unbrotli,
  bzip2: unbzip2,
  xz: unxz,
  zstd: unzstd,
  zip: unzip,
};
