// What passes between the main thread and a worker that converts one part.

import type { Block } from "./encode/encoder.js";
import type { PlanJson } from "./plan.js";
import type { Reject } from "./rejects.js";
import type { Statistics } from "./statistics.js";
import type { TablesPlanJson } from "./tables/plan.js";

export interface PartData {
  readonly plan: PlanJson | TablesPlanJson;
  /** Whether a worker gathers bad records. If not, it declines a part that has one. */
  readonly gathersRejects: boolean;
}

export interface EncodedPart {
  /** Those of all its blocks. They are lent. */
  readonly bytes: Uint8Array;
  readonly blocks: readonly (Omit<Block, "bytes"> & { table: number; start: number; end: number })[];
  readonly count: number;
  readonly statistics: Statistics;
  /** Broken and invalid records, in document order. */
  readonly rejects: readonly Reject[];
  /** For related tables: what `OpenRows.handOver` gave. */
  readonly openRows?: object | undefined;
}

/** A part that the main thread must read itself. */
export interface DeclinedPart {
  /** The message of the error that the worker has met, which the main thread should meet too. Null if it was for rejects. */
  readonly error: string | null;
}

export type PartResult = EncodedPart | DeclinedPart;
