import { cutArchive, lackedSetting } from "../../compression.js";
import type { Chunks } from "../../peek.js";
import type { CodecContext } from "../context.js";
import { Lookahead } from "../lookahead.js";
import { members } from "../members.js";
import { type Decoder, newDecoder } from "./decoder.js";
import { Status } from "./status.js";

const DIGIT_ZERO = 0x30;

/** A decoder holds several megabytes, so one is kept for the next file. */
let idle: Decoder | null = null;

/** Returns a block's bytes only once its checksum is found right. */
async function* readStream(input: Lookahead, decoder: Decoder): AsyncGenerator<Uint8Array> {
  const memory = new Uint8Array(decoder.memory.buffer);
  const level = (await input.take(4))[3] - DIGIT_ZERO;
  if (level < 1 || level > 9) throw new Error("its block size is wrong");
  decoder.startStream(level);
  // Bytes stay in `input` until more are needed, since the last of them may belong to what follows the stream.
  let lent = 0;
  for (let status = decoder.readBlock(); status !== Status.StreamEnd; status = decoder.readBlock()) {
    if (status === Status.Block) {
      const from = decoder.outputAddress();
      for (let length = decoder.take(); length > 0; length = decoder.take()) yield memory.slice(from, from + length);
    } else if (status === Status.NeedsInput) {
      input.skip(lent);
      if (!(await input.has(1))) throw cutArchive("bzip2");
      const address = decoder.inputAddress();
      lent = Math.min(input.bytes.length, decoder.inputRoom());
      memory.set(input.bytes.subarray(0, lent), address);
      decoder.addInput(lent);
    } else if (status === Status.Randomised) throw lackedSetting("bzip2", "randomised blocks", "bzip2 -dc FILE");
    else throw new Error(status === Status.BadChecksum ? "its checksum is wrong" : "a block cannot be decoded");
  }
  input.skip(lent - decoder.unreadBytes());
}

export async function* unbzip2(chunks: Chunks, context: CodecContext): AsyncGenerator<Uint8Array> {
  const kept = idle;
  idle = null;
  const decoder = kept ?? (await newDecoder());
  try {
    yield* members(new Lookahead("bzip2", chunks), context, (input) => readStream(input, decoder));
  } finally {
    idle = decoder;
  }
}
