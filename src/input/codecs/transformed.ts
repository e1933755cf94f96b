import { webStreamClass } from "../../util/runtime/node.js";
import { cutArchive, type Format } from "../compression.js";
import { webChunks } from "../flowing.js";
import type { Chunks } from "../peek.js";
import type { CodecContext } from "./context.js";

export type Bytes = ReadableStream<Uint8Array>;

/** Runs a decompressor of web streams. None tells a cut from other damage, so an error after the input's end is taken for one. */
export async function* transformed(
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
      await transform(new (webStreamClass())({ pull }, { highWaterMark: 0 })),
      context.resources,
      false,
    ) as Chunks;
  } catch (error) {
    throw hasEnded && !/crc/i.test(String((error as Error).message)) ? cutArchive(format, error) : error;
  }
}
