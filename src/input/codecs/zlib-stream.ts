import { nodeChunks } from "../flowing.js";
import type { Chunks } from "../peek.js";
import { Resources } from "../raw.js";
import type { CodecContext } from "./context.js";
import { Lookahead } from "./lookahead.js";
import { members, readTail } from "./members.js";

/**
 * zlib works on another thread while we scan, but only until it has filled one chunk. Each chunk is a
 * new buffer, and larger ones pile up between collections, so that their memory must be mapped anew.
 */
export const CHUNK_BYTES = 256 * 1024;

export const zlib = () => process.getBuiltinModule("node:zlib");

type Create = "createInflate" | "createInflateRaw" | "createBrotliDecompress";

/** Makes a reader of single streams, which leaves what follows each in its input. */
export function zlibReader(create: Create, resources: Resources): (input: Lookahead) => Chunks {
  return async function* (input) {
    // A file may have any number of streams, so each has resources of its own.
    const own = new Resources();
    const close = resources.add(() => own.close());
    const stream = zlib()[create]({ chunkSize: CHUNK_BYTES });
    own.add(() => stream.destroy());
    const output = nodeChunks(
      stream.on("error", () => {}),
      own,
    );

    async function feed(): Promise<void> {
      while (await input.has(1)) {
        const before = stream.bytesWritten;
        await new Promise((resolve) => stream.write(input.bytes, resolve));
        input.skip(stream.bytesWritten - before);
        if (input.bytes.length > 0) break;
      }
      stream.end();
    }

    const feeding = feed();
    // An error of the stream comes first, and explains this one.
    feeding.catch(() => {});
    yield* output as Chunks;
    await feeding;
    await close();
  };
}

export const unbrotli = (chunks: Chunks, context: CodecContext): Chunks =>
  members(new Lookahead("br", chunks), context, zlibReader("createBrotliDecompress", context.resources));

export const inflate = (chunks: Chunks, context: CodecContext): Chunks =>
  members(new Lookahead("deflate", chunks), context, zlibReader("createInflate", context.resources));

/** Raw deflate, as some servers send it. With no header or checksum, it must end where the input does. */
export async function* inflateRaw(chunks: Chunks, { resources }: CodecContext): AsyncGenerator<Uint8Array> {
  const input = new Lookahead("deflate", chunks);
  yield* zlibReader("createInflateRaw", resources)(input);
  if (await readTail(input, Number.POSITIVE_INFINITY)) throw new Error("other data follows its end");
}
