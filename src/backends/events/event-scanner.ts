import { messageOf, withPosition, XmlError, type XmlErrorDetails } from "../../util/errors.js";
import { normalizeLineEnds } from "../../util/grammar.js";
import { hasHint, hinted, option } from "../../util/hints.js";
import { checkTextBytes, overLimit } from "../../util/limits.js";
import { after, BEGINNING, moved } from "../../util/position.js";
import { toUtf8 } from "../../util/runtime/node.js";
import { decodeValid, joinBytes, NO_BYTES } from "../../util/utf8.js";
import type { Backend, BackendParser } from "../backend.js";
import { badBytes, truncated } from "../errors.js";
import { Amplification } from "../prolog/amplification.js";
import { recoverable } from "../prolog/dialect.js";
import { JUNK_LOOK_AHEAD, junkIn, UNDECIDED } from "../prolog/junk.js";
import { NEEDS_MORE, type Prolog, secondDocument } from "../prolog/prolog.js";
import { isWorthRescanning, Scanner, type ScanSettings } from "../scanner.js";
import type { Tape } from "../tape/tape.js";
import { Expander, isCommentOrPI } from "./expander.js";
import { RecoveryHints } from "./recovery-hints.js";
import { TapeWriter } from "./tape-writer.js";

const WINDOW = 32 * 1024;
const SPACE = /[ \t\n]*/y;
const LINE_END_OF_11 = /[\u0085\u2028]/;
const NAME_CHARACTERS = /[^\s<>/!?]*/y;

/** Advice to set `recover` is only half the story here. */
function withBackend(error: unknown): unknown {
  if (!(error instanceof XmlError) || !hasHint(error, "option", "recover")) return error;
  return new XmlError(error.code, hinted`${error}, with the backend "simd"`, error);
}

/**
 * Runs an event-based (SAX-style) backend. A built-in backend gets only root elements, with entities already expanded.
 */
export class EventScanner extends Scanner {
  private readonly backend: Backend;
  /** Null for a user's backend, which may read something other than XML, and so gets all the text. */
  private readonly prolog: Prolog | null;
  private readonly writer: TapeWriter;
  private readonly amplification: Amplification;
  private readonly recoveryHints = new RecoveryHints();
  /** The parser's error about what follows the root. It is thrown unless the prolog reader finds a better one. */
  private afterRootError: unknown = null;
  private parser: BackendParser | null = null;
  private expander: Expander | null = null;

  private cutCharacter = NO_BYTES;
  private endedWithReturn = false;
  private isBroken = false;
  /** Decoded text that the parser has not had yet. At the last try, `held` characters were too few. */
  private text = "";
  private held = 0;
  private charactersPassed = 0;
  /** Tracked outside root elements only. Inside a root, this is where the root began. */
  private position = BEGINNING;
  /** What the parser has had since its last event, and the part of that which may all be one name. */
  private unanswered = 0;
  private nameLength = -1;
  private isDone = false;

  constructor(backend: Backend, settings: ScanSettings, prolog: Prolog | null) {
    super(settings);
    this.backend = backend;
    this.prolog = prolog;
    this.writer = new TapeWriter(settings, () => this.here());
    this.amplification = new Amplification(settings.limits);
  }

  close(): void {
    this.parser = null;
  }

  read(): Tape | null {
    while (!this.error && !this.isDone) {
      try {
        if (this.refill()) this.step();
        else if (this.ending || this.isBroken) this.finish();
        else return null;
      } catch (error) {
        this.error = withPosition(withBackend(error), this.here());
      }
      const tape = this.writer.take(this.prolog?.dtd ?? null);
      if (tape) {
        this.unanswered = 0;
        return tape;
      }
    }
    if (this.error) throw this.error;
    return null;
  }

  /** Decodes input until there is enough text to try parsing again. */
  private refill(): boolean {
    if (this.held === 0 && this.text !== "") return true;
    while (!this.isBroken && this.hasInput) {
      const text = this.decodeWindow();
      this.text += text;
      if (text !== "" && isWorthRescanning(this.held, this.text.length, text.includes(">"))) return true;
    }
    return (this.ending !== null || this.isBroken) && this.text.length > this.held;
  }

  private decodeWindow(): string {
    const window = this.takeInput(WINDOW);
    const bytes = this.cutCharacter.length > 0 ? joinBytes([this.cutCharacter, window]) : window;
    const { text, length, isBroken } = decodeValid(bytes);
    this.isBroken = isBroken;
    this.cutCharacter = length < bytes.length ? Uint8Array.from(bytes.subarray(length)) : NO_BYTES;
    if (text === "") return text;
    const rest = this.endedWithReturn && text[0] === "\n" ? text.slice(1) : text;
    this.endedWithReturn = text.endsWith("\r");
    return normalizeLineEnds(rest);
  }

  private step(): void {
    const { text, prolog } = this;
    const length = this.parser || !prolog ? this.body(text) : this.outsideRoot(prolog, text, false);
    this.held = length === NEEDS_MORE ? text.length : 0;
    if (length > 0) {
      this.text = text.slice(length);
      this.charactersPassed += length;
    }
    const waiting = this.held + this.unanswered - 2 * WINDOW;
    if (waiting > 0) checkTextBytes(this.settings.limits, waiting);
  }

  private outsideRoot(prolog: Prolog, text: string, isLast: boolean): number {
    SPACE.lastIndex = 0;
    SPACE.test(text);
    if (SPACE.lastIndex === 0 && !this.rejectJunk(prolog, text, isLast)) return NEEDS_MORE;
    const length = SPACE.lastIndex || prolog.read(text, this.position, this.writer.roots, isLast);
    if (length > 0) {
      const item = text.slice(0, length);
      this.position = after(this.position, item);
      if (isCommentOrPI(item)) this.writer.commentOrPI(item);
    } else if (length === 0) {
      if (this.afterRootError) throw this.afterRootError;
      const { multiple, comments, instructions, strictNamespaces, keepsTraces } = this.settings;
      const onCommentOrPI =
        comments || instructions || strictNamespaces ? (markup: string) => this.writer.commentOrPI(markup) : null;
      this.parser = this.backend.createParser(this.writer);
      const onTrace = keepsTraces ? this.writer.trace.bind(this.writer) : null;
      if (multiple || onCommentOrPI || onTrace || prolog.dtd?.hasEntities)
        this.expander = new Expander(
          prolog.dtd,
          this.amplification,
          (output) => this.feed(output),
          onCommentOrPI,
          onTrace,
        );
    }
    return length;
  }

  /** Throws for junk or an unwanted root at the start of `text`. False when more has to be seen. */
  private rejectJunk(prolog: Prolog, text: string, isLast: boolean): boolean {
    const { root, roots } = this.writer;
    const { multiple } = this.settings;
    if (prolog.isXml11 && LINE_END_OF_11.test(text[0])) throw this.cannotReadXml11();
    if (text[0] === "\ufeff" && prolog.allowsByteOrderMark(this.position.offset, roots)) return true;
    const mayBeRoot = roots === 0 || multiple;
    if (text[0] === "<" && (mayBeRoot || /^<([!?]|$)/.test(text))) return true;
    const junk = junkIn(toUtf8(text.slice(0, JUNK_LOOK_AHEAD)), isLast, { root, multiple });
    if (junk === UNDECIDED) return false;
    if (junk) throw junk.error;
    if (text[0] === "<" && text[1] !== "/") throw secondDocument();
    return true;
  }

  private cannotReadXml11(): XmlError {
    const reason = `The backend "${this.backend.name}" cannot read the line ends of XML 1.1; use the backend "simd"`;
    return new XmlError("ERR_XML_BACKEND", reason);
  }

  /**
   * Takes back what follows the root, after the parser has rejected it. False if the error was about something else.
   */
  private takeBack(error: unknown): boolean {
    const { root, depth } = this.writer;
    const stop = this.parser?.position?.();
    const rest = this.prolog && root !== null && depth === 0 && this.recoveryHints.afterRoot(root, stop);
    if (!rest) return false;
    const { line, column } = this.here();
    this.afterRootError = withPosition(error, { line, column });
    this.position = { offset: this.position.offset + 1, line: line ?? 1, column: column ?? 1 };
    this.parser = null;
    this.text = rest;
    return true;
  }

  private body(text: string): number {
    const { expander } = this;
    if (!expander) {
      try {
        this.feed(this.parser ? text : text.replace(/^\ufeff/, ""));
        return text.length;
      } catch (error) {
        if (!this.takeBack(error)) throw error;
        return 0;
      }
    }
    const length = expander.pass(text, this.charactersPassed);
    if (expander.hasEnded) this.endParser();
    return length || NEEDS_MORE;
  }

  private feed(text: string): void {
    this.parser ??= this.backend.createParser(this.writer);
    this.unanswered += text.length;
    const unreadable = this.prolog?.isXml11 ? text.search(LINE_END_OF_11) : -1;
    if (this.prolog) this.recoveryHints.note(text, this.parser.position?.());
    try {
      this.parser.write(unreadable < 0 ? text : text.slice(0, unreadable));
    } catch (error) {
      throw this.rejection(error);
    }
    if (unreadable >= 0) throw this.cannotReadXml11();
    this.measureLastName(text);
  }

  /** A parser reports a name only when the name ends, so the limit on names must be checked from outside. */
  private measureLastName(text: string): void {
    const from = text.lastIndexOf("<") + 1;
    if (from === 0 && this.nameLength < 0) return;
    NAME_CHARACTERS.lastIndex = from;
    NAME_CHARACTERS.test(text);
    const isOpen = NAME_CHARACTERS.lastIndex === text.length;
    this.nameLength = isOpen ? (from > 0 ? 0 : this.nameLength) + text.length - from : -1;
    if (this.nameLength > this.settings.limits.nameBytes + WINDOW) throw overLimit(this.settings.limits, "nameBytes");
  }

  private endParser(): void {
    try {
      this.parser?.end();
    } catch (error) {
      const isCut = this.ending && this.text === "" && !this.isRepairable;
      throw isCut ? truncated(this.writer.roots > 0) : this.rejection(error);
    }
    const { line, column } = this.here();
    this.position = { offset: this.position.offset + 1, line: line ?? 1, column: column ?? 1 };
    this.parser = this.expander = null;
  }

  private finish(): void {
    this.isDone = true;
    const { text, writer } = this;
    this.text = "";
    if (this.isBroken) throw badBytes(this.parser !== null && this.nameLength < 0);
    if (this.ending === "failed" && !this.afterRootError) return;
    if (this.prolog && !this.parser && text !== "") this.outsideRoot(this.prolog, text, true);
    if (this.afterRootError) throw this.afterRootError;
    try {
      this.endParser();
    } catch (error) {
      // Some parsers say nothing of text after the root until the end.
      if (!this.takeBack(error)) throw error;
      this.text = this.text.replace(/^[ \t\n]+/, "");
      this.finish();
    }
    const hasRoot = this.prolog ? !this.prolog.awaitsRoot(writer.roots) : writer.roots > 0;
    if (!hasRoot || writer.depth > 0 || text !== "" || this.cutCharacter.length > 0) throw truncated(hasRoot);
  }

  private get isRepairable(): boolean {
    const { prolog, writer } = this;
    return (
      prolog !== null && writer.depth > 0 && this.recoveryHints.isRepairable(this.parser?.position?.(), prolog.isXml11)
    );
  }

  private rejection(error: unknown): XmlError {
    if (error instanceof XmlError) {
      const isRepairable = error.code === "ERR_XML_MALFORMED" ? this.isRepairable : error.code === "ERR_XML_ENTITY";
      return isRepairable && this.prolog ? recoverable(error, "keeps it as written") : error;
    }
    const advice = this.isRepairable
      ? hinted`. ${option("recover", "true")} repairs this`
      : this.prolog
        ? '; if the document is well-formed, use the backend "simd"'
        : "";
    const reason = messageOf(error).replace(/\.?\s*$/, "");
    return new XmlError("ERR_XML_MALFORMED", hinted`The backend "${this.backend.name}" says: ${reason}${advice}`, {
      cause: error,
    });
  }

  private here(): XmlErrorDetails {
    const inside = this.parser ? this.parser.position?.() : { line: 1, column: 1 };
    if (!inside) return {};
    const { line, column } = moved(this.position, 0, inside.line - 1, inside.column - 1);
    return { line, column };
  }
}
