// bzip2 and xz, whose libraries turn one web stream into another.

import type { Chunks } from "../peek.js";
import type { CodecContext } from "./context.js";
import { type Bytes, transformed } from "./transformed.js";

export function unbzip2(input: Chunks, context: CodecContext): Chunks {
  return transformed("bzip2", input, context, async (stream) =>
    (await import("@openpgp/unbzip2-stream")).default(stream),
  );
}

/** The statics of xz-decompress that are needed below. Its version is pinned for their sake. */
interface XzClass {
  new (input: Bytes): Bytes;
  _getModuleInstance(): Promise<void>;
  _contextMutex: { acquire(): unknown; release(): void };
}

let lastXzStart: Promise<unknown> = Promise.resolve();

/**
 * The library has one Wasm instance, which a stream locks for all its life, so that a parse inside another's handler
 * would wait for ever. Here each stream starts on an instance of its own, and needs no lock.
 */
async function startXz(input: Bytes): Promise<Bytes> {
  const library = await import("xz-decompress");
  const Xz = (library.default ?? library).XzReadableStream as unknown as XzClass;
  await Xz._getModuleInstance();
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
