import { type Limits, overLimit } from "../../limits.js";
import { badArchive } from "../compression.js";
import { nodeChunks } from "../flowing.js";
import type { Chunks } from "../peek.js";
import type { Resources } from "../raw.js";

/**
 * zlib works on another thread while we scan, but only until it has filled one chunk. Each chunk is a
 * new buffer, and larger ones pile up between collections, so that their memory must be mapped anew.
 */
const CHUNK_BYTES = 256 * 1024;

const zlib = () => process.getBuiltinModule("node:zlib");

/** zlib stops in silence at zeros, even when more data follows them. */
function checkPadding(unread: Uint8Array): void {
  if (unread.some((byte) => byte !== 0)) throw new Error("other data follows its end");
}

export async function* throughZlib(
  create: "createGunzip" | "createInflate" | "createInflateRaw" | "createBrotliDecompress",
  input: Chunks,
  resources: Resources,
): AsyncGenerator<Uint8Array> {
  const stream = zlib()[create]({ chunkSize: CHUNK_BYTES });
  resources.add(() => stream.destroy());
  const output = nodeChunks(
    stream.on("error", () => {}),
    resources,
  );

  async function feed(): Promise<void> {
    let fed = 0;
    for await (const chunk of input) {
      const hasEnded = stream.bytesWritten < fed;
      if (!hasEnded) await new Promise((resolve) => stream.write(chunk, resolve));
      fed += chunk.length;
      checkPadding(chunk.subarray(Math.max(0, chunk.length - (fed - stream.bytesWritten))));
    }
    stream.end();
  }

  const feeding = feed();
  // An error of the stream comes first, and explains this one.
  feeding.catch(() => {});
  yield* output as Chunks;
  await feeding;
}

/** All at once, since zlib cannot stream without waiting. */
export function* gunzipSync(bytes: Uint8Array, limits: Limits): Generator<Uint8Array> {
  const { gunzipSync: gunzip, constants } = zlib();
  const options = limits.inputBytes < 2 ** 32 ? { maxOutputLength: Math.floor(limits.inputBytes) + 1 } : {};
  let output: Uint8Array;
  try {
    const { buffer, engine } = gunzip(bytes, { ...options, info: true }) as unknown as {
      buffer: Uint8Array;
      engine: { bytesWritten: number };
    };
    checkPadding(bytes.subarray(engine.bytesWritten));
    output = buffer;
  } catch (error) {
    const { code } = error as { code?: string };
    if (code === "Z_BUF_ERROR") yield gunzip(bytes, { ...options, finishFlush: constants.Z_SYNC_FLUSH });
    throw code === "ERR_BUFFER_TOO_LARGE" && "maxOutputLength" in options
      ? overLimit(limits, "inputBytes")
      : badArchive("gzip", error);
  }
  yield output;
}
