// The state of `resume`: FILE.checkpoint says how much of the partial output, and of the partial rejects, counts.

import { dirname, relative } from "node:path";
import type { Checkpoint } from "../../engine/checkpoints/format.js";
import { badCheckpoint } from "../../input/identity.js";
import type { MappingJson } from "../../mapping/saved.js";
import { companionOf } from "../../output/replace.js";
import { quoted } from "../../util/errors.js";
import { hinted } from "../../util/hints.js";
import { noStatistics, type Statistics, type Tally } from "../statistics.js";
import { CALL, REJECTS, TARGET } from "../words.js";
import { openPartial, type PartialFile } from "./partial-file.js";
import { readState, removeState, type StoredState, writeState } from "./state-file.js";

/** Stored by users, so it stays readable. */
interface State extends StoredState {
  readonly bytes: number;
  readonly count: number;
  /** The first release stored no statistics, and the second only some. */
  readonly checkpoint: Checkpoint & { readonly findings?: Partial<Statistics> & { readonly mapping?: MappingJson } };
  /** Only once there are some, so that a run may go on with `rejects` added. The path is from the output's folder. */
  readonly rejects?: { readonly path: string; readonly bytes: number; readonly count: number };
}

/** How far a job has come. */
export interface Progress extends Tally {
  readonly checkpoint: Checkpoint;
  /** Only for related tables. */
  readonly openRows?: object | undefined;
}

export interface Resumable {
  /** What earlier runs got done. */
  readonly earlier: Progress | null;
  /** Whether one of them wrote rows, and stored no statistics about them. */
  readonly lacksStatistics: boolean;
  /** The job's own choice of a mapping. It is stored, so that a run that goes on need not infer it again. */
  mapping: MappingJson | undefined;
  readonly records: PartialFile;
  readonly rejects: PartialFile | null;
  /** Whether it is time to save, however little has been written. */
  isDue(): boolean;
  /** Call it when all up to the checkpoint is written. */
  save(progress: () => Progress | null): Promise<void>;
  /** Call it before the files are committed: stopped in between, the next run starts again, which is only slow. */
  forget(): Promise<void>;
  /** Lets go of the files, where nothing will be written. */
  abandon(): Promise<void>;
}

/** In milliseconds. */
const SAVE_EVERY = 100;

async function storedState(path: string, flags: string, rejectsPath: string | null): Promise<State | null> {
  const state = await readState<State>(path, flags);
  if (state?.rejects && state.rejects.path !== rejectsPath)
    throw badCheckpoint(hinted`The checkpoint is of a ${CALL} whose ${REJECTS} went to ${quoted(state.rejects.path)}`);
  return state;
}

function progressOf({ count, rejects, checkpoint: place }: State): Progress {
  const { findings: { mapping: _, ...statistics } = {}, ...checkpoint } = place;
  return { count, rejected: rejects?.count ?? 0, statistics: { ...noStatistics(), ...statistics }, checkpoint };
}

/** `flags` is the hash of all that shapes the output. */
export async function openResumable(
  output: string,
  rejectsFile: string | undefined,
  flags: string,
): Promise<Resumable> {
  const statePath = companionOf(output, ".checkpoint");
  const path = rejectsFile === undefined ? null : relative(dirname(output), rejectsFile);

  let state = null as State | null;
  const records = await openPartial(output, TARGET, async () => {
    state = await storedState(statePath, flags, path);
    return state?.bytes ?? 0;
  });
  const rejects =
    rejectsFile === undefined
      ? null
      : await openPartial(rejectsFile, REJECTS, () => state?.rejects?.bytes ?? 0).catch((error) =>
          records.discard(error).then(() => Promise.reject(error)),
        );
  let savedAt = Number.NEGATIVE_INFINITY;

  const resumable: Resumable = {
    earlier: state && progressOf(state),
    lacksStatistics: state !== null && state.count > 0 && !state.checkpoint.findings,
    mapping: state?.checkpoint.findings?.mapping,
    records,
    rejects,
    isDue: () => performance.now() - savedAt > SAVE_EVERY,
    // The files reach the disk first, so the state is never ahead of them.
    async save(progress) {
      const now = resumable.isDue() && progress();
      if (!now) return;
      const { count, rejected, checkpoint } = now;
      const statistics = resumable.lacksStatistics ? undefined : { ...now.statistics, mapping: resumable.mapping };
      const next: State = {
        ...{
          version: 1,
          flags,
          bytes: await records.sync(),
          count,
          checkpoint: { ...checkpoint, findings: statistics },
        },
        ...(rejects && path && rejected > 0 && { rejects: { path, bytes: await rejects.sync(), count: rejected } }),
      };
      await writeState(statePath, next);
      savedAt = performance.now();
    },
    async abandon() {
      await Promise.all([records.discard(null), rejects?.discard(null)]);
    },
    forget: () => removeState(statePath),
  };
  return resumable;
}
