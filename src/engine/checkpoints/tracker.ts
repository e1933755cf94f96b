// Checkpoints: where a stream is, as JSON from which another process can go on.
//
// After a record has ended, all that reading on depends on is the byte offset, the open ancestors with their pattern
// state and kept children, the DTD, and the validator's state. In
//
//   <shop day="1"><item/>|<item/></shop>
//
// a checkpoint at the bar holds offset 21 and one open element, `shop` with its attribute. To resume, the pump seeks to
// that offset, the matcher reopens `shop`, and the scanner is told that `shop` is open. While reading, the tracker only
// remembers the last record's frame. It works out the JSON when that is asked for.

import type { Dtd } from "../../backends/prolog/dtd.js";
import { requireSimd } from "../../backends/registry.js";
import type { Tape } from "../../backends/tape/tape.js";
import type { Snapshot } from "../../backends/tape/validation.js";
import { badCheckpoint, digestOf, Identity, otherFile } from "../../input/identity.js";
import type { DocumentPosition } from "../../input/source.js";
import { type Counts, stepsFrom } from "../../selector/pattern.js";
import { NO_TAPE } from "../../tree/builder.js";
import { hinted, option } from "../../util/hints.js";
import { BEGINNING, type Position } from "../../util/position.js";
import { NO_BYTES } from "../../util/utf8.js";
import { Frame } from "../match/frame.js";
import type { Matcher } from "../match/matcher.js";
import type { AsyncPump } from "../pump/async-pump.js";
import { type Checkpoint, offsetOf, sealed } from "./format.js";
import { savedDtd } from "./saved.js";
import { restoreFrames, savedFrames } from "./saved-frames.js";
import { checkSchema } from "./validation.js";

const TAIL_BYTES = 256;

/**
 * A position where reading could resume: just after a record that is not inside another record or an entity. It only
 * holds references, and a checkpoint is worked out from it when one is asked for.
 */
interface Boundary {
  readonly position: Position;
  readonly document: DocumentPosition | null;
  readonly identity: Identity;
  /** Null where this reading began. */
  readonly record: Frame<unknown> | null;
  /** For the record's parent and on up, if the pattern counts positions. */
  readonly counts: (Counts | null)[] | null;
  readonly dtd: Dtd | null;
  readonly isXml11: boolean;
  readonly validation?: Snapshot;
  /** The bytes just before it, copied before the scanner forgets them. */
  tail: Uint8Array | null;
}

/** The position after a record: a boundary, and the number of records since. */
export interface Bookmark {
  readonly boundary: Boundary;
  readonly skip: number;
  /** The broken records between the boundary and that record. */
  readonly broken?: number | undefined;
}

/** The records that are wanted, and where reading begins: at `from`, or if that is not possible, at the beginning. */
export interface Range {
  readonly start: Checkpoint | null;
  readonly from: Checkpoint | null;
  readonly to: Checkpoint | null;
}

/** What decides the records, and the ids of the needs that are met. */
export interface Query {
  readonly query: string;
  readonly needs: readonly string[];
}

function bookmarkAt(checkpoint: Checkpoint | null, skip: number, { documentPosition, input }: AsyncPump): Bookmark {
  const position = checkpoint?.position ?? BEGINNING;
  const document = checkpoint?.document ?? documentPosition;
  const identity = documentPosition ? new Identity() : input.identity;
  return {
    boundary: { position, document, identity, record: null, counts: null, dtd: null, isXml11: false, tail: NO_BYTES },
    skip,
  };
}

/** Follows a stream's records, to start after one, stop after one, and say where it is. */
export class Tracker<Handler> {
  /** Reading ends at the first boundary that is at or past this offset. */
  until = Number.POSITIVE_INFINITY;
  readonly countsPositions: boolean;
  /** The last record that the matcher found, and the last that the caller got. A frame becomes a bookmark on demand. */
  private lastMet: Bookmark | Frame<Handler>;
  private lastHanded: Bookmark | Frame<Handler>;
  /** The tape on which the last record ended. */
  private tape: Tape = NO_TAPE;
  /** The broken records since the last boundary. */
  private broken = 0;
  private readonly pump: AsyncPump;
  private readonly query: Query;
  private readonly from: Checkpoint | null;
  private readonly to: Checkpoint | null;
  /** `from`, if there are records to pass over before it. */
  private readonly distantFrom: Checkpoint | null;
  private readonly startOffset: number;
  /** Whether bookmarks must be made at once, since reading on changes the counts or validator's state that they hold. */
  private readonly isEager: boolean;

  constructor(pump: AsyncPump, matcher: Matcher<Handler>, query: Query, { start, from, to }: Range) {
    this.pump = pump;
    this.query = query;
    this.from = from;
    this.to = to;
    this.distantFrom = start === from && from?.skip === 0 ? null : from;
    this.startOffset = start ? offsetOf(start) : 0;
    this.countsPositions = matcher.frame.active.flatMap(stepsFrom).some((step) => step.countsPositions);
    this.isEager = this.countsPositions || pump.settings.schema !== null;
    this.lastMet = bookmarkAt(start, 0, pump);
    this.lastHanded = { ...bookmarkAt(from, from?.skip ?? 0, pump), broken: from?.broken };
    if (from || to) requireSimd(pump.settings.backend, "A checkpoint");
    if (to && (offsetOf(to) - offsetOf(this.handed.boundary) || to.skip - this.handed.skip) < 0)
      throw badCheckpoint(hinted`${option("to")} comes before ${option("from")}`);
    if (start) checkSchema(start, pump.settings);
    if (start) restoreFrames(start.frames, matcher);
  }

  /** Must be called before the scanner forgets the input of the last tape. */
  sealAll(): void {
    this.seal(this.met);
    this.seal(this.handed);
  }

  get met(): Bookmark {
    const { lastMet } = this;
    if (!(lastMet instanceof Frame)) return lastMet;
    this.lastMet = this.bookmarkAfter(lastMet);
    if (this.lastHanded === lastMet) this.lastHanded = this.lastMet;
    return this.lastMet;
  }

  get handed(): Bookmark {
    if (this.lastHanded === this.lastMet) return this.met;
    if (this.lastHanded instanceof Frame) this.lastHanded = this.bookmarkAfter(this.lastHanded);
    return this.lastHanded;
  }

  /** The frame of the last record, if that was handed out, no bookmark holds it, and reading is to go on. */
  get unmarked(): unknown {
    return this.lastHanded === this.lastMet && this.pump.builder.offset < this.until ? this.lastMet : null;
  }

  /** The last record that was met counts as handed out. */
  handOut(): void {
    this.lastHanded = this.lastMet;
  }

  private bookmarkAfter(record: Frame<Handler>): Bookmark {
    const { dtd, isXml11, documentPosition: document, input } = this.pump;
    const position = this.tape.positionAt(record.endAt) as Position;
    const counts = this.countsPositions ? countsAbove(record) : null;
    const validation = this.pump.builder.validation?.snapshot();
    return {
      boundary: { position, document, identity: input.identity, record, counts, dtd, isXml11, validation, tail: null },
      skip: 0,
    };
  }

  /** Notes a record that has just ended. Gives false for one that was handed out before the checkpoint. */
  meet(record: Frame<Handler>): boolean {
    const { distantFrom: from, to } = this;
    const { tape } = this.pump.builder;
    const endsAtBoundary = !record.parent?.isWhole && tape.nameTable.origin !== null && !tape.nameTable.isEntity;
    const last = endsAtBoundary && !from && !to && !this.isEager ? null : this.met;
    this.tape = tape;
    if (endsAtBoundary) this.broken = 0;
    this.lastMet =
      endsAtBoundary || !last ? record : { boundary: last.boundary, skip: last.skip + 1, broken: this.broken };
    if (!last) return true;
    const offset = offsetOf(this.met.boundary);
    if (to && offset > offsetOf(to)) throw otherFile(hinted`no record ends where ${option("to")} is`);
    if (!from) return true;
    if (offsetOf(last.boundary) < offsetOf(from) && offset > offsetOf(from))
      throw otherFile(hinted`no record ends where ${option("from")} is`);
    return (offset - offsetOf(from) || this.met.skip - from.skip) > 0;
  }

  meetBroken(): void {
    this.broken++;
  }

  /** Whether it has come to the unfinished record, or the entity, that `from` was taken in, and not yet to `from`. */
  get isCatchingUp(): boolean {
    const { distantFrom: from } = this;
    if (!from || this.hasBegun) return false;
    return offsetOf(this.met.boundary) === offsetOf(from) && this.broken >= (from.broken ?? 0);
  }

  /** Whether all that is before `from` has been met. */
  get hasBegun(): boolean {
    const { distantFrom: from } = this;
    return from === null || (offsetOf(this.met.boundary) - offsetOf(from) || this.met.skip - from.skip) >= 0;
  }

  /** Every record that starts before this offset is wanted, as far as `to` and `until` go. */
  get lastBoundary(): number {
    return this.to ? offsetOf(this.to) : this.until;
  }

  /** Whether all that is before `to` or `until` has been met. */
  get hasArrived(): boolean {
    const { to, until } = this;
    if (to) return offsetOf(this.met.boundary) === offsetOf(to) && this.met.skip >= to.skip;
    return this.pump.builder.offset >= until && offsetOf(this.met.boundary) >= until;
  }

  /** At the end of the input. */
  checkEnd(): void {
    if (this.to && !this.hasArrived) throw otherFile(hinted`it ends before ${option("to")}`);
    if (this.from && offsetOf(this.met.boundary) < offsetOf(this.from))
      throw otherFile("it ends before the checkpoint");
  }

  /** Copies the bytes just before the bookmark, by which a checkpoint recognises its file. */
  seal({ boundary }: Bookmark): void {
    if (boundary.tail) return;
    const { offset } = boundary.position;
    const length = Math.min(TAIL_BYTES, offset, offsetOf(boundary) - this.startOffset);
    boundary.tail = this.pump.bytesBefore(offset, length).slice();
  }

  checkpoint(bookmark: Bookmark): Checkpoint {
    const { pump, from } = this;
    const { boundary, skip, broken } = bookmark;
    const since = { skip, ...(broken && { broken }) };
    const { schema } = pump.settings;
    requireSimd(pump.settings.backend, "A checkpoint");
    if (from && !boundary.record) {
      return sealed({ ...from, ...since });
    }
    this.seal(bookmark);
    const source = boundary.identity.fingerprint(digestOf(boundary.tail as Uint8Array));
    return sealed({
      position: boundary.position,
      ...(boundary.document && { document: boundary.document }),
      ...(boundary.isXml11 && { isXml11: true }),
      ...since,
      query: this.query.query,
      ...(this.query.needs.length > 0 && { needs: this.query.needs }),
      source,
      frames: savedFrames(boundary.record, boundary.counts),
      dtd: boundary.dtd && savedDtd(boundary.dtd, schema !== null),
      ...(schema && boundary.validation && { validation: { schema: schema.id, state: boundary.validation() } }),
    });
  }
}

function countsAbove(record: Frame<unknown>): (Counts | null)[] {
  const counts: (Counts | null)[] = [];
  for (let frame = record.parent; frame; frame = frame.parent) counts.push(frame.counts && new Map(frame.counts));
  return counts;
}
