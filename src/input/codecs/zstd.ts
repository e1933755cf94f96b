import type { Chunks } from "../peek.js";
import { badSource } from "../source.js";
import type { CodecContext } from "./context.js";
import { newZstdDecoder } from "./libraries.js";
import { Lookahead } from "./lookahead.js";
import { decodeMembers } from "./members.js";
import { WITH_DICTIONARY, zstdFrame } from "./zstd-frames.js";

/** Stopping early means finishing the piece in hand, which must not take long however well it is compressed. */
const PIECE_BYTES = 4096;

/** A frame need not say that it was packed with a dictionary. */
const undecodable = () =>
  badSource(
    `The zstd data is malformed, unless it needs a dictionary; then pipe in the output of \`${WITH_DICTIONARY}\``,
  );

/**
 * zstddec is the reference library, which checks checksums, but it pulls its input without waiting. A step takes
 * at most one piece, so it is enough to have one ready before each.
 */
async function* decode(input: Chunks, { resources }: CodecContext): AsyncGenerator<Uint8Array> {
  const decoder = await newZstdDecoder();
  const ready: Uint8Array[] = [];
  function* pieces(): Generator<Uint8Array> {
    for (let piece = ready.shift(); piece; piece = ready.shift()) yield piece;
  }
  const steps = decoder.decodeStreaming(pieces());

  let idleSteps = 0;
  /** Null at the end. */
  function step(): Uint8Array | null {
    const waiting = ready.length;
    const { done, value } = steps.next();
    // On malformed data the library reports nothing, and makes no progress.
    idleSteps = done || value.length > 0 || ready.length < waiting ? 0 : idleSteps + 1;
    if (idleSteps > 3) throw undecodable();
    return done ? null : value;
  }
  // The library frees its memory only on reaching the end of its input.
  resources.add(() => {
    ready.length = 0;
    while (step());
  });

  for await (const chunk of input) {
    // The last byte is the piece that stays ready, so that all before it can be decoded now.
    const last = chunk.length - 1;
    for (let at = 0; at < last; at += PIECE_BYTES) ready.push(chunk.subarray(at, Math.min(at + PIECE_BYTES, last)));
    ready.push(Uint8Array.of(chunk[last]));
    while (ready.length > 0) yield step() as Uint8Array;
  }
  for (let output = step(); output; output = step()) yield output;
}

export const unzstd = (chunks: Chunks, context: CodecContext): Chunks =>
  decodeMembers(new Lookahead("zstd", chunks), context, zstdFrame, (frames) => decode(frames, context));
