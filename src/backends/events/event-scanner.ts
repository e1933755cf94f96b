import { messageOf, placed, XmlError, type XmlErrorDetails } from "../../errors.js";
import { normalizeLineEnds } from "../../grammar.js";
import { checkTextBytes, overLimit } from "../../limits.js";
import { after, BEGINNING, moved } from "../../position.js";
import { Amplification } from "../../prolog/amplification.js";
import { NEEDS_MORE, type Prolog } from "../../prolog/prolog.js";
import type { Tape } from "../../tape/tape.js";
import { decodeValid, joinBytes, NO_BYTES } from "../../utf8.js";
import type { Backend, BackendParser } from "../backend.js";
import { badBytes, truncated } from "../faults.js";
import { isWorthRescanning, Scanner, type ScanSettings } from "../scanner.js";
import { Expander, isRemark } from "./expander.js";
import { TapeWriter } from "./tape-writer.js";

const WINDOW = 32 * 1024;
const SPACE = /[ \t\n]*/y;
const NAME_CHARACTERS = /[^\s<>/!?]*/y;

/** Runs a backend that takes text and speaks in events. One of ours gets only root elements, with entities expanded. */
export class EventScanner extends Scanner {
  private readonly backend: Backend;
  /** Null for a user's backend, which may read something other than XML, and so gets all the text. */
  private readonly prolog: Prolog | null;
  private readonly writer: TapeWriter;
  private readonly amplification: Amplification;
  private parser: BackendParser | null = null;
  private expander: Expander | null = null;

  private cutCharacter = NO_BYTES;
  private endedWithReturn = false;
  private isBroken = false;
  /** Decoded, but not yet passed on; `held` of it was too little at the last try. */
  private text = "";
  private held = 0;
  private charactersPassed = 0;
  /** Kept up outside root elements. Inside one it is where that began. */
  private position = BEGINNING;
  /** What the parser has had since its last event, and the part of that which may all be one name. */
  private unanswered = 0;
  private nameLength = -1;
  private isDone = false;

  constructor(backend: Backend, settings: ScanSettings, prolog: Prolog | null) {
    super(settings);
    this.backend = backend;
    this.prolog = prolog;
    this.writer = new TapeWriter(settings);
    this.amplification = new Amplification(settings.limits);
  }

  close(): void {
    this.parser = null;
  }

  read(): Tape | null {
    while (!this.fault && !this.isDone) {
      try {
        if (this.refill()) this.step();
        else if (this.ending || this.isBroken) this.finish();
        else return null;
      } catch (error) {
        this.fault = placed(error, this.here());
      }
      const tape = this.writer.take(this.prolog?.dtd ?? null);
      if (tape) {
        this.unanswered = 0;
        return tape;
      }
    }
    if (this.fault) throw this.fault;
    return null;
  }

  /** Decodes until there is text worth a try. */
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
    const length = this.parser || !prolog ? this.body(text) : this.outsideRoot(prolog, text);
    this.held = length === NEEDS_MORE ? text.length : 0;
    if (length > 0) {
      this.text = text.slice(length);
      this.charactersPassed += length;
    }
    const waiting = this.held + this.unanswered - 2 * WINDOW;
    if (waiting > 0) checkTextBytes(this.settings.limits, waiting);
  }

  private outsideRoot(prolog: Prolog, text: string): number {
    SPACE.lastIndex = 0;
    SPACE.test(text);
    const length = SPACE.lastIndex || prolog.read(text, this.position, this.writer.roots);
    if (length > 0) {
      const item = text.slice(0, length);
      this.position = after(this.position, item);
      if (isRemark(item)) this.writer.remark(item);
    } else if (length === 0) {
      const { multiple, comments, instructions } = this.settings;
      const onRemark = comments || instructions ? (markup: string) => this.writer.remark(markup) : null;
      this.parser = this.backend.createParser(this.writer);
      if (multiple || onRemark || prolog.dtd?.hasEntities)
        this.expander = new Expander(prolog.dtd, this.amplification, (output) => this.feed(output), onRemark);
    }
    return length;
  }

  private body(text: string): number {
    const { expander } = this;
    if (!expander) {
      this.feed(this.parser ? text : text.replace(/^\ufeff/, ""));
      return text.length;
    }
    const length = expander.pass(text, this.charactersPassed);
    if (expander.hasEnded) this.endParser();
    return length || NEEDS_MORE;
  }

  private feed(text: string): void {
    this.parser ??= this.backend.createParser(this.writer);
    this.unanswered += text.length;
    try {
      this.parser.write(text);
    } catch (error) {
      throw this.refusal(error);
    }
    this.measureLastName(text);
  }

  /** A parser reports a name only when it ends, so an endless one has to be seen from outside. */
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
      throw this.ending && this.text === "" ? truncated(this.writer.roots > 0) : this.refusal(error);
    }
    const { line, column } = this.here();
    this.position = { offset: this.position.offset + 1, line: line ?? 1, column: column ?? 1 };
    this.parser = this.expander = null;
  }

  private finish(): void {
    this.isDone = true;
    const { text, writer } = this;
    this.text = "";
    if (this.isBroken) throw badBytes();
    if (this.ending === "failed") return;
    this.endParser();
    const hasRoot = this.prolog ? !this.prolog.awaitsRoot(writer.roots) : writer.roots > 0;
    if (!hasRoot || writer.depth > 0 || text !== "" || this.cutCharacter.length > 0) throw truncated(hasRoot);
  }

  private refusal(error: unknown): XmlError {
    if (error instanceof XmlError) return error;
    const advice = this.prolog ? '; if the document is well-formed, use the backend "simd"' : "";
    const reason = messageOf(error).replace(/\.?\s*$/, "");
    return new XmlError("ERR_XML_MALFORMED", `The backend "${this.backend.name}" says: ${reason}${advice}`, {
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
