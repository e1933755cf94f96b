// A file of `resume`: it grows as FILE.partial, over any number of runs, and takes its name when it is whole.

import { copyFile, open, rename, rm, stat, truncate, writeFile } from "node:fs/promises";
import { badCheckpoint } from "../../input/identity.js";
import { encoderFor } from "../../output/node.js";
import type { Outlet } from "../../output/outlet.js";
import { companionOf, draftMode, publish, syncFolderOf, targetOf, tolerating } from "../../output/replace.js";
import { badOption, quoted } from "../../util/errors.js";
import { hinted, type Reason } from "../../util/hints.js";
import { RESUME } from "../words.js";
import { lock } from "./lock.js";

export interface PartialFile extends Outlet {
  /** Brings all that is written to the disk, and gives its length. */
  sync(): Promise<number>;
  /** Gives the file's name to a copy of what is written, so that a later run can still go on. */
  publishCopy(): Promise<void>;
}

/** The first release put the partial output beside a link that led to nothing, and not beside its target. */
async function adoptPartial(stray: string, partial: string): Promise<void> {
  const [isStray, isInPlace] = await Promise.all([stray, partial].map((path) => tolerating(["ENOENT"], stat(path))));
  if (!isStray || isInPlace) return;
  await rename(stray, partial).catch(() => copyFile(stray, partial).then(() => rm(stray)));
}

/** `bytesThatCount` is asked once no other run can be at work. What lies past them is cut off. */
export async function openPartial(
  path: string,
  name: Reason,
  bytesThatCount: () => number | Promise<number>,
): Promise<PartialFile> {
  const encode = encoderFor(path);
  const target = await targetOf(path);
  if (!target.isReplaceable) throw badOption(hinted`${RESUME} needs ${name} to name an ordinary file`);
  const partial = companionOf(target.path, ".partial");
  let bytes = 0;

  async function reopen() {
    if (!target.existing) await adoptPartial(companionOf(path, ".partial"), partial);
    bytes = await bytesThatCount();
    const { size } = await stat(partial).catch(() => ({ size: 0 }));
    if (size < bytes) throw badCheckpoint(`The checkpoint is ahead of the partial output of ${quoted(path)}`);
    // By its path, since Windows refuses to truncate through a handle that appends.
    await writeFile(partial, "", { flag: "a", mode: draftMode(target) });
    await truncate(partial, bytes);
    await syncFolderOf(partial);
    return open(partial, "a");
  }

  const unlock = await lock(companionOf(path, ".lock"));
  const file = await reopen().catch((error) => unlock().then(() => Promise.reject(error)));

  /** The lock cannot see a process on another machine. */
  async function checkAlone(): Promise<void> {
    if ((await file.stat()).size !== bytes) throw badCheckpoint("Another process has written to the partial output");
  }

  return {
    async write(piece) {
      const encoded = await encode(piece);
      await file.appendFile(encoded);
      bytes += encoded.length;
    },
    async sync() {
      await checkAlone();
      await file.datasync();
      return bytes;
    },
    async publishCopy() {
      const copy = companionOf(target.path, `.${crypto.randomUUID().slice(0, 8)}.tmp`);
      await copyFile(partial, copy);
      await publish(await open(copy, "r+"), copy, target);
    },
    async commit() {
      await checkAlone();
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
