import { XmlError } from "../errors.js";
import type { CodecContext } from "./codecs/context.js";
import { badArchive, type Format, formatOf, showsFormat } from "./compression.js";
import { CODECS, inflateRaw } from "./node.js";
import { type Chunks, peek } from "./peek.js";
import { codingsOf } from "./stamps.js";

/** A .gz that a server gzips again is ordinary. An archive that holds itself is not. */
const MOST_LAYERS = 4;

async function* through(
  format: Format,
  chunks: Chunks,
  context: CodecContext,
  codec = CODECS[format],
): AsyncGenerator<Uint8Array> {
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
    yield* codec(input(), context);
  } catch (error) {
    failures.push(badArchive(format, error));
  }
  if (failures.length > 0) throw failures[0];
}

const hasZlibHeader = ([method, flags]: Uint8Array): boolean =>
  (method & 0x8f) === 8 && ((method << 8) | flags) % 31 === 0;

export interface Unpacked {
  readonly chunks: Chunks;
  readonly wasCompressed: boolean;
  /** Whether the file itself is compressed, and not only its transfer. */
  readonly isArchive: boolean;
}

/** The chunks with all compression undone. */
export async function decompress(raw: Chunks, contentEncoding: string, context: CodecContext): Promise<Unpacked> {
  const codings = codingsOf(contentEncoding);
  if (codings.includes("compress"))
    throw new XmlError("ERR_XML_HTTP", 'The content encoding "compress" is not supported');
  let chunks = raw;
  let isArchive = false;
  for (let layers = 0; layers <= MOST_LAYERS; ) {
    const [head, whole] = await peek(chunks, showsFormat);
    const coding = codings.pop();
    // These two cannot be known by their first bytes. For the others, the bytes are believed and not the label.
    const format = coding === "br" ? coding : (formatOf(head) ?? (coding === "deflate" ? coding : null));
    chunks = whole;
    if (!format && coding) continue;
    if (!format) return { chunks, wasCompressed: layers > 0, isArchive };
    isArchive ||= !coding;
    const codec = format === "deflate" && !hasZlibHeader(head) ? inflateRaw : CODECS[format];
    chunks = through(format, whole, layers++ === 0 ? context : { ...context, path: null }, codec);
  }
  throw new XmlError("ERR_XML_LIMIT", `The input is compressed more than ${MOST_LAYERS} times over`);
}
