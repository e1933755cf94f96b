import type { Chunks } from "../peek.js";

/**
 * Runs a decoder. To the decoder, input that fails looks like input that ends, so it flushes all its output before
 * the input's error is thrown. `explain` is applied only to the decoder's own errors.
 */
export async function* decodeFlushing(
  chunks: Chunks,
  decode: (input: Chunks) => Chunks,
  explain = (error: unknown): unknown => error,
): AsyncGenerator<Uint8Array> {
  const failures: unknown[] = [];
  async function* input(): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of chunks) if (chunk.length > 0) yield chunk;
    } catch (error) {
      failures.push(error);
    }
  }
  try {
    yield* decode(input());
  } catch (error) {
    failures.push(explain(error));
  }
  if (failures.length > 0) throw failures[0];
}
