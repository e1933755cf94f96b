// One run of a job, on the main thread. It takes rows and rejects in document order, whoever has read them.

import type { RecordCursor } from "../api/record-cursor.js";
import { checkNamespacesKept } from "../api/row-readers.js";
import { openCursor } from "../api/stream.js";
import type { StreamOptions } from "../api/stream-options.js";
import { chooseBackend } from "../backends/registry.js";
import type { Checkpoint } from "../engine/checkpoints/format.js";
import type { Bookmark } from "../engine/checkpoints/tracker.js";
import type { InputListener } from "../engine/pump/pump.js";
import { nameOf, originOf, type Source } from "../input/source.js";
import type { Selector } from "../selector/selector.js";
import type { Node } from "../tree/node.js";
import type { XmlError } from "../util/errors.js";
import type { Block } from "./encode/encoder.js";
import { giveBack } from "./lending.js";
import { checkCount, checkTotal, isPastCount } from "./max-rejects.js";
import type { ConvertOptions } from "./options.js";
import type { EncodedPart } from "./part.js";
import type { RejectedDocuments } from "./rejected-documents.js";
import { brokenRecord, invalidRecord, lineOf, type Reject } from "./rejects.js";
import type { Sink } from "./sink.js";
import { addStatistics, mixedContentWarning, type Tally } from "./statistics.js";
import type { Receiver, Transcoder } from "./transcoder.js";

export interface RunOptions extends Pick<ConvertOptions, "limit" | "maxRejects" | "rejectReason" | "resume"> {
  readonly source: Source;
  readonly reading: StreamOptions;
  /** Whether the sink takes rejects. */
  readonly takesRejects: boolean;
  readonly rejectedDocuments?: RejectedDocuments | undefined;
  /** Sees the input of a reading on this thread. */
  readonly listener?: InputListener | undefined;
}

/** Other backends cannot find their way past a broken record. */
export const passesBroken = (takesRejects: boolean, { onBroken, backend }: StreamOptions): boolean =>
  onBroken !== undefined || (takesRejects && chooseBackend(backend) === "simd");

export class Run implements Receiver {
  readonly transcoder: Transcoder;
  readonly sink: Sink;
  readonly tally: Tally;
  readonly options: RunOptions;
  private readonly sourceName: string;
  private hasWarnedOfMixedContent = false;

  /** `tally` is that of the earlier runs. */
  constructor(transcoder: Transcoder, sink: Sink, tally: Tally, options: RunOptions) {
    checkNamespacesKept(transcoder.reader, options.reading);
    this.transcoder = transcoder;
    this.sink = sink;
    this.tally = tally;
    this.options = options;
    this.sourceName = nameOf(originOf(options.source)) ?? "-";
  }

  /** False if the rejected documents settle the outcome: they are all there is, or too many. */
  get needsReading(): boolean {
    const { rejectedDocuments, maxRejects } = this.options;
    return !rejectedDocuments?.areAll && !isPastCount(this.knownRejects, maxRejects);
  }

  /** With the documents whose lines are still to be written. */
  private get knownRejects(): number {
    const { rejected, statistics } = this.tally;
    return rejected + (this.options.rejectedDocuments?.rejects.length ?? 0) - (statistics.rejectedDocuments ?? 0);
  }

  /**
   * Reads on this thread.
   * @param inWhole Makes a checkpoint of this source one of the job's source, if it can be.
   * @param pattern The reader's own, as the checkpoints in `options` were taken with it.
   */
  async read(
    source: Source,
    options: StreamOptions,
    inWhole: (checkpoint: Checkpoint) => Checkpoint | null = (checkpoint) => checkpoint,
    pattern: Selector = this.transcoder.reader.pattern,
  ): Promise<void> {
    const { transcoder, sink, tally } = this;
    /** While the stream's position is this one, a checkpoint would lie before a reject that is already written. */
    let beforeReject: Bookmark | null = null;
    const all = { ...options, ...this.rejectHandlers(() => (beforeReject = cursor.tracker.handed)) };
    const { reader } = transcoder;
    const readers = [{ pattern, probes: reader.probes, read: (node: Node) => reader.read(node) }];
    const { limit, resume, listener } = this.options;
    const checkpoint = () => {
      const { tracker } = cursor;
      return tracker.handed === beforeReject ? null : inWhole(tracker.checkpoint(tracker.handed));
    };
    const pause = () => {
      this.warnOfMixedContent();
      return sink.isFull ? this.flush(checkpoint) : null;
    };
    const receiver: Receiver = { tally, addBlock: (table, block) => sink.addBlock(table, block), pause };
    const hooks = { ...transcoder.hooksFor(receiver, limit), isPartial: resume, listener };
    const cursor: RecordCursor = openCursor(source, readers, all, hooks);
    await transcoder.read(cursor, receiver, limit);
  }

  /** The stream options that count a bad record, write it to the rejects, and call the caller's own handlers. */
  rejectHandlers(onEach: () => void = () => {}): Pick<StreamOptions, "onInvalid" | "onBroken"> {
    const { takesRejects, reading } = this.options;
    const handler =
      <Record>(
        rejectOf: (error: XmlError, record: Record) => Reject,
        own?: (error: XmlError, record: Record) => unknown,
      ) =>
      (error: XmlError, record: Record) => {
        onEach();
        const handled = own?.(error, record);
        if (takesRejects) {
          const written = this.addReject(rejectOf(error, record));
          return written ? Promise.all([handled, written]) : handled;
        }
        this.tally.rejected++;
        return handled;
      };
    return {
      onInvalid: takesRejects || reading.onInvalid ? handler(invalidRecord, reading.onInvalid) : undefined,
      onBroken: passesBroken(takesRejects, reading) ? handler(brokenRecord, reading.onBroken) : undefined,
    };
  }

  /** Adds what another thread has read. If it gives false, the part must be read on this thread instead. */
  async addPart({ bytes, blocks, count, statistics, rejects, openRows }: EncodedPart): Promise<boolean> {
    // No row after the reject that ends the job may be written.
    const endsJob = isPastCount(this.knownRejects + rejects.length, this.options.maxRejects);
    if (endsJob || (openRows && !this.transcoder.openRows?.join(openRows))) {
      giveBack(bytes);
      return false;
    }
    this.transcoder.flush(this);
    for (const { table, start, end, ...block } of blocks)
      this.addBlock(table, { ...block, bytes: bytes.subarray(start, end) });
    giveBack(bytes);
    this.tally.count += count;
    addStatistics(this.tally.statistics, statistics);
    this.warnOfMixedContent();
    for (const reject of rejects) await this.addReject(reject);
    return true;
  }

  addBlock(table: number, block: Block): void {
    this.sink.addBlock(table, block);
  }

  /** All rows and rejects before the checkpoint must have been added, and none after it. */
  flush(checkpoint: () => Checkpoint | null): Promise<void> {
    if (this.options.resume) this.transcoder.flush(this);
    return this.sink.flush(() => {
      const reached = checkpoint();
      const openRows = this.transcoder.openRows?.state;
      // The rows of a record that is handed out again would be written again.
      if (!reached || openRows === null || (openRows && reached.skip > 0)) return null;
      return { ...this.tally, checkpoint: reached, openRows };
    });
  }

  /** Call it when all is read. */
  async finish(): Promise<void> {
    this.transcoder.openRows?.close();
    this.transcoder.flush(this);
    this.warnOfMixedContent();
    const documents = this.takeDocuments(Infinity);
    if (documents.length > 0) await this.write(documents);
    checkTotal(this.tally, this.options.maxRejects);
  }

  private addReject(reject: Reject): PromiseLike<void> | null {
    const before = this.options.rejectedDocuments?.countBefore(reject.error.source) ?? 0;
    return this.write([...this.takeDocuments(before), reject]);
  }

  /** Those of the first `count` rejected documents that neither this run nor an earlier one has written. */
  private takeDocuments(count: number): readonly Reject[] {
    const { statistics } = this.tally;
    const written = statistics.rejectedDocuments ?? 0;
    const rejects = this.options.rejectedDocuments?.rejects.slice(written, count) ?? [];
    if (rejects.length > 0) statistics.rejectedDocuments = written + rejects.length;
    return rejects;
  }

  private write(rejects: readonly Reject[]): PromiseLike<void> | null {
    const { maxRejects, rejectReason } = this.options;
    const written = this.sink.addReject(
      rejects.map((reject) => lineOf(reject, this.sourceName, rejectReason)).join(""),
    );
    const check = () => checkCount(this.tally.rejected, maxRejects);
    this.tally.rejected += rejects.length;
    if (written) return written.then(check);
    check();
    return null;
  }

  /** It does not wait for the end, which `| head` never lets come. */
  private warnOfMixedContent(): void {
    const { prose } = this.tally.statistics;
    if (prose === null || this.hasWarnedOfMixedContent) return;
    this.hasWarnedOfMixedContent = true;
    this.options.reading.onWarning?.(mixedContentWarning(prose));
  }
}
