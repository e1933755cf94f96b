import { type Limits, overLimit } from "../../limits.js";
import { badArchive } from "../compression.js";
import { nodeChunks } from "../flowing.js";
import type { Chunks } from "../peek.js";
import type { Resources } from "../raw.js";

/** zlib works on another thread while we scan, but only until it has filled one chunk. */
const CHUNK_BYTES = 1024 * 1024;

const zlib = () => process.getBuiltinModule("node:zlib");

export async function* throughZlib(
  create: "createGunzip" | "createInflate" | "createBrotliDecompress",
  input: Chunks,
  resources: Resources,
): AsyncGenerator<Uint8Array> {
  const stream = zlib()[create]({ chunkSize: CHUNK_BYTES });
  resources.add(() => stream.destroy());
  const output = nodeChunks(
    stream.on("error", () => {}),
    resources,
  );

  async function feed(): Promise<boolean> {
    let fed = 0;
    for await (const chunk of input) {
      const hasEnded = stream.bytesWritten < fed;
      if (!hasEnded) await new Promise((resolve) => stream.write(chunk, resolve));
      fed += chunk.length;
      // zlib stops in silence at padding, even when more data follows that.
      if (chunk.subarray(Math.max(0, chunk.length - (fed - stream.bytesWritten))).some((byte) => byte !== 0))
        return false;
    }
    stream.end();
    return true;
  }

  const feeding = feed();
  yield* output as Chunks;
  if (!(await feeding)) throw new Error("other data follows its end");
}

/** All at once, since zlib cannot stream without waiting. */
export function* gunzipSync(bytes: Uint8Array, limits: Limits): Generator<Uint8Array> {
  const { gunzipSync: gunzip, constants } = zlib();
  const options = limits.inputBytes < 2 ** 32 ? { maxOutputLength: Math.floor(limits.inputBytes) + 1 } : {};
  let output: Uint8Array;
  try {
    output = gunzip(bytes, options);
  } catch (error) {
    const { code } = error as { code?: string };
    if (code === "Z_BUF_ERROR") yield gunzip(bytes, { ...options, finishFlush: constants.Z_SYNC_FLUSH });
    throw code === "ERR_BUFFER_TOO_LARGE" && "maxOutputLength" in options
      ? overLimit(limits, "inputBytes")
      : badArchive("gzip", error);
  }
  yield output;
}
