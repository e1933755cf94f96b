// The program of the threads of `convert`. It has no effect but its results, so it may run on a guessed start.

import type { RecordCursor } from "../api/record-cursor.js";
import { type PartHandler, serve } from "../parallel/serve.js";
import { XmlError } from "../util/errors.js";
import { MIB } from "../util/limits.js";
import { onDemand } from "../util/runtime/on-demand.js";
import { ByteBuffer } from "./byte-buffer.js";
import { lend } from "./lending.js";
import type { EncodedPart, PartData, PartResult } from "./part.js";
import { planFromJson, transcoderOf } from "./plan.js";
import { brokenRecord, invalidRecord, type Reject } from "./rejects.js";
import { noStatistics } from "./statistics.js";
import type { Receiver, Transcoder } from "./transcoder.js";

/** A part's rejects are held until it ends. Past this, the main thread reads it, and writes them as they come. */
const MAX_REJECT_BYTES = 4 * MIB;
/** About what a reject takes in memory, beside its text. */
const BYTES_PER_REJECT = 1024;
const CANNOT_HOLD_REJECT = new Error("The part's rejects are left to the main thread");

const loadTables = onDemand("related tables", () => import("./tables/plan.js"));

/** A thread serves one job, and one part at a time. */
let shared: Transcoder | undefined;
const output = new ByteBuffer();

async function handlerOf({ plan, gathersRejects }: PartData): Promise<PartHandler> {
  shared ??= await ("related" in plan
    ? (await loadTables()).transcoderFromJson(plan)
    : transcoderOf(planFromJson(plan)));
  const transcoder = shared;
  const blocks: EncodedPart["blocks"][number][] = [];
  const receiver: Receiver = {
    isInThread: true,
    tally: { count: 0, rejected: 0, statistics: noStatistics() },
    addBlock(table, { bytes, ...rest }) {
      blocks.push({ ...rest, table, start: output.length, end: output.length + bytes.length });
      output.add(bytes);
    },
  };
  const rejects: Reject[] = [];
  let room = gathersRejects ? MAX_REJECT_BYTES : 0;

  function gather(reject: Reject): void {
    room -= BYTES_PER_REJECT + reject.text.length + (reject.base64?.length ?? 0);
    if (room < 0) throw CANNOT_HOLD_REJECT;
    rejects.push({ ...reject, error: { ...reject.error } });
  }

  async function run(cursor: RecordCursor): Promise<PartResult> {
    output.clear();
    try {
      await transcoder.read(cursor, receiver);
    } catch (error) {
      if (error === CANNOT_HOLD_REJECT) return { error: null };
      if (error instanceof XmlError) return { error: error.message };
      throw error;
    } finally {
      transcoder.flush(receiver);
    }
    const { count, statistics } = receiver.tally;
    return { bytes: lend(output.bytes), blocks, count, statistics, rejects, openRows: transcoder.openRows?.handOver() };
  }

  return {
    hooks: transcoder.hooksFor(receiver),
    read: (node) => transcoder.reader.read(node),
    onInvalid: (error, record) => gather(invalidRecord(error, record)),
    onBroken: (error, bytes) => gather(brokenRecord(error, bytes)),
    run,
  };
}

export default serve((part) => handlerOf(part.data as PartData)) as unknown;
