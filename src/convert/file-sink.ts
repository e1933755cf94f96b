// The sink for one table in a file or a stream.

import { type Destination, Output, openerOf } from "../output/destination.js";
import type { Outlet } from "../output/outlet.js";
import { targetOf } from "../output/replace.js";
import { unlessAborted } from "../util/abort.js";
import { escapeControls } from "../util/escape-controls.js";
import { decodeUtf8 } from "../util/utf8.js";
import { ByteBuffer } from "./byte-buffer.js";
import { isStandardOutput, isTerminal, namingClosedPipe, pathOf } from "./destinations.js";
import type { Block, Framing } from "./encode/encoder.js";
import { isTooManyRejects } from "./max-rejects.js";
import type { ConvertOptions } from "./options.js";
import { keepRejects } from "./rejects.js";
import type { Progress, Resumable } from "./resume/state.js";
import type { Sink } from "./sink.js";

/** A stream's reader, and `resume`, should get rows soon. An ordinary file is written faster in larger pieces. */
const BUFFERED = 64 * 1024;
const BUFFERED_FOR_FILE = 512 * 1024;

export class FileSink implements Sink {
  readonly keepsPartialOutput: boolean;
  private readonly target: Destination;
  private readonly records: Output;
  private readonly rejects: Output | null;
  private readonly signal: AbortSignal | undefined;
  /** A caller's stream may keep the bytes that it is given, so it gets copies. Standard output does not, unless it is patched. */
  private readonly needsCopies: boolean;
  private readonly isTerminal: boolean;
  private readonly needsResumable: boolean;
  private resumable: Resumable | null = null;
  private framing: Framing | null = null;
  /** One is filled while the other is written. */
  private pending = new ByteBuffer();
  private spare = new ByteBuffer();
  private buffered = BUFFERED;
  private hasRows = false;
  private hasRejects = false;

  /** It opens nothing yet, but hears a stream's errors from now on. */
  constructor(target: Destination, { rejects, end, signal, resume }: ConvertOptions) {
    const outputTo = (destination: Destination, partial: () => Outlet | null | undefined) => {
      const open = openerOf(destination, { end });
      return new Output(async () => partial() ?? namingClosedPipe(await open(), destination, target));
    };
    const isStream = pathOf(target) === undefined;
    this.keepsPartialOutput = isStream && (end === false || isStandardOutput(target));
    this.target = target;
    this.records = outputTo(target, () => this.resumable?.records);
    this.rejects = rejects === undefined ? null : outputTo(rejects, () => this.resumable?.rejects);
    this.signal = signal;
    this.needsResumable = resume === true && !isStream;
    this.needsCopies = isStream && !(isStandardOutput(target) && !Object.hasOwn(target as object, "write"));
    this.isTerminal = isTerminal(target);
  }

  /** A file that cannot be written should fail now, and not hours in. With `resumable`, its files are used. */
  async open(resumable: Resumable | null): Promise<void> {
    this.resumable = resumable;
    if (resumable) return;
    const path = pathOf(this.target);
    if (path !== undefined && (await targetOf(path)).isReplaceable) {
      this.buffered = BUFFERED_FOR_FILE;
      await this.records.flush();
    }
    await this.rejects?.flush();
  }

  begin(framing: Framing): void {
    this.framing = framing;
    if (!this.resumable?.earlier) this.add(framing.header);
  }

  get isFull(): boolean {
    return this.pending.length >= this.buffered || this.isTerminal || (this.resumable?.isDue() ?? false);
  }

  addBlock(_table: number, block: Block): void {
    this.hasRows = true;
    this.framing?.add(block);
    this.add(block.bytes);
  }

  addReject(line: string): PromiseLike<void> | null {
    const rejects = this.rejects as Output;
    this.hasRejects = true;
    rejects.add(line);
    return rejects.isFull ? unlessAborted(rejects.flush(), this.signal) : null;
  }

  async flush(progress: () => Progress | null): Promise<void> {
    const { records, resumable } = this;
    this.handOver();
    const writesAhead = !resumable && !isStandardOutput(this.target);
    await unlessAborted(writesAhead ? records.flushAhead() : records.flush(), this.signal);
    if (!resumable) return;
    if (this.hasRejects) await this.rejects?.flush();
    await resumable.save(progress);
  }

  /** The rejects come first, so that no output is ever there without them. */
  async commit(): Promise<void> {
    if (this.framing) this.add(this.framing.footer());
    await this.resumable?.forget();
    await unlessAborted(this.rejects?.commit() ?? Promise.resolve(), this.signal);
    this.handOver();
    await unlessAborted(this.records.commit(), this.signal);
  }

  /** A file appears only when it is whole. A stream that stays open gets the rows before an error, and their rejects stay too. */
  async fail(error: unknown): Promise<void> {
    const { records, rejects } = this;
    // Nothing is open, and to discard would open the target itself, which for a FIFO waits for a reader.
    if (this.needsResumable && !this.resumable) return;
    try {
      if (this.signal?.aborted) return;
      if (rejects && (isTooManyRejects(error) || (this.keepsPartialOutput && this.hasRejects)))
        await keepRejects(rejects, this.resumable?.rejects);
      if (!this.keepsPartialOutput || !this.hasRows) return;
      this.handOver();
      await unlessAborted(records.flush(), this.signal);
    } finally {
      await Promise.all([records.discard(error), rejects?.discard(error)]);
    }
  }

  private add(bytes: Uint8Array): void {
    this.pending.add(this.isTerminal ? escapeControls(decodeUtf8(bytes)) : bytes);
  }

  /** Nothing may be added until the write before this one is done, since that has the spare buffer. */
  private handOver(): void {
    const { pending, spare } = this;
    this.records.add(this.needsCopies ? new Uint8Array(pending.bytes) : pending.bytes);
    spare.clear();
    [this.pending, this.spare] = [spare, pending];
  }
}
