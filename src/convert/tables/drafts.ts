// Files that grow under another name, and take their own names together. None stays open, so there may be thousands.

import * as fs from "node:fs";
import { open } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { badCheckpoint } from "../../input/identity.js";
import { companionOf, draftMode, inherit, type Target, targetOf, tolerating } from "../../output/replace.js";
import { badOption, quoted } from "../../util/errors.js";

const APPEND_TO_EXISTING = fs.constants.O_WRONLY | fs.constants.O_APPEND;

/** For tidying up, where the caller should get the first error or none. */
export function attempt(step: () => void): void {
  try {
    step();
  } catch {}
}

/** Makes folders, and remembers which were not there. */
export class NewFolders {
  /** Each comes after its parent. */
  readonly paths: string[] = [];

  makeFor(file: string): void {
    const folder = dirname(file);
    if (folder === file || fs.existsSync(folder)) return;
    this.makeFor(folder);
    if (fs.mkdirSync(folder, { recursive: true }) !== undefined) this.paths.push(folder);
  }

  removeEmpty(): void {
    for (const folder of this.paths.splice(0).reverse()) attempt(() => fs.rmdirSync(folder));
  }
}

export class Draft {
  readonly target: Target;
  readonly path: string;
  /** Null until the file is created. */
  length: number | null = null;
  private syncedLength: number | null = null;

  private constructor(target: Target, suffix: string) {
    this.target = target;
    this.path = companionOf(target.path, suffix);
  }

  /** It creates nothing yet. */
  static async of(path: string, suffix: string): Promise<Draft> {
    const inNewFolder = { path: resolve(path), existing: null, isReplaceable: true };
    const target = (await tolerating(["ENOENT"], targetOf(path))) ?? inNewFolder;
    if (!target.isReplaceable) throw badOption(`A table needs an ordinary file, and ${quoted(path)} is not one`);
    return new Draft(target, suffix);
  }

  /** Takes over what an earlier run has left, and cuts off all past `length`. */
  keep(length: number | null): void {
    if (length === null) fs.rmSync(this.path, { force: true });
    else if ((fs.statSync(this.path, { throwIfNoEntry: false })?.size ?? -1) < length)
      throw badCheckpoint(`The checkpoint is ahead of the partial output of ${quoted(this.target.path)}`);
    else fs.truncateSync(this.path, length);
    this.length = this.syncedLength = length;
  }

  /** Synchronous, since for small pieces three trips to the thread pool cost several times what the write does. */
  append(bytes: Uint8Array): void {
    const file = fs.openSync(this.path, this.length === null ? "wx" : APPEND_TO_EXISTING, draftMode(this.target));
    this.length = (this.length ?? 0) + bytes.length;
    try {
      fs.writeFileSync(file, bytes);
    } finally {
      fs.closeSync(file);
    }
  }

  /** Brings all that is written to the disk. */
  async sync(): Promise<void> {
    if (this.length === this.syncedLength) return;
    const file = await open(this.path, APPEND_TO_EXISTING);
    try {
      // The lock cannot see a process on another machine.
      if ((await file.stat()).size !== this.length)
        throw badCheckpoint(`Another process has written to the partial output of ${quoted(this.target.path)}`);
      await file.datasync();
    } finally {
      await file.close();
    }
    this.syncedLength = this.length;
  }

  /** Takes the owner and mode of the file that it replaces. It may be read-only afterwards. */
  async inherit(): Promise<void> {
    const { existing } = this.target;
    if (!existing || this.length === null) return;
    const file = await open(this.path, APPEND_TO_EXISTING);
    await inherit(file, existing).finally(() => file.close());
  }
}

/** Gives the file a second name, or where links are not possible, moves it. False if there is no file. */
function backUp(path: string, backup: string): boolean {
  fs.rmSync(backup, { force: true });
  if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  try {
    fs.linkSync(path, backup);
  } catch {
    fs.renameSync(path, backup);
  }
  return true;
}

/**
 * Renames each draft over its target, or removes the target of a draft that was never created. If a step fails, the
 * old files are put back. It is synchronous, to keep short the time in which a reader sees both old and new files.
 */
export function publishAll(drafts: readonly Draft[]): void {
  const backupOf = (draft: Draft) => companionOf(draft.path, ".old");
  const undo: (() => void)[] = [];
  try {
    for (const draft of drafts) {
      const [{ path }, backup] = [draft.target, backupOf(draft)];
      const hasOld = backUp(path, backup);
      if (hasOld)
        undo.push(() => {
          fs.renameSync(backup, path);
          // Renaming one link over another of the same file leaves both.
          fs.rmSync(backup, { force: true });
        });
      if (draft.length === null) fs.rmSync(path, { force: true });
      else fs.renameSync(draft.path, path);
      if (!hasOld) undo.push(() => fs.rmSync(path, { force: true }));
    }
  } catch (error) {
    for (const step of undo) attempt(step);
    throw error;
  }
  for (const draft of drafts) attempt(() => fs.rmSync(backupOf(draft), { force: true }));
}
