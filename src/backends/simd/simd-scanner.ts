import { withPosition, type XmlError } from "../../util/errors.js";
import { checkTextBytes, LONGEST_STRING, tooLongForAString } from "../../util/limits.js";
import { after, BEGINNING, moved, type Position } from "../../util/position.js";
import { toUtf8 } from "../../util/runtime/node.js";
import { decodeUtf8, decodeValid } from "../../util/utf8.js";
import { badBytes, truncated } from "../errors.js";
import { Amplification, MIN_MARKUP_COST } from "../prolog/amplification.js";
import { recoverable } from "../prolog/dialect.js";
import { JUNK_LOOK_AHEAD, junkIn, mayBeginNotice, UNDECIDED } from "../prolog/junk.js";
import { NEEDS_MORE, type Prolog } from "../prolog/prolog.js";
import { checkNesting, unbalancedEntity } from "../prolog/references.js";
import {
  isWorthRescanning,
  nameTableOf,
  type RestartableScanner,
  Scanner,
  type ScanSettings,
  type WholeElements,
} from "../scanner.js";
import { type CommentOrPI, instructionOf } from "../tape/comment-or-pi.js";
import { Tape } from "../tape/tape.js";
import type { Trace } from "../tape/trace.js";
import { errorOf } from "./errors.js";
import { type Host, Machine } from "./machine.js";
import * as status from "./status.js";

/** Small enough that a window's input, text and tape stay in the processor's cache. */
const WINDOW = 64 * 1024;
/** Scanned bytes that stay before the window, to look back at. */
const HISTORY = 256;
const NO_HISTORY = new Uint8Array(HISTORY);
/** An entity's longer text ends the tape, so that no window swells. */
const LONGEST_INLINE_ENTITY = 256;
const GREATER_THAN = 0x3e;
const RIGHT_BRACKET = 0x5d;
/** Outside any element, these errors may be caused by junk around the document. */
const MAY_BE_JUNK = [status.DOUBTFUL_ROOT, status.TEXT_OUTSIDE_ROOT, status.SECOND_ROOT, status.STRAY_END_TAG];

/** An entity with markup, while it is scanned. Its bytes lie in the input region after the document's. */
interface OpenEntity {
  readonly name: string;
  readonly position: Position;
  readonly floor: number;
  readonly end: number;
  at: number;
}

/** Feeds the Wasm scanner a window at a time, and handles for it whatever needs the DTD. */
export class SimdScanner extends Scanner implements Host {
  private readonly prolog: Prolog;
  private readonly machine: Machine;
  private readonly amplification: Amplification;
  private readonly entities: OpenEntity[] = [];
  /** The entity that the running scan has paused for. Copying it in could move the input under that scan. */
  private entered: { name: string; replacement: string; position: Position } | null = null;

  /** The input region holds the document up to `filled`, and is scanned up to `at`, which is at `position`. */
  private at = HISTORY;
  private filled = HISTORY;
  private position = BEGINNING;
  /** The length of the unfinished token that the last scan stopped at. */
  private held = 0;
  private status = status.MORE;
  /** Whether the last scan knew that no more input would come. */
  private isLast = false;
  /** The name of the last root. */
  private root: string | null = null;
  /** An incomplete tag is scanned again. Repairs and entities up to this offset have been counted already. */
  private reportedOffset = -1;
  /** The comments and processing instructions of the running scan, and the start of one that is cut. */
  private commentsAndPIs: CommentOrPI[] = [];
  private cutCommentOrPI = "";
  private readonly traces: Trace[] = [];

  constructor(settings: ScanSettings, prolog: Prolog) {
    super(settings);
    this.prolog = prolog;
    this.amplification = new Amplification(settings.limits);
    this.machine = Machine.acquire(this);
    const { depth, attributes, nameBytes, textBytes } = settings.limits;
    const fit = (limit: number) => Math.min(limit, 2 ** 30);
    this.machine.wasm.reset(
      +settings.recover,
      +settings.multiple,
      +settings.strictNamespaces,
      fit(depth),
      fit(attributes),
      fit(nameBytes),
      fit(textBytes),
    );
    this.machine.wasm.keepCommentsAndPIs(+settings.comments, +settings.instructions, +settings.keepsTraces);
    this.machine.putInput(NO_HISTORY, 0);
  }

  close(): void {
    this.machine.release();
  }

  override resume(position: Position, open: readonly string[]): void {
    // A stored position has another hidden class, which would slow all code that reads positions.
    this.position = moved(position, 0, 0, 0);
    this.root = open[0] ?? "";
    this.machine.restart(open, 1, this.free);
  }

  override goOnFrom(position: Position, open: readonly string[], before: Uint8Array): void {
    this.error = this.ending = this.entered = null;
    this.entities.length = this.held = 0;
    this.at = this.filled = HISTORY;
    this.status = status.MORE;
    this.isLast = false;
    this.root = open[0] ?? this.root ?? "";
    this.cutCommentOrPI = "";
    this.machine.wasm.leaveSection();
    this.machine.putInput(before, HISTORY - before.length);
    this.position = position;
    this.machine.restart(open, this.machine.wasm.roots() || 1, this.free);
  }

  override fork(position: Position, open: readonly string[]): RestartableScanner {
    const fork = new SimdScanner({ ...this.settings, multiple: true }, this.prolog);
    fork.resume(position, open);
    return fork;
  }

  override scannedTo(): Position {
    return this.position;
  }

  override bytesBefore(offset: number, length: number): Uint8Array {
    const end = this.at - (this.position.offset - offset);
    return this.machine.input(end - length, end);
  }

  read(wish?: WholeElements): Tape | null {
    while (true) {
      if (this.error) throw this.error;
      const entity = this.entities[this.entities.length - 1];
      if (this.status === status.PROLOG) this.readProlog();
      else if (MAY_BE_JUNK.includes(this.status)) this.readJunk();
      if (!entity && this.status === status.MORE && !this.refill()) break;
      const tape = entity ? this.scanEntity(entity) : this.scanDocument(wish);
      if (tape) return tape;
    }
    if (this.ending === "whole") this.checkEnd();
    return null;
  }

  /** Copies input in until a scan is worth trying. */
  private refill(): boolean {
    const { machine } = this;
    while (this.hasInput) {
      if (this.at > HISTORY) {
        machine.moveInput(this.at - HISTORY, this.filled, 0);
        this.filled -= this.at - HISTORY;
        this.at = HISTORY;
      }
      const window = this.takeInput(WINDOW);
      machine.putInput(window, this.filled);
      this.filled += window.length;
      const available = this.filled - this.at;
      if (this.held === 0 || this.isUrgent || available > LONGEST_STRING) return true;
      if (isWorthRescanning(this.held, available, window.includes(GREATER_THAN))) return true;
    }
    return this.ending !== null && this.filled > this.at && !this.isLast;
  }

  private scan(from: number, to: number, floor: number): number {
    const { machine } = this;
    // Not while a long tag is being tried again, whose names would only be entered anew.
    if (this.held < WINDOW && machine.names.isFull) machine.restart(machine.openNames, machine.wasm.roots(), this.free);
    this.commentsAndPIs = [];
    const { wasm } = machine;
    const wasInRoot = wasm.depth() > 0;
    const roots = wasm.roots();
    const code = wasm.scan(from, to, floor, +(floor > 0 || this.isLast), +this.prolog.isXml11);
    if (wasInRoot || wasm.roots() > roots) this.root = machine.names.written[wasm.openName(0)];
    return code;
  }

  /** Where the input region is unused, past the zeros that a scan writes after its end. */
  private get free(): number {
    return (this.entities[this.entities.length - 1]?.end ?? this.filled) + 32;
  }

  private scanDocument(wish: WholeElements | undefined): Tape | null {
    const { wasm } = this.machine;
    const origin = this.position;
    this.isLast = this.ending !== null && !this.hasInput;
    this.status = this.scan(this.at, this.filled, 0);
    if (!MAY_BE_JUNK.includes(this.status)) this.settle(this.status);
    if (wish && this.mayTakeBack(wish) && wasm.takeBack(wish.depth)) this.cutCommentOrPI = "";
    this.position = this.here();
    this.at += wasm.scannedBytes();
    this.held = this.filled - this.at;
    if (this.status === status.MORE && this.held > LONGEST_STRING)
      this.error = withPosition(tooLongForAString(), this.position);
    return this.finishTape(origin, false);
  }

  private mayTakeBack({ depth, mayWaitForInput }: WholeElements): boolean {
    if (depth === 0 || this.status !== status.MORE || this.isLast || this.isUrgent || this.settings.keepsTraces)
      return false;
    return this.hasInput || mayWaitForInput;
  }

  private scanEntity(entity: OpenEntity): Tape | null {
    const { wasm } = this.machine;
    const code = this.scan(entity.at, entity.end, entity.floor);
    this.settle(code);
    entity.at += wasm.scannedBytes();
    if (code === status.MORE) {
      this.entities.pop();
      const isBalanced = entity.at === entity.end && wasm.depth() === entity.floor && !wasm.inSection();
      if (!isBalanced) this.error = withPosition(unbalancedEntity(entity.name), entity.position);
    }
    return this.finishTape(entity.position, true);
  }

  /** Records the error, if the scan stopped at one. */
  private settle(code: number): void {
    if (code > status.REJECTED || code === status.UNDEFINED_ENTITY) this.error = this.errorHere(code);
    else checkTextBytes(this.settings.limits, this.cutCommentOrPI.length, this.position);
  }

  private finishTape(origin: Position, isEntity: boolean): Tape | null {
    const { machine } = this;
    if (this.entered) {
      const { name, replacement, position } = this.entered;
      const bytes = toUtf8(replacement);
      const at = this.free;
      machine.putInput(bytes, at);
      this.entities.push({ name, position, floor: machine.wasm.depth(), at, end: at + bytes.length });
      this.entered = null;
    }
    if (machine.wasm.tapeLength() === 0 && machine.wasm.textLength() === 0 && this.traces.length === 0) return null;
    const tape = new Tape(
      machine.words(),
      machine.text(),
      nameTableOf(machine.names, this.prolog.dtd, this.settings, origin, isEntity, this.commentsAndPIs),
    );
    tape.machine = machine;
    if (this.traces.length > 0) tape.traces = this.traces.splice(0);
    return tape;
  }

  /** The position that the running or just ended scan has reached. */
  private here(): Position {
    const { wasm } = this.machine;
    return (
      this.entities[0]?.position ??
      moved(this.position, wasm.scannedBytes(), wasm.scannedLines(), wasm.scannedColumns())
    );
  }

  private errorHere(code: number): XmlError {
    const { machine } = this;
    const entity = this.entities[this.entities.length - 1];
    const from = (entity?.at ?? this.at) + machine.wasm.scannedBytes();
    const ahead = decodeUtf8(machine.input(from, Math.min(from + 100, entity?.end ?? this.filled)));
    const depth = machine.wasm.depth();
    const open = depth > 0 ? machine.names.written[machine.wasm.openName(depth - 1)] : "";
    const error = errorOf(code, ahead, open, this.settings.limits);
    const position = this.here();
    const endsNotice =
      code === status.RESERVED_TARGET &&
      ahead.startsWith("<?xml") &&
      position.offset < JUNK_LOOK_AHEAD &&
      this.isInNotice;
    return withPosition(endsNotice ? recoverable(error, "drops what is before it") : error, position);
  }

  /** Whether the open elements may be HTML that was printed before the document. */
  private get isInNotice(): boolean {
    const { machine, settings } = this;
    return !settings.recover && machine.wasm.depth() > 0 && machine.openNames.every(mayBeginNotice);
  }

  private isNews(position: Position): boolean {
    if (this.entities.length > 0) return true;
    const isNews = position.offset > this.reportedOffset;
    if (isNews) this.reportedOffset = position.offset;
    return isNews;
  }

  repaired(error: number): void {
    if (this.isNews(this.here())) this.repairs.push(this.errorHere(error));
  }

  commentOrPI(from: number, isComment: boolean, isWhole: boolean): number {
    const window = this.machine.text();
    const text = this.cutCommentOrPI + window.slice(from, window.length);
    this.cutCommentOrPI = isWhole ? "" : text;
    return isWhole ? this.commentsAndPIs.push(isComment ? { target: null, text } : instructionOf(text)) - 1 : -1;
  }

  trace(closer: number): void {
    this.addTrace(closer === RIGHT_BRACKET ? "cdata" : closer ? "commentOrPI" : "space", "");
  }

  private addTrace(kind: Trace["kind"], name: string): void {
    this.traces.push({ at: this.machine.wasm.tapeLength(), kind, name });
  }

  expand(name: string, inAttribute: boolean): number {
    const { dtd } = this.prolog;
    const position = this.here();
    try {
      if (!dtd?.defines(name)) return status.UNDEFINED_ENTITY;
      const text = inAttribute ? dtd.attributeText(name) : dtd.contentText(name);
      const cost = text?.length ?? Math.max(dtd.replacementOf(name).length, MIN_MARKUP_COST);
      if (this.isNews(position)) this.amplification.charge(cost, position.offset);
      if (this.settings.keepsTraces) this.addTrace(inAttribute ? "value" : "entity", name);
      if (text === null) return this.enter(name, dtd.replacementOf(name), position);
      if (this.machine.wasm.textLength() + text.length > LONGEST_STRING) throw tooLongForAString();
      this.machine.appendText(text);
      return inAttribute || text.length <= LONGEST_INLINE_ENTITY ? status.OK : status.PAUSED;
    } catch (error) {
      this.error = withPosition(error, position);
      return status.REJECTED;
    }
  }

  /** Makes the entity the next thing to be scanned. */
  private enter(name: string, replacement: string, position: Position): number {
    checkNesting(
      name,
      this.entities.map((entity) => entity.name),
    );
    this.entered = { name, replacement, position };
    return status.PAUSED;
  }

  /** Returns the prolog reader more and more of the input, since a declaration is short and a DOCTYPE may not be. */
  private readProlog(): void {
    const { machine, prolog } = this;
    if (machine.wasm.hasMisc()) prolog.noteMisc();
    for (let size = 128; ; size *= 8) {
      const { text, isBroken } = decodeValid(machine.input(this.at, Math.min(this.at + size, this.filled)));
      const roots = machine.wasm.roots();
      if (text[0] === "\ufeff" && !prolog.allowsByteOrderMark(this.position.offset, roots)) {
        this.status = status.TEXT_OUTSIDE_ROOT;
        this.readJunk();
        return;
      }
      const { isXml11 } = prolog;
      const length = prolog.read(
        text,
        this.position,
        roots,
        this.isLast && this.ending === "whole" && size >= this.held,
      );
      if (length !== NEEDS_MORE) {
        this.repairs.push(...prolog.repairs.splice(0));
        const position = after(this.position, text.slice(0, length), isXml11);
        this.at += position.offset - this.position.offset;
        this.position = position;
        this.status = status.OK;
        return;
      }
      if (isBroken) throw withPosition(badBytes(false), after(this.position, text));
      if (size >= this.held) break;
    }
    this.status = status.MORE;
    if (this.held > WINDOW) checkTextBytes(this.settings.limits, this.held, this.position);
  }

  /** Drops or rejects the junk that comes next. If it is not junk, the scanner gets it. */
  private readJunk(): void {
    const { machine, settings, status: code, position } = this;
    const bytes = machine.input(this.at, this.filled);
    const junk = junkIn(bytes, this.isLast, { root: this.root, multiple: settings.multiple });
    this.status = junk === UNDECIDED ? status.MORE : status.OK;
    if (junk === UNDECIDED) return;
    if (junk) {
      if (!settings.recover || !junk.isDroppable) throw withPosition(junk.error, position);
      this.repairs.push(withPosition(junk.error, position));
      this.position = { ...after(position, junk.text, this.prolog.isXml11), offset: position.offset + junk.bytes };
      this.at += junk.bytes;
    } else if (code === status.DOUBTFUL_ROOT) machine.wasm.admitRoot();
    else throw withPosition(errorOf(code, decodeUtf8(bytes.subarray(0, 100)), "", settings.limits), position);
  }

  private checkEnd(): void {
    const { wasm } = this.machine;
    const hasRoot = !this.prolog.awaitsRoot(wasm.roots());
    if (!hasRoot || wasm.depth() > 0 || wasm.inSection() || this.held > 0)
      throw withPosition(truncated(hasRoot), this.position);
  }
}
