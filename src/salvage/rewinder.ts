// Going back to the start of a record that has a fault, and on from its end.

import { Scanner } from "../backends/scanner.js";
import { malformed, placed, quoted, XmlError } from "../base/errors.js";
import { MIB, overLimit } from "../base/limits.js";
import { BEGINNING, type Position } from "../base/position.js";
import type { Frame } from "../match/frame.js";
import { type Matcher, placeOf } from "../match/matcher.js";
import type { Pump } from "../pump/pump.js";
import type { Tape } from "../tape/tape.js";
import { type Builder, NO_TAPE } from "../tree/builder.js";
import { CODES_OF_DAMAGE, isRecord, outermostRecord } from "./damage.js";
import { endsInSection } from "./extent.js";
import { type Broken, Locator, NEARBY, namesDownTo, startOf, UNKNOWN } from "./locator.js";
import { RecentInput } from "./recent-input.js";

/** A record this long, with others of its name inside, has lost its end tag, unless such records were seen before. */
const SUSPICIOUS_BYTES = 16 * MIB;

const neverEnds = ({ node }: Frame<unknown>): XmlError =>
  placeOf(node, malformed(`The record ${quoted(node.name)} does not end before the next begins`));

/** One document's scanner, with a copy of its recent input. After a fault it gives no tape until the record's end is found. */
export class Rewinder extends Scanner {
  /** What is still to be reported. */
  found: [XmlError, Uint8Array] | null = null;
  private readonly inner: Scanner;
  private readonly matcher: Matcher<unknown>;
  private readonly builder: Builder;
  private input = new RecentInput(BEGINNING);
  private locator = new Locator(this.input);
  private damage: XmlError | null = null;
  /** The input must reach this far before the damage, or the open record, is looked at again. */
  private retryAt = 0;
  /** Whether an end tag has been missing. The next is then looked for at once. */
  private isWary = false;
  /** Events inside an open record, which must not come twice if that turns out to be broken. */
  private readonly reported = new Set<string>();
  private reportedUpTo = 0;
  private rereadsUpTo = -1;

  constructor(inner: Scanner, matcher: Matcher<unknown>, { builder, settings }: Pump) {
    super(settings);
    this.inner = inner;
    this.matcher = matcher;
    this.builder = builder;
  }

  override write(chunk: Uint8Array): void {
    this.input.add(chunk);
    this.inner.write(chunk);
  }

  override end(isWhole: boolean): void {
    super.end(isWhole);
    this.inner.end(isWhole);
  }

  override resume(...place: Parameters<NonNullable<Scanner["resume"]>>): void {
    this.input = new RecentInput(place[0]);
    this.locator = new Locator(this.input);
    this.locator.passed(this.matcher.frame, place[0].offset);
    this.inner.resume?.(...place);
  }

  override bytesBefore(offset: number, length: number): Uint8Array {
    return this.inner.bytesBefore?.(offset, length) as Uint8Array;
  }

  close(): void {
    this.inner.close();
  }

  read(): Tape | null {
    try {
      if (!this.damage) {
        const record = outermostRecord(this.matcher.frame);
        this.input.forgetBefore(Math.min(record ? startOf(record) : Infinity, this.builder.offset - NEARBY));
        if (record) this.checkOpen(record);
        return this.scan();
      }
    } catch (error) {
      this.suffer(placed(error, { path: this.builder.path }));
    }
    return this.ending || this.input.end >= this.retryAt ? this.passDamage(this.damage as XmlError) : null;
  }

  private scan(): Tape | null {
    const { inner, input } = this;
    try {
      const tape = inner.read();
      if (tape?.legend.origin && !tape.legend.isEntity) input.note(tape.legend.origin);
      // An unclosed comment makes no tape, so nothing else sees how long it grows.
      const { limits } = this.settings;
      if (!tape && input.end - input.start > limits.recordBytes + 4 * NEARBY) throw overLimit(limits, "recordBytes");
      return tape;
    } finally {
      for (const repair of inner.repairs.splice(0)) this.repairs.push(repair);
    }
  }

  /** Without its end tag, a record would take in all that follow it. */
  private checkOpen(record: Frame<unknown>): void {
    const { locator, builder } = this;
    const length = builder.offset - startOf(record);
    const least = this.isWary ? 0 : locator.hasSeenRecord && !locator.nests ? SUSPICIOUS_BYTES : Infinity;
    if (length <= least || builder.offset < this.retryAt) return;
    this.retryAt = builder.offset + length;
    const broken = locator.brokenOf(record);
    const extent = broken && locator.extentOf(broken, false);
    if (extent?.end === "next" && extent.length < length) throw neverEnds(record);
  }

  /** Stops reading, to see whether the error is that of a broken record. */
  suffer(error: unknown): void {
    if (!(error instanceof XmlError)) throw error;
    this.damage = error;
    this.retryAt = 0;
    this.builder.unload();
  }

  private passDamage(error: XmlError): Tape | null {
    const { locator, matcher, input } = this;
    const isAll = this.ending !== null;
    const isDamage = CODES_OF_DAMAGE.includes(error.code);
    const record = outermostRecord(matcher.frame);
    const broken = record
      ? locator.brokenOf(record)
      : isDamage && error.offset !== null && locator.unopened(matcher.frame, this.builder, error.offset, isAll);
    if (!broken) throw error;
    const extent = broken === UNKNOWN ? null : locator.extentOf(broken, isAll);
    if (broken === UNKNOWN || !extent) {
      const length = input.end - (broken === UNKNOWN ? (error.offset as number) : broken.from);
      if (isAll || length > this.settings.limits.recordBytes + 4 * NEARBY) throw error;
      this.retryAt = input.end + (length < NEARBY / 16 ? 1 : length);
      return null;
    }
    const end = broken.from + extent.length;
    if (isDamage) this.pass(broken, end, end < (error.offset ?? 0) && record ? neverEnds(record) : error);
    // The input seems cut, or passes a limit, when the scanner has read on past the record's end.
    else if (
      record &&
      (extent.end === "next" ? end <= this.builder.offset || isAll : endsInSection(input.text(broken.from, end)))
    )
      this.pass(broken, end, neverEnds(record));
    else throw error;
    this.isWary ||= extent.end === "next" && !locator.nests;
    return NO_TAPE;
  }

  private pass({ home, from }: Broken, end: number, error: XmlError): void {
    const { input, inner } = this;
    if (end <= from) throw error;
    const position: Position = input.positionAt(end);
    this.found = [error, input.slice(from, end).slice()];
    this.damage = null;
    this.retryAt = 0;
    this.rereadsUpTo = this.reportedUpTo;
    this.locator.passed(home, end);
    this.matcher.backTo(home);
    this.builder.offset = end;
    input.note(position);
    inner.goOnFrom?.(position, namesDownTo(home), input.before(end));
    inner.write(input.slice(end, input.end));
    if (this.ending) inner.end(this.ending === "whole");
  }

  /** Whether the caller is to hear this event. `stopsAt` is an offset at which a record is known to end. */
  admits(event: "start" | "end", frame: Frame<unknown>, stopsAt: number): boolean {
    const { offset } = this.builder;
    const outer = outermostRecord(frame.parent);
    if (outer && offset > stopsAt) throw neverEnds(outer);
    if (event === "end" && isRecord(frame) && !this.locator.isSound(frame, offset, !outer)) {
      this.matcher.reopen(frame);
      throw neverEnds(frame);
    }
    // It may be out of place only since the outer record has lost its end tag. If not, that is refused with it inside.
    if (outer && frame.invalid) return false;
    const isNews = offset > this.rereadsUpTo || !this.reported.has(event + offset);
    if (outer) {
      this.reported.add(event + offset);
      this.reportedUpTo = Math.max(this.reportedUpTo, offset);
    } else if (offset > this.reportedUpTo && this.reported.size > 0) this.reported.clear();
    return isNews;
  }
}
