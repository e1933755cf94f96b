// Error recovery for `onBroken`, in the manner of a parser's panic mode: at an error, give up the record that holds it,
// find where that record ends, and start the scanner again from there.
//
//   <r><a>1</a><a>2&</a><a>3</a></r>     gives 1, the bytes `<a>2&</a>`, and 3
//
// It keeps to four rules. Well-formed input is untouched. The outcome depends only on the input and on what a
// checkpoint stores. Nothing from inside a broken record is handed out. A passed limit ends the job.
//
// For the third, a record is verified before anything inside it is handed out: a second scanner reads ahead to its end.

import { type RestartableScanner, Scanner, type WholeElements } from "../../backends/scanner.js";
import { END, KIND_MASK, START } from "../../backends/tape/layout.js";
import type { Tape } from "../../backends/tape/tape.js";
import { NO_TAPE } from "../../tree/builder.js";
import { malformed, quoted, withPosition, XmlError } from "../../util/errors.js";
import { overLimit } from "../../util/limits.js";
import { BEGINNING, type Position } from "../../util/position.js";
import type { Frame } from "../match/frame.js";
import { type Event, errorAt, type Matcher } from "../match/matcher.js";
import type { Pump } from "../pump/pump.js";
import { type Broken, Locator, namesDownTo, type PartEnd, startOf, type Waiting } from "./locator.js";
import { RecentInput } from "./recent-input.js";
import { isRecoverable, NEARBY, outermostRecord, type RecoverableError } from "./recoverable.js";
import { LESS } from "./tags.js";

/** A scanner gets little at first, so that the work that the next error wastes stays in proportion. */
const FIRST_PIECE = 256;
const LARGEST_PIECE = 64 * 1024;
/** A longer record is verified before more of it is built: without its end tag, it would take in all that follow. */
const LONG_RECORD = 2 * LARGEST_PIECE;

/** What recovery must know of a reading that begins or ends at a checkpoint. */
export interface Bounds {
  partEnd(): PartEnd;
  /** Whether records are being counted off up to a checkpoint that was taken inside a record. */
  isCatchingUp(): boolean;
}

const NO_BOUNDS: Bounds = {
  partEnd: () => ({ offset: Number.POSITIVE_INFINITY, ancestors: [] }),
  isCatchingUp: () => false,
};

interface Found extends Broken {
  readonly error: XmlError;
}

/** Follows the open elements of a record through one tape. Gives the offset of the record's end, if it is there. */
function followTape(tape: Tape, open: string[]): number | null {
  for (let at = 0; at < tape.length; at = tape.next(at)) {
    const kind = tape.words[at] & KIND_MASK;
    if (kind === START && tape.endOf(at) !== 0) at = tape.endOf(at);
    else if (kind === START) open.push(tape.nameAt(at));
    else if (kind === END) open.pop();
    if (tape.words[at] === END && open.length === 0) return tape.offsetAt(at);
  }
  return null;
}

/** Wraps one document's scanner to keep a copy of its recent input, and wraps the matcher's `next` to catch errors. */
export class Recovery extends Scanner {
  /** The record of the last "broken" event. */
  broken: [XmlError, Uint8Array] | null = null;
  /** All from this offset on has turned out to be part of that record. */
  brokenFrom = 0;
  private readonly inner: RestartableScanner;
  private readonly matcher: Matcher<unknown>;
  private readonly pump: Pump;
  private readonly bounds: Bounds;
  private input!: RecentInput;
  private locator!: Locator;
  /** How much of the input the scanner has been given, and how much it gets next. */
  private fed = 0;
  private piece = LARGEST_PIECE;
  /** The search that reading waits for, and the event that follows if it finds nothing broken. */
  private search: Waiting<Found | null> | null = null;
  private heldEvent: Event = null;
  /** Where the scanner is to start again. */
  private restartAt: Position | null = null;
  /** The records that begin before this offset are sound. */
  private verifiedTo = 0;
  /** The records that end up to this offset were handed out before the checkpoint. */
  private handedTo = 0;
  /** A validation error outside the records. It may be about one that has lost its start tag. */
  private stray: { error: XmlError; offset: number } | null = null;

  constructor(inner: Scanner, matcher: Matcher<unknown>, pump: Pump, bounds = NO_BOUNDS) {
    super(pump.settings);
    this.inner = inner as RestartableScanner;
    this.matcher = matcher;
    this.pump = pump;
    this.bounds = bounds;
    this.begin(BEGINNING);
  }

  noteStray(error: XmlError, offset: number): void {
    this.stray ??= { error, offset };
  }

  private begin(position: Position): void {
    this.input?.close();
    this.input = new RecentInput(position);
    this.locator = new Locator(this.input, this.settings.limits, this.bounds.partEnd());
    this.fed = position.offset;
  }

  override resume(...state: Parameters<RestartableScanner["resume"]>): void {
    this.begin(state[0]);
    this.matcher.frame.settledTo = state[0].offset;
    this.inner.resume(...state);
  }

  override write(chunk: Uint8Array): void {
    this.input.add(chunk);
  }

  override end(isWhole: boolean): void {
    super.end(isWhole);
    this.locator.isComplete = isWhole;
  }

  override bytesBefore(offset: number, length: number): Uint8Array {
    return this.inner.bytesBefore(offset, length);
  }

  close(): void {
    this.search?.return(null);
    this.input.close();
    this.inner.close();
  }

  /** The most input that it has had to read ahead to find a record's end. */
  get farthestLookahead(): number {
    return this.locator.farthest;
  }

  read(wish?: WholeElements): Tape | null {
    if (this.search) return null;
    try {
      return this.scan(wish);
    } catch (error) {
      this.search = this.locate(withPosition(error, { path: this.pump.builder.path }));
      return NO_TAPE;
    } finally {
      for (const repair of this.inner.repairs.splice(0)) this.repairs.push(repair);
    }
  }

  private scan(wish: WholeElements | undefined): Tape | null {
    const { inner, input, matcher, restartAt } = this;
    if (restartAt) inner.goOnFrom(restartAt, namesDownTo(matcher.frame), input.before(restartAt.offset));
    this.restartAt = null;
    const record = outermostRecord(matcher.frame);
    const keptFrom = record && startOf(record) >= this.verifiedTo ? startOf(record) : Number.POSITIVE_INFINITY;
    input.forgetBefore(Math.min(keptFrom, inner.scannedTo().offset - NEARBY));
    for (let isAtOpener = false, hasEnded = false; ; ) {
      input.note(inner.scannedTo());
      const tape = inner.read(wish);
      // A repeated opener ends a tape, so that the record around it is still open, and gets verified.
      if (tape || isAtOpener) return tape ?? NO_TAPE;
      if (this.fed < input.end) {
        const opener = input.repeatedOpeners.firstAfter(this.fed);
        const bytes = input.slice(this.fed, Math.min(this.fed + this.piece, opener));
        this.fed += bytes.length;
        this.piece = Math.min(this.piece * 2, LARGEST_PIECE);
        isAtOpener = this.fed === opener;
        inner.write(bytes, isAtOpener);
      } else if (this.ending && !hasEnded) {
        inner.end(this.ending === "whole");
        hasEnded = true;
      } else if (hasEnded && this.stray) throw this.stray.error;
      else return null;
    }
  }

  /** The matcher's next event, or "broken". Null at the tape's end, or when more input must come. */
  next(): Event | "broken" {
    while (true) {
      if (this.search) {
        const { done, value: found } = this.search.next();
        if (!done) return null;
        const event = this.heldEvent;
        this.search = this.heldEvent = null;
        return found ? this.pass(found) : event;
      }
      try {
        const event = this.matcher.next();
        const { offset } = this.pump.builder;
        if (this.stray && (event || offset > this.stray.offset + NEARBY)) throw this.stray.error;
        if (event && offset <= this.handedTo && this.handedTo > 0) continue;
        const record = this.matcher.frame.stores ? this.doubtfulRecord(event) : null;
        if (!record) return event;
        this.search = this.verify(record);
        this.heldEvent = event;
      } catch (error) {
        this.search = this.locate(error);
      }
    }
  }

  /** Whether a record that ends now is sure to be handed out, and not held back with a broken one around it. */
  get isCertain(): boolean {
    return !this.stray && (!this.matcher.frame.stores || this.pump.builder.offset <= this.verifiedTo);
  }

  /** The open record, if it must be verified before this event, or before the next tape. */
  private doubtfulRecord(event: Event): Frame<unknown> | null {
    const { builder } = this.pump;
    if (builder.offset < this.verifiedTo) return null;
    const record = outermostRecord(this.matcher.frame);
    if (!record) return null;
    const from = startOf(record);
    if (record.endAt !== 0 && !builder.tape.nameTable.isEntity) this.verifiedTo = builder.tape.offsetAt(record.endAt);
    if (from < this.verifiedTo || !this.isInInput(from)) return null;
    if (this.bounds.isCatchingUp()) {
      if (event) this.handedTo = builder.offset;
      return null;
    }
    if (!event && this.input.repeatedOpeners.firstAfter(from) <= this.fed) return record;
    if (!record.mayBeRecord) return null;
    const { to, isLast } = this.locator.availableFrom(from);
    const isLong = this.fed - from > LONG_RECORD || (isLast && this.fed >= to);
    return event || isLong || this.locator.unclosed.has(from) ? record : null;
  }

  /** An element from an entity has the offset of the reference. */
  private isInInput(start: number): boolean {
    return this.input.slice(start, start + 1)[0] === LESS;
  }

  /** Reads ahead to the record's end with another scanner. */
  private *verify(record: Frame<unknown>): Waiting<Found | null> {
    const { input, locator } = this;
    const { limits } = this.settings;
    const home = record.parent as Frame<unknown>;
    const from = startOf(record);
    const knownEnd = locator.unclosed.get(from) ?? Number.POSITIVE_INFINITY;
    if (knownEnd <= this.pump.builder.offset) return this.found(record, knownEnd, null);
    const scanner = this.inner.fork(record.node.position as Position, namesDownTo(home));
    const open: string[] = [];
    try {
      for (let fed = from, size = FIRST_PIECE, checked = 0; ; size = Math.min(size * 2, LARGEST_PIECE)) {
        let { to, isLast } = locator.availableFrom(from);
        for (; fed === to && !isLast; { to, isLast } = locator.availableFrom(from)) yield;
        if (fed === to) scanner.end(true);
        else scanner.write(input.slice(fed, Math.min(fed + size, to)));
        fed = Math.min(fed + size, to);
        let end: number | null = null;
        for (let tape = scanner.read(); tape; tape = end === null ? scanner.read() : null) end = followTape(tape, open);
        scanner.repairs.length = 0;

        const reached = end ?? scanner.scannedTo().offset;
        let trueEnd: number | null = end === null && knownEnd <= reached ? knownEnd : null;
        if (input.repeatedOpeners.firstAfter(from) <= reached && (end !== null || reached - from >= 2 * checked)) {
          trueEnd ??= locator.endBefore(home, from, reached);
          checked = reached - from;
        }
        if (trueEnd !== null && trueEnd !== end) return this.found(record, trueEnd, null);
        if (reached - from > limits.recordBytes && record.mayBeRecord)
          throw errorAt(record.node, overLimit(limits, "recordBytes"));
        if (end === null) continue;
        this.verifiedTo = end;
        return null;
      }
    } catch (error) {
      const path = `${home.parent ? home.node.path : ""}${open.map((name) => `/${name}`).join("")}`;
      return yield* this.locateIn(record, withPosition(error, { path }), scanner.scannedTo().offset);
    } finally {
      scanner.close();
    }
  }

  /** The broken record that an error is due to. It throws the error if there is none. */
  private *locate(error: unknown): Waiting<Found> {
    const { frame } = this.matcher;
    const { builder } = this.pump;
    const record = outermostRecord(frame);
    const reached = builder.at < builder.tape.length ? builder.offset : this.inner.scannedTo().offset;
    if (record && !this.stray) return yield* this.locateIn(record, error, reached);
    const isInnermost = !builder.isSkipping;
    const broken =
      !record && isRecoverable(error)
        ? yield* this.locator.unopened(frame, isInnermost, builder.offset, error.offset)
        : null;
    if (this.stray && this.stray.offset < (broken?.mistakenFrom ?? Number.POSITIVE_INFINITY)) throw this.stray.error;
    if (!broken) throw error;
    this.stray = null;
    return { ...broken, error: error as XmlError };
  }

  /** `reached` is how far the input had been read. Past the record's true end, a limit or a cut is not due to it. */
  private *locateIn(record: Frame<unknown>, error: unknown, reached: number): Waiting<Found> {
    const from = startOf(record);
    const code = error instanceof XmlError ? error.code : null;
    const mayBeBroken = isRecoverable(error) || code === "ERR_XML_LIMIT" || code === "ERR_XML_TRUNCATED";
    if (!mayBeBroken || from < this.verifiedTo || !this.isInInput(from)) throw error;
    const end = yield* this.locator.endOf(record.parent as Frame<unknown>, from);
    if (end === null) throw error;
    if (isRecoverable(error)) return this.found(record, end, error);
    // A root that never ends is cut, unless another may follow it, and does.
    const isCutRoot = !record.parent?.parent && this.locator.unclosed.has(from);
    if (end > reached || (isCutRoot && (!this.settings.multiple || end === this.input.end))) throw error;
    return this.found(record, end, null);
  }

  /** An error past the record's end is only a consequence, and where it shows depends on how far the scanner got. */
  private found(record: Frame<unknown>, to: number, cause: RecoverableError | null): Found {
    const from = startOf(record);
    const isOwn = cause && (this.locator.unclosed.has(from) ? cause.offset < to : cause.offset <= to);
    const reason = `The record ${quoted(record.node.name)} does not end before the next begins`;
    const error = isOwn ? cause : errorAt(record.node, malformed(reason));
    return { home: record.parent as Frame<unknown>, from, to, error };
  }

  private pass({ home, from, to, mistakenFrom, error }: Found): "broken" {
    const { input, matcher, pump } = this;
    const { limits } = this.settings;
    if (to - from > limits.recordBytes)
      throw withPosition(overLimit(limits, "recordBytes"), input.positionAt(from, pump.isXml11));
    this.broken = [error, new Uint8Array(input.slice(from, to))];
    this.brokenFrom = mistakenFrom ?? from;
    this.restartAt = input.positionAt(to, pump.isXml11);
    input.note(this.restartAt);
    matcher.backTo(home, to, mistakenFrom !== undefined);
    this.fed = to;
    this.piece = FIRST_PIECE;
    return "broken";
  }
}
