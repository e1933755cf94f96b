import { unlessAborted } from "../abort.js";
import type { Checkpoint } from "../checkpoint/format.js";
import { preparePackage } from "../runtime/node.js";
import type { Origin } from "../source/source.js";
import { Pump, type Tap } from "./pump.js";
import type { Settings } from "./settings.js";

/** How long we may go on without the event loop, when a timer there may be what aborts us. */
const LONGEST_TURN = 20;

/** A tap copies what it sees, and only a small copy is used up soon enough to be freed at once. */
const TAPPED_BYTES = 128 * 1024;

async function* inPieces(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks)
    for (let at = 0; at < chunk.length; at += TAPPED_BYTES) yield chunk.subarray(at, at + TAPPED_BYTES);
}

export class AsyncPump extends Pump {
  private chunks: AsyncGenerator<Uint8Array>;
  private readonly inputs = [this.input];
  private readonly closeInputs = (): Promise<unknown> => Promise.all(this.inputs.map((input) => input.close()));
  private lastPause = 0;

  /** It starts at `from`, and refuses a source that is not that of all `checkpoints`. */
  constructor(
    origin: Origin,
    settings: Settings,
    from: Checkpoint | null = null,
    checkpoints: readonly (Checkpoint | null)[] = [],
  ) {
    super(origin, settings, from);
    const fingerprints = checkpoints.flatMap((checkpoint) => checkpoint?.source ?? []);
    this.chunks =
      fingerprints.length > 0
        ? this.input.chunksFrom(from?.position.offset ?? 0, from?.source.tail ?? null, fingerprints)
        : this.input.chunks();
  }

  /** Before the first `fill`. */
  attach(tap: Tap): void {
    this.tap = tap;
    this.chunks = inPieces(this.chunks);
  }

  /** Gives the backend more input; false when there is no more. */
  async fill(): Promise<boolean> {
    const { signal } = this.settings;
    if (signal) await this.heed(signal);
    if (this.hasEnded) return false;
    const scanner = this.scanner ?? this.begin(await this.unlessAborted(this.prepare()));
    try {
      const next = await this.unlessAborted(this.chunks.next());
      if (!this.isClosed) this.accept(scanner, next);
    } catch (error) {
      signal?.throwIfAborted();
      if (!this.isClosed) this.fail(scanner, error);
    }
    return !this.isClosed;
  }

  unlessAborted<Result>(promise: PromiseLike<Result>): PromiseLike<Result> {
    return unlessAborted(promise, this.settings.signal);
  }

  close(): Promise<unknown> {
    this.settings.signal?.removeEventListener("abort", this.closeInputs);
    this.release();
    return this.closeInputs();
  }

  private async heed(signal: AbortSignal): Promise<void> {
    if (!this.scanner && !this.hasEnded) signal.addEventListener("abort", this.closeInputs);
    else if (Date.now() - this.lastPause > LONGEST_TURN) await new Promise((resolve) => setTimeout(resolve));
    else return signal.throwIfAborted();
    this.lastPause = Date.now();
    signal.throwIfAborted();
  }

  /** Readies the backend, and gives the `dtd` option's chunks. */
  private async prepare(): Promise<Uint8Array[]> {
    const { backend, dtd } = this.settings;
    if (typeof backend === "string") await preparePackage(backend);
    const chunks: Uint8Array[] = [];
    if (!dtd) return chunks;
    const input = this.dtdInput(dtd);
    this.inputs.push(input);
    for await (const chunk of input.chunks()) chunks.push(new Uint8Array(chunk));
    return chunks;
  }
}
