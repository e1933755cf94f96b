import type { Chunks } from "../peek.js";
import type { CodecContext } from "./context.js";
import { loadFreshXz } from "./libraries.js";
import { Lookahead } from "./lookahead.js";
import { decodeMembers } from "./members.js";
import { type Bytes, transformed } from "./transformed.js";
import { xzStream } from "./xz-streams.js";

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

function decode(input: Chunks, context: CodecContext): Chunks {
  return transformed("xz", input, context, (stream) => {
    const started = lastXzStart.then(() => startXz(stream));
    lastXzStart = started.catch(() => {});
    return started;
  });
}

export const unxz = (chunks: Chunks, context: CodecContext): Chunks =>
  decodeMembers(new Lookahead("xz", chunks), context, xzStream, (streams) => decode(streams, context));
