import type { Block } from "./encode/encoder.js";
import type { Progress } from "./resume/state.js";

/** Where a job's blocks and rejects go. Only the main thread has one, and it is given all in document order. */
export interface Sink {
  /** Whether it is time to `flush`. */
  readonly isFull: boolean;
  /** Whether what is written stays if the job fails, as on standard output. */
  readonly keepsPartialOutput: boolean;
  /** It copies the bytes. */
  addBlock(table: number, block: Block): void;
  /** Gives a promise when it must be waited for. */
  addReject(line: string): PromiseLike<void> | null;
  /** A sink that can be resumed may ask for `progress`, which tells of all that was added, or is null if it cannot. */
  flush(progress: () => Progress | null): Promise<void>;
  /** All is added. */
  commit(): Promise<void>;
  fail(error: unknown): Promise<void>;
}
