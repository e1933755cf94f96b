// The output of `extract --resume`: FILE.partial grows, and FILE.checkpoint says how much of it counts.

import { copyFile, open, readFile, rename, rm, stat, truncate, writeFile } from "node:fs/promises";
import type { Checkpoint } from "../checkpoint/format.js";
import { badOption } from "../errors.js";
import { hashOfJson } from "../hash.js";
import { badCheckpoint } from "../source/identity.js";
import { encoderFor } from "../write/node.js";
import type { Outlet } from "../write/outlet.js";
import { companionOf, draftMode, publish, syncFolderOf, targetOf, tolerating } from "../write/replace.js";
import { lock } from "./lock.js";

/** Stored by users, so it stays readable. */
interface State {
  readonly version: 1;
  /** The hash of the flags that shape the output. */
  readonly flags: string;
  readonly bytes: number;
  readonly count: number;
  readonly checkpoint: Checkpoint;
}

const SAVE_EVERY = 100;

async function storedState(path: string, flags: string, partial: string): Promise<State | null> {
  const text = await tolerating(["ENOENT"], readFile(path, "utf8"));
  if (text === null) return null;
  const { checksum, ...state } = await Promise.resolve(text)
    .then(JSON.parse)
    .then(Object, () => ({}));
  if (state.version !== 1 || checksum !== hashOfJson(state))
    throw badCheckpoint("The checkpoint is damaged, or from a later release");
  if (state.flags !== flags) throw badCheckpoint("The checkpoint is of a command with other fields, format or options");
  const { size } = await stat(partial).catch(() => ({ size: -1 }));
  if (size < state.bytes) throw badCheckpoint("The checkpoint is ahead of the partial output");
  return state;
}

/** The first release put the partial output beside a link that led to nothing, and not beside its target. */
async function adoptPartial(stray: string, partial: string): Promise<void> {
  const [isStray, isInPlace] = await Promise.all([stray, partial].map((path) => tolerating(["ENOENT"], stat(path))));
  if (!isStray || isInPlace) return;
  await rename(stray, partial).catch(() => copyFile(stray, partial).then(() => rm(stray)));
}

export interface ResumableFile extends Outlet {
  /** What an earlier run got done. */
  readonly state: State | null;
  /** Call it when all up to the checkpoint is written. */
  save(count: number, checkpoint: () => Checkpoint | null): Promise<void>;
}

export async function openResumable(path: string, shapingFlags: unknown): Promise<ResumableFile> {
  const encode = encoderFor(path);
  const target = await targetOf(path);
  if (!target.isReplaceable) throw badOption("--resume needs -o to name an ordinary file");
  const partial = companionOf(target.path, ".partial");
  const statePath = companionOf(path, ".checkpoint");
  const stateDraft = companionOf(statePath, ".tmp");
  const flags = hashOfJson(shapingFlags);

  async function reopen() {
    if (!target.existing) await adoptPartial(companionOf(path, ".partial"), partial);
    const state = await storedState(statePath, flags, partial);
    // By its path, since Windows refuses to truncate through a handle that appends.
    await writeFile(partial, "", { flag: "a", mode: draftMode(target) });
    await truncate(partial, state?.bytes ?? 0);
    await syncFolderOf(partial);
    return { state, file: await open(partial, "a") };
  }

  const unlock = await lock(companionOf(path, ".lock"));
  const { state, file } = await reopen().catch((error) => unlock().then(() => Promise.reject(error)));
  let bytes = state?.bytes ?? 0;
  let savedAt = 0;

  /** The lock cannot see a process on another machine. */
  async function checkAlone(): Promise<void> {
    if ((await file.stat()).size !== bytes) throw badCheckpoint("Another process has written to the partial output");
  }

  return {
    state,
    async write(piece) {
      const encoded = await encode(piece);
      await file.appendFile(encoded);
      bytes += encoded.length;
    },
    // The output reaches the disk first, so the state is never ahead of it.
    async save(count, checkpoint) {
      const place = performance.now() - savedAt > SAVE_EVERY && checkpoint();
      if (!place) return;
      await checkAlone();
      await file.datasync();
      const next: State = { version: 1, flags, bytes, count, checkpoint: place };
      await writeFile(stateDraft, JSON.stringify({ ...next, checksum: hashOfJson(next) }), { flush: true });
      await rename(stateDraft, statePath);
      savedAt = performance.now();
    },
    // The state goes first: stopped in between, the next run starts again, which is only slow.
    async commit() {
      await checkAlone();
      await Promise.all([statePath, stateDraft].map((stale) => rm(stale, { force: true })));
      await publish(file, partial, target);
      await unlock();
    },
    async discard() {
      await file.close();
      if (bytes === 0) await rm(partial, { force: true });
      await unlock();
    },
  };
}
