// Runs the Wasm build of XZ Embedded that the build takes from the package xz-decompress. The package's own stream
// class locks one shared instance until a stream ends, so a parse inside another parse's handler would deadlock.

import { loadFailure } from "../../util/runtime/load-failure.js";
import { fromBase64 } from "../../util/runtime/node.js";
import { cutArchive } from "../compression.js";
import type { Chunks } from "../peek.js";
import type { CodecContext } from "./context.js";
import { Lookahead } from "./lookahead.js";
import { decodeMembers } from "./members.js";
import { BINARY } from "./xz.generated.js";
import { xzStream } from "./xz-streams.js";

interface Decoder {
  memory: WebAssembly.Memory;
  create_context(): number;
  supply_input(context: number, length: number): void;
  get_next_output(context: number): number;
}

/** The 32-bit words of a context: the size of each buffer, then XZ Embedded's `struct xz_buf`. */
const [BUFFER_SIZE, IN, IN_POSITION, IN_SIZE, OUT, OUT_POSITION] = [0, 1, 2, 3, 4, 5];
const [XZ_OK, XZ_STREAM_END] = [0, 1];

let compiled: WebAssembly.Module | undefined;

function newDecoder(): Decoder {
  try {
    compiled ??= new WebAssembly.Module(fromBase64(BINARY));
    return new WebAssembly.Instance(compiled).exports as unknown as Decoder;
  } catch (cause) {
    throw loadFailure("xz-decompress", "xz", cause);
  }
}

async function* decode(input: Lookahead): AsyncGenerator<Uint8Array> {
  const decoder = newDecoder();
  const context = decoder.create_context();
  // Views are made for each use, because they become empty when the memory grows.
  const words = () => new Uint32Array(decoder.memory.buffer, context);
  const bytesAt = (field: number) => new Uint8Array(decoder.memory.buffer, words()[field]);
  let hasEnded = false;
  for (let status = XZ_OK; status !== XZ_STREAM_END; ) {
    if (words()[IN_POSITION] === words()[IN_SIZE]) {
      hasEnded = !(await input.has(1));
      const length = Math.min(input.bytes.length, words()[BUFFER_SIZE]);
      bytesAt(IN).set(input.bytes.subarray(0, length));
      input.skip(length);
      decoder.supply_input(context, length);
    }
    status = decoder.get_next_output(context);
    if (status > XZ_STREAM_END) throw hasEnded ? cutArchive("xz") : new Error(`the decoder gave error code ${status}`);
    yield bytesAt(OUT).slice(0, words()[OUT_POSITION]);
    words()[OUT_POSITION] = 0;
  }
}

export const unxz = (chunks: Chunks, context: CodecContext): Chunks =>
  decodeMembers(new Lookahead("xz", chunks), context, xzStream, (streams) => decode(new Lookahead("xz", streams)));
