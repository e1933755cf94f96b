import { HTML_ENTITIES_PACKAGE } from "../../backends/prolog/html-entities.js";
import type { Scanner } from "../../backends/scanner.js";
import { BEFORE_DOCUMENTS, type Document, Documents, hasDocuments } from "../../input/documents.js";
import type { DocumentPosition, Origin } from "../../input/source.js";
import { unlessAborted } from "../../util/abort.js";
import { preparePackage } from "../../util/runtime/node.js";
import { DOCTYPE, loadDoctype } from "../options/doctype.js";
import type { Settings } from "../options/settings.js";
import { type InputListener, Pump } from "./pump.js";
import type { Resumption } from "./resumption.js";

/** How long we may go on without the event loop, when a timer there may be what aborts us. */
const LONGEST_TURN = 20;

/** A timer would wait a millisecond each time, but a browser has nothing else. */
const nextTurn = () => new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));

/** A listener copies what it sees, and only a small copy is used up soon enough to be freed at once. */
const LISTENED_BYTES = 128 * 1024;

async function* inPieces(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks)
    for (let at = 0; at < chunk.length; at += LISTENED_BYTES) yield chunk.subarray(at, at + LISTENED_BYTES);
}

export class AsyncPump extends Pump {
  /** Where the document being read is, if the source has many. */
  place: DocumentPosition | null = null;
  /** Gives what goes between each document's scanner and the builder. Set before the first `fill`. */
  loadWrapper: (() => Promise<(scanner: Scanner) => Scanner>) | null = null;
  private chunks: AsyncGenerator<Uint8Array> | Generator<Uint8Array>;
  private readonly documents: AsyncIterator<Document> | null = null;
  private readonly inputs: { close(): Promise<void> }[] = [this.input];
  private readonly closeInputs = (): Promise<unknown> => Promise.all(this.inputs.map((input) => input.close()));
  private lastPause = 0;

  constructor(origin: Origin, settings: Settings, resumption: Resumption | null = null) {
    const mayBeMany = hasDocuments(origin, settings);
    const hasMany = resumption?.readsMany(mayBeMany, origin.kind === "files") ?? mayBeMany;
    super(origin, settings, resumption, hasMany);
    this.chunks = resumption?.chunksOf(this.input, null, true) ?? this.input.chunks();
    if (!hasMany) return;
    const documents = new Documents(origin, this.settings, resumption?.start, resumption?.places ?? []);
    this.inputs.push(documents);
    this.documents = documents.all();
    this.place = BEFORE_DOCUMENTS;
  }

  /** Before the first `fill`. */
  listen(listener: InputListener): void {
    this.listener = listener;
    this.chunks = inPieces(this.chunks);
  }

  /** Gives the backend more input; false when there is no more. */
  async fill(): Promise<boolean> {
    const { signal } = this.settings;
    if (signal) await this.heed(signal);
    if (this.hasEnded && (!this.documents || this.failure || this.isClosed)) return false;
    if (!this.scanner || this.hasEnded) {
      const dtdChunks = this.scanner ? [] : await this.unlessAborted(this.prepare());
      if (this.documents) {
        // What goes wrong between two documents is not the fault of the first.
        this.document = { source: null, isOneOfMany: true };
        const { done, value } = await this.unlessAborted(this.documents.next());
        if (done || this.isClosed) return false;
        this.enter(value);
      }
      this.begin(dtdChunks);
    }
    const scanner = this.scanner as Scanner;
    try {
      this.excerpts?.giveBack();
      const asked = this.chunks.next();
      const next = "then" in asked ? await this.unlessAborted(asked) : asked;
      if (!this.isClosed) this.accept(scanner, next);
    } catch (error) {
      signal?.throwIfAborted();
      if (!this.isClosed) this.fail(scanner, error);
    }
    return !this.isClosed;
  }

  private enter({ name, place, input, isAtHand }: Document): void {
    if (this.scanner) this.leaveDocument();
    this.document.source = name;
    if (this.excerpts) this.document.excerptAt = this.excerpts.around;
    // The elements that a checkpoint has opened are there before their document is.
    if (this.isFirstDocument && this.resumption?.isInside) this.builder.nameDocument(name);
    else this.builder.beginDocument(this.document);
    this.input = input;
    this.place = place;
    this.listener?.onDocument?.(name, place);
    const resumed = this.resumption?.chunksOf(input, place, this.isFirstDocument);
    if (isAtHand && !resumed) this.chunks = input.chunksSync();
    else this.chunks = this.listener ? inPieces(resumed ?? input.chunks()) : (resumed ?? input.chunks());
  }

  unlessAborted<Result>(promise: PromiseLike<Result>): PromiseLike<Result> {
    return unlessAborted(promise, this.settings.signal);
  }

  close(): Promise<unknown> {
    this.settings.signal?.removeEventListener("abort", this.closeInputs);
    this.release();
    return this.closeInputs();
  }

  private async heed(signal: AbortSignal): Promise<void> {
    if (!this.scanner && !this.hasEnded) signal.addEventListener("abort", this.closeInputs);
    else if (Date.now() - this.lastPause > LONGEST_TURN) await nextTurn();
    else return signal.throwIfAborted();
    this.lastPause = Date.now();
    signal.throwIfAborted();
  }

  /** Readies the backend, and gives the `dtd` option's chunks. */
  private async prepare(): Promise<Uint8Array[]> {
    const { backend, dtd } = this.settings;
    if (typeof backend === "string") await preparePackage(backend);
    if (this.settings.htmlEntities) await preparePackage(HTML_ENTITIES_PACKAGE);
    if (this.validator === DOCTYPE) this.validator = await loadDoctype();
    if (this.loadWrapper) this.wrapScanner = await this.loadWrapper();
    const chunks: Uint8Array[] = [];
    if (!dtd) return chunks;
    const input = this.dtdInput(dtd);
    this.inputs.push(input);
    for await (const chunk of input.chunks()) chunks.push(new Uint8Array(chunk));
    return chunks;
  }
}
