// The output of `extract --resume`: FILE.partial grows, and FILE.checkpoint says how much of it counts.

import { open, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import type { Checkpoint } from "../checkpoint/format.js";
import { badOption } from "../errors.js";
import { hashOfJson } from "../hash.js";
import { badCheckpoint } from "../source/identity.js";
import { encoderFor, publish, replacedFile } from "../write/node.js";
import type { Outlet } from "../write/outlet.js";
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
  const text = await readFile(path, "utf8").catch((error) => (error.code === "ENOENT" ? null : Promise.reject(error)));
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

export interface ResumableFile extends Outlet {
  /** What an earlier run got done. */
  readonly state: State | null;
  /** Call it when all up to the checkpoint is written. */
  save(count: number, checkpoint: () => Checkpoint | null): Promise<void>;
}

export async function openResumable(path: string, shapingFlags: unknown): Promise<ResumableFile> {
  const encode = encoderFor(path);
  const replaced = await replacedFile(path);
  if (!replaced) throw badOption("--resume needs -o to name an ordinary file");
  const [partial, statePath, flags] = [`${replaced.target}.partial`, `${path}.checkpoint`, hashOfJson(shapingFlags)];
  const unlock = await lock(`${path}.lock`);
  const state = await storedState(statePath, flags, partial).catch((error) =>
    unlock().then(() => Promise.reject(error)),
  );
  const file = await open(partial, "a", replaced.mode);
  let bytes = state?.bytes ?? 0;
  let savedAt = 0;
  await file.truncate(bytes);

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
      await writeFile(`${statePath}.tmp`, JSON.stringify({ ...next, checksum: hashOfJson(next) }), { flush: true });
      await rename(`${statePath}.tmp`, statePath);
      savedAt = performance.now();
    },
    // The state goes first: stopped in between, the next run starts again, which is only slow.
    async commit() {
      await checkAlone();
      await Promise.all([statePath, `${statePath}.tmp`].map((stale) => rm(stale, { force: true })));
      await publish(file, partial, replaced.target, replaced.mode);
      await unlock();
    },
    async discard() {
      await file.close();
      if (bytes === 0) await rm(partial);
      await unlock();
    },
  };
}
