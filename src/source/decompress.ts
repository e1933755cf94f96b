import { quoted, XmlError } from "../errors.js";
import type { CodecContext } from "./codecs/context.js";
import { badArchive, type Format, formatOf, showsFormat } from "./compression.js";
import { CODECS } from "./node.js";
import { type Chunks, peek } from "./peek.js";

/** A .gz that a server gzips again is ordinary. An archive that holds itself is not. */
const MOST_LAYERS = 4;

async function* through(format: Format, chunks: Chunks, context: CodecContext): AsyncGenerator<Uint8Array> {
  const failures: unknown[] = [];
  // A source that fails looks to the codec like one that ends, so that it gives up all that it has.
  async function* input(): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of chunks) if (chunk.length > 0) yield chunk;
    } catch (error) {
      failures.push(error);
    }
  }
  try {
    yield* CODECS[format](input(), context);
  } catch (error) {
    failures.push(badArchive(format, error));
  }
  if (failures.length > 0) throw failures[0];
}

/** The formats of an HTTP content encoding that cannot be known by their first bytes. */
function announcedFormat(contentEncoding: string): Format | null {
  const name = contentEncoding.trim().toLowerCase();
  if (name === "br" || name === "deflate") return name;
  // Servers also put a charset here.
  if (/^((x-)?gzip|zstd|identity|none|utf-8|[, ])*$/.test(name)) return null;
  throw new XmlError("ERR_XML_HTTP", `The content encoding ${quoted(contentEncoding)} is not supported`);
}

/** The chunks with all compression undone, and whether there was any. */
export async function decompress(
  raw: Chunks,
  contentEncoding: string,
  context: CodecContext,
): Promise<[Chunks, boolean]> {
  const announced = announcedFormat(contentEncoding);
  let chunks = announced ? through(announced, raw, context) : raw;
  for (let layers = announced ? 1 : 0; layers <= MOST_LAYERS; layers++) {
    const [head, whole] = await peek(chunks, showsFormat);
    const format = formatOf(head);
    if (!format) return [whole, layers > 0];
    chunks = through(format, whole, layers === 0 ? context : { ...context, path: null });
  }
  throw new XmlError("ERR_XML_LIMIT", `The input is compressed more than ${MOST_LAYERS} times over`);
}
