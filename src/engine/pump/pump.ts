import { DefaultsMeter } from "../../backends/prolog/defaults-meter.js";
import type { Dtd } from "../../backends/prolog/dtd.js";
import { type DeclarationListener, Prolog } from "../../backends/prolog/prolog.js";
import { suppliedDtd } from "../../backends/prolog/supplied.js";
import { createScanner } from "../../backends/registry.js";
import type { Scanner } from "../../backends/scanner.js";
import { Input } from "../../input/input.js";
import { type DocumentPosition, nameOf, type Origin } from "../../input/source.js";
import { Builder, type BuilderOptions } from "../../tree/builder.js";
import type { DocumentName } from "../../tree/scope.js";
import { withPosition, XmlError } from "../../util/errors.js";
import { hinted, theOption } from "../../util/hints.js";
import { decodeValid, joinBytes, NO_BYTES } from "../../util/utf8.js";
import type { Settings } from "../options/settings.js";
import type { Validator } from "../options/validator.js";
import { Excerpts } from "./excerpts.js";
import type { Resumption } from "./resumption.js";

/** Sees the input as the backend does. */
export interface InputListener {
  /** Before the first chunk of each of many documents. */
  onDocument?(name: string | null, position: DocumentPosition): void;
  onChunk(chunk: Uint8Array): void;
  readonly onDeclaration?: DeclarationListener;
}

/** What an entry point adds to a pump. */
export interface PumpOptions extends BuilderOptions {
  readonly resumption?: Resumption | null;
  readonly listener?: InputListener | undefined;
  /** Is called as each of many documents begins. */
  readonly onDocument?: (() => void) | undefined;
  /** Is called while the scanner still has the input of the last tape. */
  readonly beforeTurn?: (() => void) | undefined;
  /** Is called when a document's own DTD turns out to have IDs. */
  readonly onIdentities?: (() => void) | undefined;
  /** Is called before each validation error is made. */
  readonly beforeInvalid?: (() => void) | undefined;
  /** May add advice to a scanner's error. */
  readonly explain?: ((error: unknown) => unknown) | undefined;
  /** Loads what goes between each document's scanner and the builder. */
  readonly loadWrapper?: (() => Promise<(scanner: Scanner) => Scanner>) | undefined;
}

/**
 * Moves data from the source through the backend to the builder. Every entry point reads by a subclass's `drive`,
 * the one read loop: let the caller use up the builder's tape, `turn` to the next, and `fill` when there is none.
 */
export abstract class Pump {
  readonly builder: Builder;
  readonly settings: Settings;
  /** The input of the document being read. */
  input: Input;
  protected document: DocumentName;
  protected excerpts: Excerpts | null = null;
  protected scanner: Scanner | null = null;
  protected hasEnded = false;
  protected isClosed = false;
  protected readonly options: PumpOptions;
  protected validator: Validator | null;
  /** Puts something between each document's scanner and the builder. */
  protected wrapScanner: ((scanner: Scanner) => Scanner) | null = null;
  protected isFirstDocument = true;
  private supplied: Dtd | null = null;
  private prolog: Prolog | null = null;
  private defaults: DefaultsMeter;
  /** The source's error, which waits until the records before it are delivered. */
  protected failure: { error: unknown } | null = null;

  constructor(origin: Origin, settings: Settings, options: PumpOptions = {}, hasMany = false) {
    const { onWarning } = settings;
    this.options = options;
    this.document = { source: nameOf(origin), isOneOfMany: hasMany || origin.kind === "document" };
    this.settings = onWarning ? { ...settings, onWarning: (warning) => onWarning(this.named(warning)) } : settings;
    this.input = origin.kind === "document" ? (origin.document.input as Input) : new Input(origin, this.settings);
    this.defaults = new DefaultsMeter(settings.limits);
    this.validator = settings.schema;
    this.builder = new Builder(settings.scope, settings.limits, options);
    this.beginExcerpts(options.resumption?.offset ?? 0);
    if (hasMany || this.document.source !== null || this.excerpts) this.builder.beginDocument(this.document);
  }

  private beginExcerpts(offset: number): void {
    this.excerpts?.release();
    this.excerpts = this.settings.excerpts ? new Excerpts(offset) : null;
    if (this.excerpts) this.document.excerptAt = this.excerpts.around;
  }

  /** The error with the name of the document being read. */
  named<Thrown>(error: Thrown): Thrown | XmlError {
    return this.document.source === null && !this.excerpts ? error : withPosition(error, this.document);
  }

  /** Gives the builder its next tape; false when the backend needs more input. */
  protected turn(): boolean {
    const { scanner, builder } = this;
    if (!scanner) return false;
    this.options.beforeTurn?.();
    let tape: ReturnType<Scanner["read"]>;
    try {
      tape = scanner.read(builder.wholeElements);
      if (tape && this.prolog?.dtd) this.defaults.charge(tape, this.prolog.dtd);
    } catch (error) {
      this.warn(scanner);
      const located = withPosition(error, { path: builder.path, ...this.document });
      throw this.options.explain?.(located) ?? located;
    }
    if (scanner.repairs.length > 0) this.warn(scanner);
    if (tape) builder.load(tape);
    else if (this.failure)
      throw this.failure.error instanceof XmlError
        ? withPosition(this.failure.error, { path: builder.path, ...this.document })
        : this.failure.error;
    return tape !== null;
  }

  /** The DTD that the last tape was read with. */
  get dtd(): Dtd | null {
    return this.prolog?.dtd ?? null;
  }

  get isXml11(): boolean {
    return this.prolog?.isXml11 ?? false;
  }

  /** Input from the last tape, or just before it. */
  bytesBefore(offset: number, length: number): Uint8Array {
    return this.scanner?.bytesBefore?.(offset, length) ?? NO_BYTES;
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
    if (this.isFirstDocument) this.setUp(settings.dtd && textOfDtd(dtdChunks));
    this.prolog = new Prolog(settings, this.supplied, (encoding, offset, text) => {
      input.decoder.checkDeclared(encoding);
      this.options.listener?.onDeclaration?.(encoding, offset, text);
    });
    const scanner = createScanner(settings.backend, settings, this.prolog);
    this.scanner = this.wrapScanner?.(scanner) ?? scanner;
    if (this.isFirstDocument) this.options.resumption?.restore(this.scanner, this.prolog, this.builder.validation);
    return this.scanner;
  }

  /** Makes what serves all documents. */
  private setUp(externalSubset: string | null): void {
    const { builder, validator } = this;
    const { entities, limits, identityConstraints } = this.settings;
    if (entities || externalSubset !== null || validator?.entities)
      this.supplied = suppliedDtd(entities ?? {}, externalSubset ?? "", limits, validator?.entities);
    if (!validator) return;
    builder.validation = validator.begin({
      limits,
      identityConstraints,
      errors: builder.errors,
      externalSubset,
      dtd: () => this.dtd,
      onIdentities: () => this.options.onIdentities?.(),
      name: () => this.document,
      invalid: (reason, position) => {
        this.options.beforeInvalid?.();
        return new XmlError("ERR_XML_INVALID", reason, { ...position, ...this.document });
      },
    });
  }

  /** Lets go of a document that has ended well, so that another may `begin`. */
  protected leaveDocument(): void {
    this.options.beforeTurn?.();
    this.builder.unload();
    this.scanner?.close();
    this.scanner = null;
    this.isFirstDocument = false;
    this.beginExcerpts(0);
    this.defaults = new DefaultsMeter(this.settings.limits);
    this.hasEnded = false;
  }

  protected accept(scanner: Scanner, next: IteratorResult<Uint8Array>): void {
    this.hasEnded = next.done === true;
    if (next.done) scanner.end(true);
    else {
      this.options.listener?.onChunk(next.value);
      this.excerpts?.borrow(next.value);
      scanner.write(next.value);
    }
  }

  protected fail(scanner: Scanner, error: unknown): void {
    this.hasEnded = true;
    this.failure = { error };
    scanner.end(false);
  }

  protected release(): void {
    if (this.scanner) this.options.beforeTurn?.();
    this.hasEnded = this.isClosed = true;
    this.excerpts?.release();
    this.builder.unload();
    this.scanner?.close();
    this.scanner = null;
  }
}

export function textOfDtd(chunks: readonly Uint8Array[]): string {
  const bytes = joinBytes(chunks);
  const { text, length } = decodeValid(bytes);
  if (length < bytes.length)
    throw new XmlError(
      "ERR_XML_ENCODING",
      hinted`In ${theOption("dtd")}: some bytes do not fit its encoding; pass its text as { xml }`,
    );
  return text;
}
