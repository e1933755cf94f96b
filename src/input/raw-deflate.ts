import type { CodecContext } from "./codecs/context.js";
import { throughZlib } from "./codecs/zlib.js";
import type { Chunks } from "./peek.js";

/** Deflate without zlib's header and checksum, as some servers send it. */
export const inflateRaw = (input: Chunks, { resources }: CodecContext): Chunks =>
  throughZlib("createInflateRaw", input, resources);
