// The way from a source to UTF-8: open, count, decompress, decode.

import { type Limits, overLimit } from "../limits.js";
import { joinBytes, NO_BYTES } from "../utf8.js";
import { type Format, formatOf, showsFormat } from "./compression.js";
import { Decoder, type DecodeSettings } from "./decoder.js";
import { decompress } from "./decompress.js";
import { holdErrors, iteratorChunks, openFlowing } from "./flowing.js";
import { unlessHtmlPage } from "./html-page.js";
import type { HttpOptions } from "./http-options.js";
import { type Digest, type Fingerprint, Identity, pastOffset } from "./identity.js";
import { gunzipSync, openFile, openUrl, readFileSync } from "./node.js";
import type { Chunks } from "./peek.js";
import { type Raw, Resources } from "./raw.js";
import { badSource, type Chunk, type Origin, toBytes } from "./source.js";
import { StringTranscoder } from "./transcoders.js";

export interface Progress {
  /** From the source, so before decompression. */
  readonly bytesRead: number;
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

/** A long string or array is taken in slices, so that it is never converted whole. */
const SLICE = 1024 * 1024;

function slices(chunk: Chunk): Chunk[] {
  if (chunk.length <= SLICE) return [chunk];
  const slice = (at: number) =>
    typeof chunk === "string" ? chunk.slice(at, at + SLICE) : chunk.subarray(at, at + SLICE);
  return Array.from({ length: Math.ceil(chunk.length / SLICE) }, (_, index) => slice(index * SLICE));
}

function checkedChunk(value: unknown): Chunk {
  const chunk = typeof value === "string" ? value : toBytes(value);
  if (chunk === null)
    throw badSource(`A source's chunks must be strings or bytes, not ${value === null ? "null" : typeof value}`);
  return chunk;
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
  private readonly origin: Origin;
  private uncompressed: Raw | null = null;
  private readonly settings: InputSettings;
  private readonly strings = new StringTranscoder();
  private resources: Resources | null = null;
  private size: number | null = null;
  private bytesRead = 0;
  private bytesUnpacked = 0;

  constructor(origin: Origin, settings: InputSettings) {
    this.origin = origin;
    this.settings = settings;
    this.decoder = new Decoder(settings);
    if (origin.kind === "flowing") {
      this.resources = new Resources();
      holdErrors(origin.source, this.resources);
    }
  }

  /** Each chunk may be overwritten when the next is asked for. */
  async *chunks(maySeek = false): AsyncGenerator<Uint8Array> {
    const { identity, decoder } = this;
    this.resources ??= new Resources();
    const raw = await this.open(this.resources, maySeek);
    this.size = raw.size;
    identity.open(raw);
    for await (const bytes of await this.unpack(raw, this.resources)) {
      const chunk = this.decode(bytes);
      identity.note(chunk);
      yield chunk;
      this.checkLength();
    }
    yield decoder.end();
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
    const seek = this.decoder.passesThrough && start > this.bytesUnpacked && this.uncompressed?.seek;
    const rest = seek ? this.sought(await seek(start), start) : joined(head, chunks);
    yield* tail ? pastOffset(rest, seek ? start : 0, offset, tail) : rest;
  }

  /** Whether `chunksFrom` would go straight to its offset. Known once the first bytes have come out. */
  get canSeek(): boolean {
    return this.decoder.passesThrough && Boolean(this.uncompressed?.seek) && this.uncompressed?.takesRanges !== false;
  }

  private async *sought(chunks: Chunks, start: number): AsyncGenerator<Uint8Array> {
    this.bytesRead = this.bytesUnpacked = start;
    for await (const chunk of chunks) {
      yield this.decode(this.count(chunk));
      this.checkLength();
    }
  }

  *chunksSync(): Generator<Uint8Array> {
    for (const bytes of this.unpackSync()) {
      yield this.decode(bytes);
      this.checkLength();
    }
    yield this.decoder.end();
  }

  close(): Promise<void> {
    this.resources ??= new Resources();
    return this.resources.close();
  }

  private async open(resources: Resources, maySeek: boolean): Promise<Raw> {
    const { origin } = this;
    switch (origin.kind) {
      case "path":
        return openFile(origin.path, resources);
      case "url":
        return openUrl(origin.url, this.settings.http, resources, maySeek);
      case "flowing":
        return openFlowing(origin.source, resources);
      case "iterable":
        return { chunks: iteratorChunks(origin.chunks[Symbol.iterator](), resources), size: null };
      default:
        return { chunks: this.openSync(), size: this.size };
    }
  }

  private openSync(): Iterable<unknown> {
    const { origin } = this;
    if (origin.kind === "iterable") return origin.chunks;
    if (origin.kind === "path") return readFileSync(origin.path, (size) => (this.size = size));
    if (origin.kind !== "whole")
      throw badSource("parseSync reads XML text, bytes or a path; for a URL or a stream, use parse");
    if (typeof origin.chunk !== "string") this.size = origin.chunk.length;
    return [origin.chunk];
  }

  private async *bytesOf(raw: Raw): AsyncGenerator<Uint8Array> {
    for await (const value of raw.chunks) for (const slice of slices(checkedChunk(value))) yield this.count(slice);
    yield this.strings.end();
  }

  private async unpack(raw: Raw, resources: Resources): Promise<Chunks> {
    const { origin, settings } = this;
    const { chunks, wasCompressed, isArchive } = await decompress(this.bytesOf(raw), raw.contentEncoding ?? "", {
      resources,
      entry: settings.entry,
      path: origin.kind === "path" && raw.size !== null ? origin.path : null,
      mostBytes: settings.limits.inputBytes,
      onShareRead: (share) => this.report(Math.max(this.bytesRead, Math.floor(share * (raw.size ?? 0)))),
    });
    if (!wasCompressed) this.uncompressed = raw;
    if (!isArchive) this.decoder.charset = charsetOf(raw.contentType ?? "");
    return typeof raw.contentType === "string" && !settings.acceptsHtml
      ? unlessHtmlPage(chunks, raw.contentType)
      : chunks;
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
    if (held) yield* format ? gunzipSync(joinBytes(held), this.settings.limits) : held;
    yield this.strings.end();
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
    const room = this.settings.limits.inputBytes - this.bytesUnpacked;
    this.bytesUnpacked += bytes.length;
    return bytes.length === 0 ? bytes : this.decoder.write(bytes.length > room ? bytes.subarray(0, room) : bytes);
  }

  private checkLength(): void {
    if (this.bytesUnpacked > this.settings.limits.inputBytes) throw overLimit(this.settings.limits, "inputBytes");
  }
}
