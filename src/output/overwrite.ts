// Keeps a job from overwriting a file that it reads. Files are compared by inode, so links do not matter. Node only.

import { fstatSync, statSync } from "node:fs";
import type { Options } from "../engine/options/options.js";
import { originOf } from "../input/source.js";
import { type FileRef, fileOf } from "../input/watch.js";
import { badOption, quotedName, type XmlError } from "../util/errors.js";
import { hinted, type Reason } from "../util/hints.js";
import { isSpecial } from "./replace.js";

/** A file that the job writes. */
export interface Written {
  readonly file: FileRef;
  /** What the error about a source calls it, such as "The output". */
  readonly label: Reason;
  /** The records' file may be the only source, since it is replaced after that has been read. */
  readonly mayBeOnlySource?: boolean;
}

/** The files that a job takes its records from. A `SourceWatch` is one. */
export interface SourceFiles {
  readonly files: readonly unknown[];
  filesWithInode(inode: number): readonly FileRef[];
}

/** Null unless it is a regular file. */
function identityOf(file: FileRef): { inode: number; key: string } | null {
  try {
    const stats = typeof file === "number" ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
    return stats.isFile() ? { inode: Number(stats.ino), key: `${stats.dev} ${stats.ino}` } : null;
  } catch {
    return null;
  }
}

export function isSameFile(a: FileRef, b: FileRef): boolean {
  const identity = identityOf(a);
  return identity !== null && identity.key === identityOf(b)?.key;
}

/** `description` is what the error calls the file that is read. */
export function protectFile(file: FileRef, description: string, written: readonly Written[]): void {
  if (written.some((one) => isSameFile(one.file, file))) throw badOption(`The output would replace ${description}`);
}

/** Protects the files of the options `dtd` and `schema`. */
export function protectOptionFiles({ dtd, schema }: Options, written: readonly Written[]): void {
  const dtdFile = dtd === undefined ? null : fileOf(originOf(dtd));
  if (dtdFile !== null) protectFile(dtdFile, "the DTD", written);
  const saved = (schema as { files?: { files: readonly { name: string | null }[] } } | undefined)?.files;
  for (const { name } of saved?.files ?? [])
    if (name !== null) protectFile(name, `${quotedName(name)}, a file of the schema`, written);
}

/**
 * Returns whether the output is the only source. If so, a job with no records must fail with `nothingToReplaceWith`.
 */
export function protectSources(sources: SourceFiles, written: readonly Written[]): boolean {
  const isOnly = sources.files.length === 1;
  let isInPlace = false;
  for (const { file, label, mayBeOnlySource } of written) {
    const identity = identityOf(file);
    const source = identity ? sources.filesWithInode(identity.inode).find((one) => isSameFile(one, file)) : undefined;
    if (source === undefined) continue;
    if (!isOnly) throw badOption(hinted`${label} would replace ${quotedName(String(source))}, one of the sources`);
    // A descriptor is written to at once, and not replaced at the end.
    isInPlace = mayBeOnlySource === true && typeof file === "string" && !isSpecial(file);
    if (!isInPlace) throw badOption(hinted`${label} would replace the source`);
  }
  return isInPlace;
}

export const nothingToReplaceWith = (): XmlError =>
  badOption("The output would replace the source, and there is no record to write; the source is left as it was");
