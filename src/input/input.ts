// The way from a source to UTF-8: open, count, decompress, decode.

import { type Limits, overLimit } from "../util/limits.js";
import { joinBytes, NO_BYTES } from "../util/utf8.js";
import { type Monitor, type Pass, sourceChanged } from "./changes.js";
import type { CodecContext } from "./codecs/context.js";
import { type Format, formatOf, showsFormat } from "./compression.js";
import { Decoder, type DecodeSettings } from "./decoder.js";
import { type Archive, decompress } from "./decompress.js";
import { holdErrors, iteratorChunks, openFlowing } from "./flowing.js";
import { unlessHtmlPage } from "./html-page.js";
import type { HttpOptions } from "./http-options.js";
import { type Digest, type Fingerprint, Identity, pastOffset } from "./identity.js";
import { gunzipSync, loadGlob, openFile, openUrl, readFileSync } from "./node.js";
import type { Chunks } from "./peek.js";
import { type Raw, Resources } from "./raw.js";
import { badSource, type Chunk, nameOf, type Origin, toBytes } from "./source.js";
import { isTar } from "./tar-signature.js";
import { StringTranscoder } from "./transcoders.js";

/** What `onProgress` receives. */
export interface Progress {
  /** Bytes read from the source, before decompression. */
  readonly bytesRead: number;
  /** The source's size, or null if that is unknown. */
  readonly totalBytes: number | null;
}

export interface InputSettings extends DecodeSettings {
  readonly limits: Limits;
  readonly http: HttpOptions;
  readonly entry: string | null;
  /** A backend of the caller's may be there to read HTML. */
  readonly acceptsHtml: boolean;
  readonly onProgress: ((progress: Progress) => void) | null;
}

/** What counts towards the limits, over all of a source's documents. */
export interface Totals {
  unpacked: number;
  entries: number;
}

/** A long string or array is taken in slices, so that it is never converted whole. */
const SLICE = 1024 * 1024;

function slices(chunk: Chunk): Chunk[] {
  if (chunk.length <= SLICE) return [chunk];
  const slice = (at: number) =>
    typeof chunk === "string" ? chunk.slice(at, at + SLICE) : chunk.subarray(at, at + SLICE);
  return Array.from({ length: Math.ceil(chunk.length / SLICE) }, (_, index) => slice(index * SLICE));
}

export function checkedChunk(value: unknown): Chunk {
  const chunk = typeof value === "string" ? value : toBytes(value);
  if (chunk === null)
    throw badSource(`A source's chunks must be strings or bytes, not ${value === null ? "null" : typeof value}`);
  return chunk;
}

/** An array is the chunks of one document, but a list of paths is easily passed for one. */
function unlessPaths(chunks: Iterable<unknown>): Iterable<unknown> {
  const isName = (chunk: unknown) => typeof chunk === "string" && !chunk.includes("<");
  if (Array.isArray(chunks) && chunks.every(isName) && /\S{2}/.test(chunks[0] ?? ""))
    throw badSource(
      "An array is read as the chunks of one document, and these are not XML; for a list of paths or URLs, pass { files }",
    );
  return chunks;
}

/** Servers add their default charset to every type, but on an archive's it says nothing of the text inside. */
function charsetOf(contentType: string): string | null {
  if (/^[^;]*(zip|compressed|xz|zstd|tar\b)/i.test(contentType)) return null;
  return /;\s*charset\s*=\s*["']?([^\s"';,]+)/i.exec(contentType)?.[1] ?? null;
}

async function* joined(first: Iterable<Uint8Array>, rest: Chunks): AsyncGenerator<Uint8Array> {
  yield* first;
  yield* rest;
}

export class Input {
  readonly decoder: Decoder;
  readonly identity = new Identity();
  bytesRead = 0;
  /** Whether the bytes could not be fetched, as opposed to unpacked or decoded. */
  hasFailedToRead = false;
  /** The offset that reading has reached, in bytes of UTF-8. */
  length = 0;
  /** Gets the unpacked bytes, if they are compared with another pass. An archive shares it with its entries. */
  pass: Pass | null = null;
  private readonly origin: Origin;
  private readonly monitor: Monitor | null;
  private uncompressed: Raw | null = null;
  private readonly settings: InputSettings;
  private readonly strings = new StringTranscoder();
  private resources: Resources | null = null;
  private size: number | null = null;
  private readonly totals: Totals;
  private unpacked: Chunks | null = null;

  constructor(origin: Origin, settings: InputSettings, totals: Totals = { unpacked: 0, entries: 0 }) {
    this.totals = totals;
    this.origin = origin;
    this.monitor = ("monitor" in origin && origin.monitor) || null;
    this.settings = settings;
    this.decoder = new Decoder(settings);
    if (origin.kind === "flowing") {
      this.resources = new Resources();
      holdErrors(origin.source, this.resources);
    }
  }

  /** Each chunk may be overwritten when the next is asked for. */
  async *chunks(maySeek = false): AsyncGenerator<Uint8Array> {
    const { identity } = this;
    if (this.origin.kind === "excerpt") return yield this.origin.bytes;
    if (!this.unpacked) await this.unpack(maySeek, false);
    for await (const bytes of this.unpacked as Chunks) {
      const chunk = this.decode(bytes);
      identity.note(chunk);
      yield chunk;
      this.checkLength();
    }
    if (this.monitor) this.pass?.end();
    yield this.end();
  }

  /** Opens the source, and returns its entries if it is a zip or tar. If it is not, `chunks` goes on from there. */
  openArchive(): Promise<Archive | null> {
    return this.unpack(false, true);
  }

  /** The chunks from `offset` on, of a source that must fit the fingerprints. */
  async *chunksFrom(
    offset: number,
    tail: Digest | null,
    fingerprints: readonly Fingerprint[],
  ): AsyncGenerator<Uint8Array> {
    if (this.origin.kind === "excerpt") return yield this.origin.bytes;
    const chunks = this.chunks(true);
    const head = await this.identity.verify(chunks, fingerprints);
    const start = offset - (tail?.[0] ?? 0);
    const seek = this.decoder.passesThrough && start > this.length && this.uncompressed?.seek;
    const rest = seek ? this.sought(await seek(start), start) : joined(head, chunks);
    yield* tail ? pastOffset(rest, seek ? start : 0, offset, tail) : rest;
  }

  /** Whether `chunksFrom` would go straight to its offset. Known once the first bytes have come out. */
  get canSeek(): boolean {
    if (this.monitor?.forbidsRanges) return false;
    return this.decoder.passesThrough && Boolean(this.uncompressed?.seek) && this.uncompressed?.takesRanges !== false;
  }

  private async *sought(chunks: Chunks, start: number): AsyncGenerator<Uint8Array> {
    this.pass = null;
    this.totals.unpacked += start - this.length;
    this.bytesRead = this.length = start;
    for await (const chunk of chunks) {
      yield this.decode(this.count(chunk));
      this.checkLength();
    }
  }

  *chunksSync(): Generator<Uint8Array> {
    if (this.origin.kind === "excerpt") return yield this.origin.bytes;
    for (const bytes of this.unpackSync()) {
      if (this.length === 0 && isTar(bytes)) throw badSource("parseSync cannot unpack tar; use parse");
      yield this.decode(bytes);
      this.checkLength();
    }
    const rest = this.end();
    if (rest.length > 0) yield rest;
  }

  close(): Promise<void> {
    this.resources ??= new Resources();
    return this.resources.close();
  }

  async open(resources: Resources, maySeek: boolean): Promise<Raw> {
    const { origin } = this;
    switch (origin.kind) {
      case "path":
        return openFile(origin.path, resources, maySeek, () => this.reportChange());
      case "url":
        return openUrl(origin.url, this.settings.http, resources, maySeek);
      case "replay":
        return origin.open();
      case "flowing":
        return openFlowing(origin.source, resources);
      case "iterable":
        return { chunks: iteratorChunks(unlessPaths(origin.chunks)[Symbol.iterator](), resources), size: null };
      default:
        return { chunks: this.openSync(), size: this.size };
    }
  }

  private openSync(): Iterable<unknown> {
    const { origin } = this;
    if (origin.kind === "iterable") return unlessPaths(origin.chunks);
    if (origin.kind === "failed") throw origin.error;
    if (origin.kind === "files")
      throw badSource("This takes one document, not { files }; for those, use stream, route or parse");
    if (origin.kind === "path")
      return readFileSync(
        origin.path,
        (size) => (this.size = size),
        () => this.reportChange(),
      );
    if (origin.kind !== "whole")
      throw badSource("parseSync reads XML text, bytes or a path; for a URL or a stream, use parse");
    if (typeof origin.chunk !== "string") this.size = origin.chunk.length;
    return [origin.chunk];
  }

  private async *bytesOf(raw: Raw): AsyncGenerator<Uint8Array> {
    try {
      for await (const value of raw.chunks) for (const slice of slices(checkedChunk(value))) yield this.count(slice);
    } catch (error) {
      this.failToRead(error);
    }
    yield this.strings.end();
  }

  private failToRead(error: unknown): never {
    this.hasFailedToRead = true;
    throw error;
  }

  private async unpack(maySeek: boolean, givesEntries: boolean): Promise<Archive | null> {
    const { origin, settings, totals } = this;
    const { limits } = settings;
    this.resources ??= new Resources();
    const { resources } = this;
    const raw = await this.open(resources, maySeek).catch((error) => this.failToRead(error));
    this.size = raw.size;
    this.identity.open(raw);
    if (this.monitor) this.pass = this.monitor.beginPass(raw);
    const context: CodecContext = {
      resources,
      entry: settings.entry,
      loadGlob,
      path: origin.kind === "path" && raw.size !== null ? origin.path : null,
      limits,
      onWarning: settings.onWarning ?? null,
      countEntries(count) {
        totals.entries += count;
        if (totals.entries > limits.entries) throw overLimit(limits, "entries");
      },
      onShareRead: (share) => this.report(Math.max(this.bytesRead, Math.floor(share * (raw.size ?? 0)))),
    };
    const { chunks, archive, wasCompressed, isArchive } = await decompress(
      this.bytesOf(raw),
      raw.contentEncoding ?? "",
      context,
      givesEntries,
    );
    if (archive) return archive;
    if (!wasCompressed) this.uncompressed = raw;
    if (!isArchive) this.decoder.charset = charsetOf(raw.contentType ?? "");
    this.unpacked =
      typeof raw.contentType === "string" && !settings.acceptsHtml
        ? await unlessHtmlPage(chunks, raw.contentType)
        : chunks;
    return null;
  }

  private *unpackSync(): Generator<Uint8Array> {
    // Null once it is clear that the input is not compressed.
    let held: Uint8Array[] | null = [];
    let format: Format | null = null;
    for (const value of this.openSync()) {
      for (const slice of slices(checkedChunk(value))) {
        let bytes = this.count(slice);
        if (held && !format) {
          if (held.length > 0) bytes = joinBytes([...held.splice(0), bytes]);
          format = formatOf(bytes);
          if (format && format !== "gzip") throw badSource(`parseSync can unpack only gzip; for ${format}, use parse`);
          if (!format && showsFormat(bytes)) held = null;
        }
        if (held) held.push(new Uint8Array(bytes));
        else yield bytes;
      }
    }
    if (held)
      yield* format ? gunzipSync(joinBytes(held), this.settings.limits, this.settings.onWarning ?? undefined) : held;
    const rest = this.strings.end();
    if (rest.length > 0) yield rest;
  }

  private reportChange(): void {
    this.monitor?.fail();
    this.settings.onWarning?.(sourceChanged(nameOf(this.origin)));
  }

  private report(bytesRead: number): void {
    this.bytesRead = bytesRead;
    // A read that was under way may end after the caller has stopped.
    if (!this.resources?.isClosed) this.settings.onProgress?.({ bytesRead, totalBytes: this.size });
  }

  private count(chunk: Chunk): Uint8Array {
    if (chunk.length === 0) return NO_BYTES;
    const isText = typeof chunk === "string";
    if (this.bytesRead === 0) this.decoder.isText = isText;
    else if (isText && !this.decoder.passesThrough)
      throw badSource("A source that is not in UTF-8 cannot mix strings with its bytes");
    const bytes = isText ? this.strings.write(chunk) : chunk;
    this.report(this.bytesRead + bytes.length);
    return bytes;
  }

  /** Passes on what is within the limit, for the records in it. */
  private decode(bytes: Uint8Array): Uint8Array {
    const room = this.settings.limits.inputBytes - this.totals.unpacked;
    this.totals.unpacked += bytes.length;
    if (bytes.length === 0) return bytes;
    this.pass?.add(bytes);
    const chunk = this.decoder.write(bytes.length > room ? bytes.subarray(0, Math.max(room, 0)) : bytes);
    this.length += chunk.length;
    return chunk;
  }

  private end(): Uint8Array {
    const rest = this.decoder.end();
    this.length += rest.length;
    return rest;
  }

  private checkLength(): void {
    if (this.totals.unpacked > this.settings.limits.inputBytes) throw overLimit(this.settings.limits, "inputBytes");
  }
}
