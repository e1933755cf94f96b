// Reading a source's parts in threads.

import { availableParallelism } from "node:os";
import type { Checkpoint } from "../engine/checkpoints/format.js";
import { Monitored, nameOf, originOf, type Source } from "../input/source.js";
import { unlessAborted } from "../util/abort.js";
import { badOption, XmlError } from "../util/errors.js";
import { hinted, option } from "../util/hints.js";
import { checkOptions, POSITIVE_INTEGER } from "../util/option-rules.js";
import { isInDocument } from "./attempt.js";
import { guessAhead } from "./guess-ahead.js";
import { sourceFinder } from "./part-sources.js";
import { Chain, type Link, shiftIn, withoutEmptyEnd } from "./planner.js";
import { openPool, readingForThreads } from "./pool.js";
import { type Address, addressOf, checkPattern, filesOfSchema } from "./portable.js";
import type { Range } from "./range.js";
import { PART_BYTES, type Part, type SplitOptions } from "./split.js";
import { originOfTask, type Task } from "./task.js";
import { readAlike, type Shift, type Sight } from "./verify.js";

export interface ParallelOptions extends SplitOptions {
  /** Threads; as many as there are cores unless set. */
  workers?: number | undefined;
  /** Cloned to the module's function, as `part.data`. */
  data?: unknown;
}

export interface Done<Result> {
  readonly part: Part;
  readonly result: Result;
  /** For the places that the result names. */
  readonly shift: Shift;
  /** From which the caller can read the part again. */
  readonly source: Source;
}

/** What the threads do. */
export interface Program {
  /** The file that each runs. */
  readonly file: URL;
  readonly module?: string;
  /** For a program that has no effect but its result, and so may run on a guess: what it sees of ancestors. */
  readonly sight: Sight | null;
  /** Is given the input between the last part and a fault that ends the skim. It has no record, but may have broken ones. */
  readRest?(source: Source, from: Checkpoint): Promise<void>;
}

/** Parts that may be under way or waiting to be handed out, for each worker. As many ranges may be being tried. */
const PARTS_AHEAD = 2;

function checkCall(pattern: string, { workers, backend, onInvalid }: ParallelOptions): void {
  checkPattern(pattern);
  checkOptions({ workers }, { workers: POSITIVE_INTEGER });
  if (backend === "libxmljs2")
    throw new XmlError(
      "ERR_XML_BACKEND",
      'libxmljs2 cannot load in several threads; parallel needs the backend "simd"',
    );
  if (onInvalid)
    throw badOption(hinted`${option("onInvalid")} cannot be sent to the workers; export it from their module`);
}

export async function* inThreads<Result>(
  source: Source,
  pattern: string,
  { file, module, sight, readRest }: Program,
  options: ParallelOptions,
): AsyncGenerator<Done<Result>, void, undefined> {
  checkCall(pattern, options);
  const { workers = availableParallelism(), data, signal, ...rest } = options;
  const ahead = workers * PARTS_AHEAD;
  const stopper = new AbortController();
  const stop = signal ? AbortSignal.any([signal, stopper.signal]) : stopper.signal;
  const shared = {
    module,
    name: nameOf(originOf(source)),
    ...readingForThreads(pattern, rest),
  };
  const address = addressOf(source);
  const chain = new Chain({ source, pattern, options: { ...rest, signal: stop } });
  const cursor = chain.skimmer();
  const sourceFor = sourceFinder(cursor, address, rest);
  const pool = await openPool<Result>(file, workers, filesOfSchema(rest), (error) => stopper.abort(error));
  const reopened = (own: Task["source"]): Source =>
    own === address ? source : (new Monitored(originOfTask({ ...shared, source: own })) as unknown as Source);

  /** Whether the last guess was good enough for the module too. */
  let works = sight !== null;
  const attempt = (range: Range) => {
    const outcome = pool.attempt({ ...shared, source: address as Address, range, work: works ? { data } : null });
    return Promise.resolve(unlessAborted(outcome, stop)).catch((error) => {
      stopper.abort(error);
      return null;
    });
  };
  async function* guessedLinks(): AsyncGenerator<Link<Result | undefined>> {
    yield* chain.linksOf(cursor);
    yield* guessAhead(chain, { bytes: rest.bytes ?? PART_BYTES, ahead }, attempt);
  }
  async function* allLinks(): AsyncGenerator<Link<Result | undefined>> {
    const canGuess = address !== null && workers > 1 && (await chain.stopsAfterHead(cursor));
    yield* canGuess ? withoutEmptyEnd(guessedLinks()) : chain.linksOf(cursor);
  }

  async function done(link: Link<Result | undefined>, index: number): Promise<Done<Result>> {
    const { part, attempt } = link;
    if (attempt && sight) works = readAlike(part.from, attempt.from, sight);
    if (works && attempt?.result !== undefined) return { part, result: attempt.result, shift: shiftIn(link), source };
    const own = sourceFor(part);
    const result = await pool.read({ ...shared, source: own, part: { ...part, index, data } });
    return { part, result, shift: (place) => place, source: reopened(own) };
  }

  async function failAfterRest(error: unknown): Promise<never> {
    if (readRest && isInDocument(error) && !stop.aborted) {
      const from = chain.at ?? cursor.tracker.checkpoint(cursor.tracker.handed);
      await readRest(reopened(sourceFor({ from, to: null })), from);
    }
    throw error;
  }

  const pending: Promise<Done<Result>>[] = [];
  const oldest = () => unlessAborted(pending.shift() as Promise<Done<Result>>, stop);
  const links = allLinks();
  try {
    for (let index = 0; ; index++) {
      const next = links.next();
      const link = (await next.catch(() => null))?.value;
      if (!link) {
        // The parts before a fault in the input come first, and then its error.
        while (pending.length > 0) yield await oldest();
        await next.catch(failAfterRest);
        stop.throwIfAborted();
        return;
      }
      const result = done(link, index);
      result.catch((error) => stopper.abort(error));
      if (pending.push(result) >= ahead) yield await oldest();
    }
  } finally {
    stopper.abort();
    await Promise.all([links.return(undefined), pool.destroy()]);
  }
}
