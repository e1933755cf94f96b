import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";
import { unlessAborted } from "../base/abort.js";
import { badOption, XmlError } from "../base/errors.js";
import { checkOptions, POSITIVE_INTEGER } from "../base/option-rules.js";
import { joinBytes } from "../base/utf8.js";
import { ChunkQueue } from "../pump/chunk-queue.js";
import type { RecordCursor } from "../read/record-cursor.js";
import { offsetOf } from "../resume/format.js";
import { isError } from "../runtime/realms.js";
import { type Excerpt, nameOf, originOf, type Source } from "../source/source.js";
import { type Address, addressOf, checkPattern, filesOfSchema, peer, portableOptions } from "./portable.js";
import { endOf, type Part, partsOf, type SplitOptions, skimmer } from "./split.js";
import type { Outcome, Task } from "./task.js";

export type { PartInfo } from "./task.js";

export interface ParallelOptions extends SplitOptions {
  /** Threads; as many as there are cores unless set. */
  workers?: number;
  /** Cloned to the module's function, as `part.data`. */
  data?: unknown;
}

/** Parts that may be under way or waiting to be handed out, for each worker. */
const PARTS_AHEAD = 2;

function resultOf(outcome: Outcome): unknown {
  if ("result" in outcome) return outcome.result;
  const { error, members } = outcome;
  if (members.name === "XmlError") throw new XmlError(members.code, members.reason, members);
  throw isError(error) ? Object.assign(error, members) : error;
}

/** Gives each part its source: the address if a worker can seek there, else the bytes, which saves reading all before them again. */
function sourceFinder(
  cursor: RecordCursor,
  address: Address | null,
  { from, bytes = 0, http }: SplitOptions,
): (part: Part) => Task["source"] {
  const { pump } = cursor;
  const queue = new ChunkQueue(from ? offsetOf(from) : 0);
  /** Those of which the queue holds some, or has last given some out. */
  const documents: Omit<Excerpt, "bytes">[] = [];
  const canSeek = () => address !== null && !pump.place && !http?.dispatcher && pump.input.canSeek;
  const onChunk = (chunk: Uint8Array) => {
    if (!canSeek()) queue.add(chunk);
    if (queue.length > bytes + 2 * pump.settings.limits.recordBytes) {
      throw new XmlError(
        "ERR_XML_LIMIT",
        "Too much input passes without a record for a part to be held; unpack it to a file first, or raise limits.recordBytes",
      );
    }
  };
  pump.listen({ onChunk, onDeclaration() {}, onDocument: (name, place) => documents.push({ name, place }) });
  return (part) => {
    if (canSeek()) return address as Address;
    const end = endOf(part);
    if (!pump.place) return joinBytes(queue.take(end));
    const own = documents.filter(({ place }) => place.offset < end);
    documents.splice(0, own.length - 1);
    return own.map((document, index) => ({
      ...document,
      bytes: joinBytes(queue.take(own[index + 1]?.place.offset ?? end)),
    }));
  };
}

/** Calls the default export of `module` with each part's records, in worker threads, and gives the results in document order. */
export async function* parallel<Result = unknown>(
  source: Source,
  pattern: string,
  module: string | URL,
  options: ParallelOptions = {},
): AsyncGenerator<Result, void, undefined> {
  const { workers = availableParallelism(), data, signal, ...rest } = options;
  checkPattern(pattern);
  checkOptions({ workers }, { workers: POSITIVE_INTEGER });
  if (options.backend === "libxmljs2")
    throw new XmlError(
      "ERR_XML_BACKEND",
      'libxmljs2 cannot load in several threads; parallel needs the backend "simd"',
    );
  if (options.onInvalid) throw badOption("`onInvalid` cannot be sent to the workers; export it from their module");

  const stopper = new AbortController();
  const stop = signal ? AbortSignal.any([signal, stopper.signal]) : stopper.signal;
  const cursor = skimmer(source, pattern, { ...rest, signal: stop });
  const sourceFor = sourceFinder(cursor, addressOf(source), rest);
  const shared = {
    module: typeof module === "string" && !module.startsWith("file:") ? pathToFileURL(module).href : String(module),
    name: nameOf(originOf(source)),
    passesBroken: Boolean(rest.onBroken),
    pattern,
    options: { ...portableOptions(rest), http: { ...rest.http, dispatcher: undefined } },
  };

  const { Piscina } = await peer("piscina", () => import("piscina"));
  const filename = new URL("./parallel-worker.mjs", import.meta.url).href;
  const workerData = filesOfSchema(rest);
  // Without Atomics, a worker's timers and sockets go on between parts.
  const pool = new Piscina({ filename, workerData, minThreads: workers, maxThreads: workers, atomics: "disabled" });
  pool.on("error", (error: unknown) => stopper.abort(error));
  const pending: Promise<unknown>[] = [];
  const oldest = () => unlessAborted(pending.shift() as Promise<Result>, stop);
  const parts = partsOf(cursor, rest);
  try {
    for (let index = 0; ; index++) {
      const next = parts.next();
      const part = (await next.catch(() => null))?.value;
      if (!part) {
        // The parts before a fault in the input come first, and then its error.
        while (pending.length > 0) yield await oldest();
        await next;
        return;
      }
      const task: Task = { ...shared, source: sourceFor(part), part: { ...part, index, data, brokenCount: 0 } };
      const result = pool.run(task).then(resultOf);
      result.catch((error) => stopper.abort(error));
      if (pending.push(result) >= workers * PARTS_AHEAD) yield await oldest();
    }
  } finally {
    stopper.abort();
    await Promise.all([parts.return(), pool.destroy()]);
  }
}
