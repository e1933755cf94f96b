// bzip2 and xz, whose libraries turn one web stream into another.

import type { Chunks } from "../peek.js";
import type { CodecContext } from "./context.js";
import { loadFreshXz, loadUnbzip2 } from "./libraries.js";
import { type Bytes, transformed } from "./transformed.js";

export function unbzip2(input: Chunks, context: CodecContext): Chunks {
  return transformed("bzip2", input, context, async (stream) => (await loadUnbzip2())(stream));
}

let lastXzStart: Promise<unknown> = Promise.resolve();

/**
 * The library has one Wasm instance, which a stream locks for all its life, so that a parse inside another's handler
 * would wait for ever. Here each stream starts on an instance of its own, and needs no lock.
 */
async function startXz(input: Bytes): Promise<Bytes> {
  const Xz = await loadFreshXz();
  Xz._contextMutex = { acquire() {}, release() {} };
  const stream = new Xz(input);
  // It takes the instance after one await.
  await null;
  return stream;
}

export function unxz(input: Chunks, context: CodecContext): Chunks {
  return transformed("xz", input, context, (stream) => {
    const started = lastXzStart.then(() => startXz(stream));
    lastXzStart = started.catch(() => {});
    return started;
  });
}
