// The file in which `resume` keeps a job's state: JSON with a format version, the job's hash and a checksum.

import { readFile, rename, rm, writeFile } from "node:fs/promises";
import { badCheckpoint } from "../../input/identity.js";
import { companionOf, tolerating } from "../../output/replace.js";
import { hashOfJson } from "../../util/hash.js";
import { hinted } from "../../util/hints.js";
import { CALL } from "../words.js";

export interface StoredState {
  readonly version: 1;
  /** The hash of all that shapes the output. */
  readonly flags: string;
}

const draftOf = (path: string): string => companionOf(path, ".tmp");

/** Null if there is none. It refuses the state of another job. */
export async function readState<State extends StoredState>(path: string, flags: string): Promise<State | null> {
  const text = await tolerating(["ENOENT"], readFile(path, "utf8"));
  if (text === null) return null;
  const { checksum, ...state } = await Promise.resolve(text)
    .then(JSON.parse)
    .then(Object, () => ({}));
  if (state.version !== 1 || checksum !== hashOfJson(state))
    throw badCheckpoint("The checkpoint is damaged, or from a later release");
  if (state.flags !== flags)
    throw badCheckpoint(hinted`The checkpoint is of a ${CALL} with other fields, format, schema or options`);
  return state;
}

export async function writeState(path: string, state: StoredState): Promise<void> {
  await writeFile(draftOf(path), JSON.stringify({ ...state, checksum: hashOfJson(state) }), { flush: true });
  await rename(draftOf(path), path);
}

export async function removeState(path: string): Promise<void> {
  await Promise.all([path, draftOf(path)].map((stale) => rm(stale, { force: true })));
}
