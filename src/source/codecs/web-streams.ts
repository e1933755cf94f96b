// bzip2 and xz, whose libraries turn one web stream into another.

import { cutArchive, type Format } from "../compression.js";
import { webChunks } from "../flowing.js";
import type { Chunks } from "../peek.js";
import type { CodecContext } from "./context.js";

type Bytes = ReadableStream<Uint8Array>;

/** Neither library tells a cut from other damage, so an error after the input's end is taken for one. */
async function* transformed(
  format: Format,
  input: Chunks,
  context: CodecContext,
  transform: (input: Bytes) => Bytes | Promise<Bytes>,
): AsyncGenerator<Uint8Array> {
  const iterator = input[Symbol.asyncIterator]();
  let hasEnded = false;
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>) => {
    const { done, value } = await iterator.next();
    hasEnded = done === true;
    if (done) controller.close();
    else controller.enqueue(new Uint8Array(value));
  };
  try {
    yield* webChunks(
      await transform(new ReadableStream({ pull }, { highWaterMark: 0 })),
      context.resources,
      false,
    ) as Chunks;
  } catch (error) {
    throw hasEnded && !/crc/i.test(String((error as Error).message)) ? cutArchive(format, error) : error;
  }
}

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
