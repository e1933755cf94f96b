import { XmlError } from "../util/errors.js";
import { onDemand } from "../util/runtime/on-demand.js";
import type { CodecContext } from "./codecs/context.js";
import { decodeFlushing } from "./codecs/flushing.js";
import { badArchive, type Format, formatOf, showsFormat } from "./compression.js";
import type { Entry } from "./entry.js";
import { CODECS, inflateRaw, zipEntries } from "./node.js";
import { type Chunks, peek } from "./peek.js";
import { codingsOf } from "./stamps.js";
import { isTar, showsTar } from "./tar-signature.js";

const loadTar = onDemand("tar", () => import("./tar.js"));

/** A .gz that a server gzips again is ordinary. An archive that holds itself is not. */
const MAX_LAYERS = 4;

function through(format: Format, chunks: Chunks, context: CodecContext, codec = CODECS[format]): Chunks {
  const decode = (input: Chunks) => codec(input, context);
  return decodeFlushing(chunks, decode, (error) => badArchive(format, error));
}

const hasZlibHeader = ([method, flags]: Uint8Array): boolean =>
  (method & 0x8f) === 8 && ((method << 8) | flags) % 31 === 0;

export interface Archive {
  readonly format: "zip" | "tar";
  readonly entries: AsyncIterable<Entry>;
  /** The first few entry names, once `entries` has ended. */
  readonly names: readonly string[];
}

async function archiveOf(format: Archive["format"], chunks: Chunks, context: CodecContext): Promise<Archive> {
  const names: string[] = [];
  const entriesOf = format === "zip" ? zipEntries : (await loadTar()).tarEntries;
  return { format, names, entries: entriesOf(chunks, context, names) };
}

export interface Unpacked {
  /** Set instead of `chunks` if entries were asked for. */
  readonly archive?: Archive;
  readonly chunks: Chunks;
  readonly wasCompressed: boolean;
  /** Whether the file itself is compressed, and not only its transfer. */
  readonly isArchive: boolean;
}

/** The chunks with all compression undone. Of a zip or tar they are those of one entry, unless it `givesEntries`. */
export async function decompress(
  raw: Chunks,
  contentEncoding: string,
  outermost: CodecContext,
  givesEntries: boolean,
): Promise<Unpacked> {
  const codings = codingsOf(contentEncoding);
  if (codings.includes("compress"))
    throw new XmlError("ERR_XML_HTTP", 'The content encoding "compress" is not supported');
  let chunks = raw;
  let context = outermost;
  let isArchive = false;
  for (let layers = 0; layers <= MAX_LAYERS; ) {
    const [head, whole] = await peek(
      chunks,
      (bytes) => showsFormat(bytes) && (formatOf(bytes) !== null || showsTar(bytes)),
    );
    const coding = codings.pop();
    // These two cannot be known by their first bytes. For the others, the bytes are believed and not the label.
    const format = coding === "br" ? coding : (formatOf(head) ?? (coding === "deflate" ? coding : null));
    chunks = whole;
    if (!format && coding) continue;
    const container = isTar(head) && (format === null || !coding) ? "tar" : format === "zip" ? format : null;
    if (container && givesEntries)
      return { chunks, archive: await archiveOf(container, chunks, context), wasCompressed: true, isArchive: true };
    isArchive ||= !coding && (format ?? container) !== null;
    if (container === "tar") chunks = (await loadTar()).untar(chunks, context);
    else if (format)
      chunks = through(
        format,
        chunks,
        context,
        format === "deflate" && !hasZlibHeader(head) ? inflateRaw : CODECS[format],
      );
    else return { chunks, wasCompressed: layers > 0, isArchive };
    context = { ...context, path: null, entry: container ? null : context.entry };
    layers++;
  }
  throw new XmlError("ERR_XML_LIMIT", `The input is compressed more than ${MAX_LAYERS} times over`);
}
