// Where a command's records and rejects go.

import { unlessAborted } from "../base/abort.js";
import { quotedName } from "../base/errors.js";
import type { Checkpoint } from "../resume/format.js";
import { Output, openerOf } from "../write/destination.js";
import { standardStreamAt } from "../write/node.js";
import { targetOf } from "../write/replace.js";
import { ByteBuffer } from "./byte-buffer.js";
import { explainingClosedPipe, StandardOutputClosed } from "./closed-pipe.js";
import { lineOf, type Reject } from "./rejects.js";
import type { Resumable } from "./resumable.js";
import { harmless } from "./terminal.js";

export interface OutputFlags {
  output?: string;
  rejects?: string;
  resume?: boolean;
}

const BUFFERED = 64 * 1024;

const isStandardOutput = async (path: string | undefined): Promise<boolean> =>
  path === undefined || standardStreamAt((await targetOf(path)).path) === process.stdout;

/** Only the pipe that takes the records from standard output may close early. */
async function closedPipeError(path: string | undefined, { output }: OutputFlags): Promise<Error> {
  if (path === undefined || ((await isStandardOutput(path)) && (await isStandardOutput(output))))
    return new StandardOutputClosed();
  return new Error(`The pipe ${quotedName(path)} was closed before all was written to it (EPIPE)`);
}

export class Printer {
  count: number;
  rejected: number;
  private readonly pending = new ByteBuffer();
  private readonly records: Output;
  private readonly rejects: Output | null;
  private readonly resumable: Resumable | null;
  private readonly isToFile: boolean;
  private readonly isForTerminal: boolean;
  private readonly signal: AbortSignal | undefined;

  constructor({ output, rejects }: OutputFlags, resumable: Resumable | null, signal: AbortSignal | undefined) {
    const outputTo = (path: string | undefined, file: Resumable["rejects"] | undefined) => {
      if (file) return new Output(() => file);
      const open = openerOf(path === undefined ? process.stdout : { path }, {});
      return new Output(async () => explainingClosedPipe(await open(), () => closedPipeError(path, { output })));
    };
    this.count = resumable?.state?.count ?? 0;
    this.rejected = resumable?.state?.rejects?.count ?? 0;
    this.records = outputTo(output, resumable?.records);
    this.rejects = rejects === undefined ? null : outputTo(rejects, resumable?.rejects);
    this.resumable = resumable;
    this.isToFile = output !== undefined;
    this.isForTerminal = !this.isToFile && process.stdout.isTTY;
    this.signal = signal;
  }

  /** A file of rejects that cannot be written should fail now, and not hours in. */
  async begin(header: string): Promise<void> {
    if (!this.resumable) await this.rejects?.flush();
    if (!this.resumable?.state) this.add(header, 0);
  }

  add(text: string | Uint8Array, count: number): void {
    this.count += count;
    this.pending.add(this.isForTerminal ? harmless(Buffer.from(text).toString()) : text);
  }

  /** Whether it is time to flush. */
  get isFull(): boolean {
    return this.pending.length >= BUFFERED || this.isForTerminal;
  }

  /** Gives a promise when it must be waited for. */
  reject(reject: Reject): PromiseLike<void> | null {
    const rejects = this.rejects as Output;
    this.rejected++;
    rejects.add(lineOf(reject));
    return rejects.isFull ? unlessAborted(rejects.flush(), this.signal) : null;
  }

  /** All records and rejects before the checkpoint must have been added, and none after it. */
  async flush(checkpoint: () => Checkpoint | null): Promise<void> {
    await unlessAborted(this.write(), this.signal);
    if (!this.resumable) return;
    if (this.rejected > 0) await this.rejects?.flush();
    await this.resumable.save(this, checkpoint);
  }

  /** The rejects come first, so that no output is ever there without them. */
  async commit(footer: string | Uint8Array): Promise<void> {
    this.add(footer, 0);
    await this.resumable?.forget();
    await this.rejects?.commit();
    this.records.add(this.pending.bytes);
    await this.records.commit();
  }

  /**
   * A file appears only when it is whole. Standard output gets the records before a fault, and then the rejects among
   * them stay too. Gives whether they did.
   */
  async fail(error: unknown): Promise<boolean> {
    const hasPrinted = !this.isToFile && !this.signal?.aborted;
    const keepsRejects = hasPrinted && this.rejected > 0;
    try {
      if (keepsRejects) await this.rejects?.commit();
      if (hasPrinted && this.count > 0) await this.write();
    } finally {
      await Promise.all([this.records.discard(error), this.rejects?.discard(error)]);
    }
    return keepsRejects;
  }

  /** The buffer is used again only once the destination has taken its bytes. */
  private async write(): Promise<void> {
    this.records.add(this.pending.bytes);
    await this.records.flush();
    this.pending.keepLast(0);
  }
}
