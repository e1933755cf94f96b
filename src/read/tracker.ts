import { requireSimd } from "../backends/registry.js";
import { type Checkpoint, type SavedFrame, sealed, VERSION } from "../checkpoint/format.js";
import { restoredTag, restoreElements, savedDtd, savedElements, savedTag } from "../checkpoint/saved.js";
import { BEGINNING, type Position } from "../position.js";
import type { Dtd } from "../prolog/dtd.js";
import { type Counts, stepsFrom } from "../selector/pattern.js";
import { badCheckpoint, digestOf, otherFile } from "../source/identity.js";
import type { Node } from "../tree/node.js";
import { NO_BYTES } from "../utf8.js";
import type { AsyncPump } from "./async-pump.js";
import { Frame, type Step } from "./frame.js";
import type { Matcher } from "./matcher.js";

const TAIL_BYTES = 256;

/**
 * A place where reading could go on: just after a record that nothing unfinished holds. One is made for each such
 * record, so it only points at things, and a checkpoint is worked out from it when one is asked for.
 */
interface Cut {
  readonly position: Position;
  /** Null where this reading began. */
  readonly record: Frame<unknown> | null;
  /** For the record's parent and on up, if the pattern counts positions. */
  readonly counts: (Counts | null)[] | null;
  readonly dtd: Dtd | null;
  /** The bytes just before it, copied before the scanner forgets them. */
  tail: Uint8Array | null;
}

/** The place after a record: a cut, and the number of records since. */
export interface Mark {
  readonly cut: Cut;
  readonly skip: number;
}

/** Follows a stream's records, to start after one, stop after one, and say where it is. */
export class Tracker<Handler> {
  /** After the last record that was met, and the last that was handed out. */
  met: Mark;
  handed: Mark;
  private readonly pump: AsyncPump;
  private readonly query: string;
  private readonly from: Checkpoint | null;
  private readonly to: Checkpoint | null;
  private readonly countsPositions: boolean;

  constructor(
    pump: AsyncPump,
    matcher: Matcher<Handler>,
    query: string,
    from: Checkpoint | null,
    to: Checkpoint | null,
  ) {
    this.pump = pump;
    this.query = query;
    this.from = from;
    this.to = to;
    const steps = matcher.frame.active.flatMap(stepsFrom);
    this.countsPositions = steps.some((step) => step.countsPositions);
    const cut = { position: from?.position ?? BEGINNING, record: null, counts: null, dtd: null, tail: NO_BYTES };
    this.met = { cut, skip: 0 };
    this.handed = { cut, skip: from?.skip ?? 0 };
    if (from || to) requireSimd(pump.settings.backend, "A checkpoint");
    if (to && (to.position.offset - cut.position.offset || to.skip - this.handed.skip) < 0)
      throw badCheckpoint("`to` comes before `from`");
    if (from) restore(from.frames, matcher, pump, new Map(steps.map((step) => [step.id, step])));
    pump.beforeTurn = () => {
      this.seal(this.met);
      this.seal(this.handed);
    };
  }

  /** Notes a record that has just ended. Gives false for one that was handed out before the checkpoint. */
  meet(record: Frame<Handler>): boolean {
    const { builder, dtd } = this.pump;
    const position = record.parent?.isWhole ? null : builder.endPosition;
    if (position) {
      this.met = {
        cut: { position, record, counts: this.countsPositions ? countsAbove(record) : null, dtd, tail: null },
        skip: 0,
      };
    } else this.met = { cut: this.met.cut, skip: this.met.skip + 1 };
    if (this.to && this.met.cut.position.offset > this.to.position.offset)
      throw otherFile("no record ends where `to` is");
    return this.met.cut.record !== null || this.met.skip > (this.from?.skip ?? 0);
  }

  /** Whether all that is before `to` has been met. */
  get hasArrived(): boolean {
    const { to, met } = this;
    return to !== null && met.cut.position.offset === to.position.offset && met.skip >= to.skip;
  }

  /** At the end of the input. */
  checkEnd(): void {
    if (this.to && !this.hasArrived) throw otherFile("it ends before `to`");
  }

  seal({ cut }: Mark): void {
    const { offset } = cut.position;
    const length = Math.min(TAIL_BYTES, offset - (this.from?.position.offset ?? 0));
    cut.tail ??= this.pump.bytesBefore(offset, length).slice();
  }

  checkpoint(mark: Mark): Checkpoint {
    const { pump, from } = this;
    const { cut, skip } = mark;
    requireSimd(pump.settings.backend, "A checkpoint");
    if (from && !cut.record) {
      const { checksum: _, ...content } = from;
      return sealed({ ...content, skip });
    }
    this.seal(mark);
    const source = pump.input.identity.fingerprint(digestOf(cut.tail as Uint8Array));
    return sealed({
      version: VERSION,
      position: cut.position,
      skip,
      query: this.query,
      source,
      frames: savedFrames(cut),
      dtd: cut.dtd && savedDtd(cut.dtd),
    });
  }
}

function countsAbove(record: Frame<unknown>): (Counts | null)[] {
  const counts: (Counts | null)[] = [];
  for (let frame = record.parent; frame; frame = frame.parent) counts.push(frame.counts && new Map(frame.counts));
  return counts;
}

function savedFrames({ record, counts, position }: Cut): SavedFrame[] {
  const frames: SavedFrame[] = [];
  for (let inner = record; inner?.parent; inner = inner.parent) {
    const { node, written, active } = inner.parent;
    // Reading may have gone on since the cut, and kept more.
    const isKept = (child: Node) =>
      (child !== inner?.node || inner.has("keep")) && (child.position?.offset ?? 0) < position.offset;
    const kept = node.children.filter(isKept).flatMap(savedElements);
    frames.push({
      ...savedTag(node),
      written,
      steps: active.map((step) => step.id),
      counts: [...(counts?.[frames.length] ?? [])],
      kept,
    });
  }
  return frames.reverse();
}

function restore<Handler>(
  frames: readonly SavedFrame[],
  matcher: Matcher<Handler>,
  { builder }: AsyncPump,
  steps: ReadonlyMap<string, Step<Handler>>,
): void {
  for (const [index, saved] of frames.entries()) {
    if (index > 0) matcher.frame = new Frame(matcher.frame, builder.enter(restoredTag(saved)), saved.written);
    const { frame } = matcher;
    frame.active = saved.steps.map((id) => steps.get(id) as Step<Handler>);
    frame.counts = new Map(saved.counts);
    frame.hasRecords = true;
    restoreElements(frame.node, saved.kept);
  }
}
