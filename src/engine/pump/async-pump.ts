import { HTML_ENTITIES_PACKAGE } from "../../backends/prolog/html-entities.js";
import type { Scanner } from "../../backends/scanner.js";
import { BEFORE_DOCUMENTS, type Document, Documents, hasDocuments } from "../../input/documents.js";
import type { DocumentPosition, Origin } from "../../input/source.js";
import { unlessAborted } from "../../util/abort.js";
import { preparePackage } from "../../util/runtime/node.js";
import { DOCTYPE, loadDoctype } from "../options/doctype.js";
import type { Settings } from "../options/settings.js";
import { Pump, type PumpOptions } from "./pump.js";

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
  documentPosition: DocumentPosition | null = null;
  private chunks: AsyncGenerator<Uint8Array> | Generator<Uint8Array>;
  private readonly documents: AsyncIterator<Document> | null = null;
  private readonly inputs: { close(): Promise<void> }[] = [this.input];
  private readonly closeInputs = (): Promise<unknown> => Promise.all(this.inputs.map((input) => input.close()));
  private lastPause = 0;

  constructor(origin: Origin, settings: Settings, options: PumpOptions = {}) {
    const { resumption, listener } = options;
    const mayBeMany = hasDocuments(origin, settings);
    const hasMany = resumption?.readsMany(mayBeMany, origin.kind === "files") ?? mayBeMany;
    super(origin, settings, options, hasMany);
    this.chunks = resumption?.chunksOf(this.input, null, true) ?? this.input.chunks();
    if (listener) this.chunks = inPieces(this.chunks);
    if (!hasMany) return;
    const documents = new Documents(origin, this.settings, resumption?.start, resumption?.positions ?? []);
    this.inputs.push(documents);
    this.documents = documents.all();
    this.documentPosition = BEFORE_DOCUMENTS;
  }

  /**
   * The read loop. It may be called again after `consume` has stopped it.
   * @param consume Uses up what the builder has, which may be nothing, or gives true to stop there.
   * @returns Whether `consume` has stopped it. If not, the input has ended.
   */
  async drive(consume: () => boolean | Promise<boolean>): Promise<boolean> {
    do {
      const stops = consume();
      if (typeof stops === "boolean" ? stops : await stops) return true;
    } while (this.turn() || (await this.fill()));
    return false;
  }

  /** Gives the backend more input; false when there is no more. */
  async fill(): Promise<boolean> {
    const { signal } = this.settings;
    if (signal) await this.heed(signal);
    if (this.hasEnded && (!this.documents || this.failure || this.isClosed)) return false;
    if (!this.scanner || this.hasEnded) {
      const dtdChunks = this.scanner ? [] : await this.unlessAborted(this.prepare());
      if (this.documents) {
        // An error between two documents must not name the first.
        this.document = { source: null, isOneOfMany: true };
        const document = await this.unlessAborted(this.nextDocument(this.documents));
        if (!document || this.isClosed) return false;
        this.enter(document);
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

  private async nextDocument(documents: AsyncIterator<Document>): Promise<Document | null> {
    while (true) {
      const { done, value } = await documents.next();
      if (done || !this.settings.skips?.(value.position)) return done ? null : value;
    }
  }

  private enter({ name, position, input, isAtHand }: Document): void {
    const { resumption, listener, onDocument } = this.options;
    if (this.scanner) this.leaveDocument();
    this.document.source = name;
    if (this.excerpts) this.document.excerptAt = this.excerpts.around;
    // The elements that a checkpoint has opened are there before their document is.
    if (this.isFirstDocument && resumption?.isInside) this.builder.nameDocument(name);
    else {
      this.builder.beginDocument(this.document);
      onDocument?.();
    }
    this.input = input;
    this.documentPosition = position;
    listener?.onDocument?.(name, position);
    const resumed = resumption?.chunksOf(input, position, this.isFirstDocument);
    if (isAtHand && !resumed) this.chunks = input.chunksSync();
    else this.chunks = listener ? inPieces(resumed ?? input.chunks()) : (resumed ?? input.chunks());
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
    const { backend } = this.settings;
    if (typeof backend === "string") await preparePackage(backend);
    if (this.settings.htmlEntities) await preparePackage(HTML_ENTITIES_PACKAGE);
    if (this.validator === DOCTYPE) this.validator = await loadDoctype();
    if (this.options.loadWrapper) this.wrapScanner = await this.options.loadWrapper();
    return this.readDtd();
  }

  /** The chunks of the `dtd` option, whose input is closed with the pump. */
  async readDtd(): Promise<Uint8Array[]> {
    const { dtd } = this.settings;
    const chunks: Uint8Array[] = [];
    if (!dtd) return chunks;
    const input = this.dtdInput(dtd);
    this.inputs.push(input);
    for await (const chunk of input.chunks()) chunks.push(new Uint8Array(chunk));
    return chunks;
  }
}
