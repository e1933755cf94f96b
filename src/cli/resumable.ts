// The state of `--resume`: FILE.checkpoint says how much of the partial output, and of the partial rejects, counts.

import { readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, relative } from "node:path";
import { badOption, quoted } from "../base/errors.js";
import { hashOfJson } from "../base/hash.js";
import { validatorOf } from "../options/doctype.js";
import type { Options } from "../options/options.js";
import type { Checkpoint } from "../resume/format.js";
import { badCheckpoint } from "../source/identity.js";
import { companionOf, tolerating } from "../write/replace.js";
import { openPartial, type PartialFile } from "./partial-file.js";

/** Stored by users, so it stays readable. */
interface State {
  readonly version: 1;
  /** The hash of the flags that shape the output. */
  readonly flags: string;
  readonly bytes: number;
  readonly count: number;
  readonly checkpoint: Checkpoint;
  /** Only once there are some, so that a run may go on with `--rejects` added. The path is from the output's folder. */
  readonly rejects?: { readonly path: string; readonly bytes: number; readonly count: number };
}

const SAVE_EVERY = 100;

/** These change no record that was read without them, so a run may go on with others. */
const FREE_FLAGS = [
  "output",
  "rejects",
  "resume",
  "jobs",
  "header",
  "retries",
  "recover",
  "htmlEntities",
  "limits",
  "identityConstraints",
];

async function storedState(path: string, flags: string, rejectsPath: string | null): Promise<State | null> {
  const text = await tolerating(["ENOENT"], readFile(path, "utf8"));
  if (text === null) return null;
  const { checksum, ...state } = await Promise.resolve(text)
    .then(JSON.parse)
    .then(Object, () => ({}));
  if (state.version !== 1 || checksum !== hashOfJson(state))
    throw badCheckpoint("The checkpoint is damaged, or from a later release");
  if (state.flags !== flags)
    throw badCheckpoint("The checkpoint is of a command with other fields, format, schema or options");
  if (state.rejects && state.rejects.path !== rejectsPath)
    throw badCheckpoint(`The checkpoint is of a command whose --rejects went to ${quoted(state.rejects.path)}`);
  return state;
}

export interface Resumable {
  /** What an earlier run got done. */
  readonly state: State | null;
  readonly records: PartialFile;
  readonly rejects: PartialFile | null;
  /** Call it when all up to the checkpoint is written. */
  save(tally: { count: number; rejected: number }, checkpoint: () => Checkpoint | null): Promise<void>;
  /** Call it before the files are committed: stopped in between, the next run starts again, which is only slow. */
  forget(): Promise<void>;
  /** Lets go of the files, where nothing will be printed. */
  abandon(reason: unknown): Promise<void>;
}

/** `given` is all of the command's flags. */
export async function openResumable<Flags extends { output?: string; rejects?: string }>(
  given: Flags,
  { schema }: Options,
): Promise<Resumable> {
  const { output } = given;
  if (output === undefined) throw badOption("--resume needs -o FILE");
  const statePath = companionOf(output, ".checkpoint");
  const stateDraft = companionOf(statePath, ".tmp");
  const shaping = Object.entries(given).filter(([name]) => !FREE_FLAGS.includes(name));
  const flags = hashOfJson({
    ...Object.fromEntries(shaping),
    ...(schema && { schema: validatorOf(schema)?.id }),
  });
  const path = given.rejects === undefined ? null : relative(dirname(output), given.rejects);

  let state = null as State | null;
  const records = await openPartial(output, "-o", async () => {
    state = await storedState(statePath, flags, path);
    return state?.bytes ?? 0;
  });
  const rejects =
    given.rejects === undefined
      ? null
      : await openPartial(given.rejects, "--rejects", () => state?.rejects?.bytes ?? 0).catch((error) =>
          records.discard(error).then(() => Promise.reject(error)),
        );
  let savedAt = 0;

  return {
    state,
    records,
    rejects,
    // The files reach the disk first, so the state is never ahead of them.
    async save({ count, rejected }, checkpoint) {
      const place = performance.now() - savedAt > SAVE_EVERY && checkpoint();
      if (!place) return;
      const next: State = {
        ...{ version: 1, flags, bytes: await records.sync(), count, checkpoint: place },
        ...(rejects && path && rejected > 0 && { rejects: { path, bytes: await rejects.sync(), count: rejected } }),
      };
      await writeFile(stateDraft, JSON.stringify({ ...next, checksum: hashOfJson(next) }), { flush: true });
      await rename(stateDraft, statePath);
      savedAt = performance.now();
    },
    async abandon(reason) {
      await Promise.all([records.discard(reason), rejects?.discard(reason)]);
    },
    async forget() {
      await Promise.all([statePath, stateDraft].map((stale) => rm(stale, { force: true })));
    },
  };
}
