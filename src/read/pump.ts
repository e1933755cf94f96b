import { createScanner } from "../backends/registry.js";
import type { Scanner } from "../backends/scanner.js";
import { placed, XmlError } from "../errors.js";
import { DefaultsMeter } from "../prolog/defaults-meter.js";
import { type DeclarationListener, Prolog } from "../prolog/prolog.js";
import { suppliedDtd } from "../prolog/supplied.js";
import { preparePackage } from "../runtime/node.js";
import { Input } from "../source/input.js";
import type { Origin } from "../source/source.js";
import { Builder } from "../tree/builder.js";
import { decodeValid, joinBytes } from "../utf8.js";
import type { Settings } from "./settings.js";

/** Sees the input as the backend does. */
export interface Tap {
  onChunk(chunk: Uint8Array): void;
  readonly onDeclaration: DeclarationListener;
}

/**
 * Moves data from the source through the backend to the builder. Its drivers all run one loop:
 * take what the builder has, then `turn` to the next tape, and when there is none, fill from the source.
 */
export abstract class Pump {
  readonly builder: Builder;
  readonly settings: Settings;
  tap: Tap | null = null;
  protected readonly input: Input;
  protected scanner: Scanner | null = null;
  protected hasEnded = false;
  protected isClosed = false;
  private prolog: Prolog | null = null;
  private readonly defaults: DefaultsMeter;
  /** The source's error, which waits until the records before it are delivered. */
  private failure: { error: unknown } | null = null;

  constructor(origin: Origin, settings: Settings) {
    this.settings = settings;
    this.input = new Input(origin, settings);
    this.defaults = new DefaultsMeter(settings.limits);
    this.builder = new Builder(settings.scope, settings.limits);
  }

  /** Gives the builder its next tape; false when the backend needs more input. */
  turn(): boolean {
    const { scanner, builder } = this;
    if (!scanner) return false;
    let tape: ReturnType<Scanner["read"]>;
    try {
      tape = scanner.read();
      if (tape && this.prolog?.dtd) this.defaults.charge(tape, this.prolog.dtd);
    } catch (error) {
      this.warn(scanner);
      throw placed(error, { path: builder.path });
    }
    if (scanner.repairs.length > 0) this.warn(scanner);
    if (tape) builder.load(tape);
    else if (this.failure)
      throw this.failure.error instanceof XmlError
        ? placed(this.failure.error, { path: builder.path })
        : this.failure.error;
    return tape !== null;
  }

  private warn(scanner: Scanner): void {
    for (const repair of scanner.repairs.splice(0)) this.settings.onWarning?.(repair);
  }

  /** The `dtd` option's source. A document's encoding and progress are not its own. */
  protected dtdInput(origin: Origin): Input {
    const { settings } = this;
    const limits = { ...settings.limits, inputBytes: settings.limits.textBytes };
    // The caller's headers are for the document's origin.
    return new Input(origin, {
      ...settings,
      encoding: null,
      entry: null,
      onProgress: null,
      limits,
      http: { ...settings.http, headers: {} },
    });
  }

  protected begin(dtdChunks: readonly Uint8Array[]): Scanner {
    const { settings, input } = this;
    const supplied =
      settings.entities || settings.dtd
        ? suppliedDtd(settings.entities ?? {}, textOfDtd(dtdChunks), settings.limits)
        : null;
    this.prolog = new Prolog(settings, supplied, (encoding, offset, text) => {
      input.decoder.checkDeclared(encoding);
      this.tap?.onDeclaration(encoding, offset, text);
    });
    this.scanner = createScanner(settings.backend, settings, this.prolog);
    return this.scanner;
  }

  protected accept(scanner: Scanner, next: IteratorResult<Uint8Array>): void {
    this.hasEnded = next.done === true;
    if (next.done) scanner.end(true);
    else {
      this.tap?.onChunk(next.value);
      scanner.write(next.value);
    }
  }

  protected fail(scanner: Scanner, error: unknown): void {
    this.hasEnded = true;
    this.failure = { error };
    scanner.end(false);
  }

  protected release(): void {
    this.hasEnded = this.isClosed = true;
    this.builder.unload();
    this.scanner?.close();
    this.scanner = null;
  }
}

function textOfDtd(chunks: readonly Uint8Array[]): string {
  const bytes = joinBytes(chunks);
  const { text, length } = decodeValid(bytes);
  if (length < bytes.length)
    throw new XmlError(
      "ERR_XML_ENCODING",
      "In the `dtd` option: some bytes do not fit its encoding; pass its text as { xml }",
    );
  return text;
}

export class SyncPump extends Pump {
  private readonly chunks = this.input.chunksSync();

  /** Gives the backend more input; false when there is no more. */
  fill(): boolean {
    if (this.hasEnded) return false;
    const { dtd, signal } = this.settings;
    signal?.throwIfAborted();
    const scanner =
      this.scanner ??
      this.begin(dtd ? Array.from(this.dtdInput(dtd).chunksSync(), (chunk) => new Uint8Array(chunk)) : []);
    try {
      this.accept(scanner, this.chunks.next());
    } catch (error) {
      this.fail(scanner, error);
    }
    return true;
  }

  close(): void {
    this.release();
    this.chunks.return(undefined);
  }
}

/** How long we may go on without the event loop, when a timer there may be what aborts us. */
const LONGEST_TURN = 20;

export class AsyncPump extends Pump {
  private readonly chunks = this.input.chunks();
  private readonly inputs = [this.input];
  private interrupt: (reason: unknown) => void = () => {};
  private readonly onAbort = (): void => {
    this.interrupt(this.settings.signal?.reason);
    void this.closeInputs();
  };
  private lastPause = 0;

  /** Gives the backend more input; false when there is no more. */
  async fill(): Promise<boolean> {
    const { signal } = this.settings;
    if (signal) await this.heed(signal);
    if (this.hasEnded) return false;
    const scanner = this.scanner ?? this.begin(await this.unlessAborted(this.prepare()));
    try {
      const next = await this.unlessAborted(this.chunks.next());
      if (!this.isClosed) this.accept(scanner, next);
    } catch (error) {
      signal?.throwIfAborted();
      if (!this.isClosed) this.fail(scanner, error);
    }
    return !this.isClosed;
  }

  /** The promise's outcome, or the signal's reason if that comes first. */
  unlessAborted<Result>(promise: PromiseLike<Result>): PromiseLike<Result> {
    const { signal } = this.settings;
    if (!signal) return promise;
    return new Promise((resolve, reject) => {
      this.interrupt = reject;
      promise.then(resolve, reject);
      signal.throwIfAborted();
    });
  }

  close(): Promise<unknown> {
    this.settings.signal?.removeEventListener("abort", this.onAbort);
    this.release();
    return this.closeInputs();
  }

  private closeInputs(): Promise<unknown> {
    return Promise.all(this.inputs.map((input) => input.close()));
  }

  private async heed(signal: AbortSignal): Promise<void> {
    if (!this.scanner && !this.hasEnded) signal.addEventListener("abort", this.onAbort);
    else if (Date.now() - this.lastPause > LONGEST_TURN) await new Promise((resolve) => setTimeout(resolve));
    else return signal.throwIfAborted();
    this.lastPause = Date.now();
    signal.throwIfAborted();
  }

  /** Readies the backend, and gives the `dtd` option's chunks. */
  private async prepare(): Promise<Uint8Array[]> {
    if (typeof this.settings.backend === "string") await preparePackage(this.settings.backend);
    const chunks: Uint8Array[] = [];
    if (!this.settings.dtd) return chunks;
    const input = this.dtdInput(this.settings.dtd);
    this.inputs.push(input);
    for await (const chunk of input.chunks()) chunks.push(new Uint8Array(chunk));
    return chunks;
  }
}
