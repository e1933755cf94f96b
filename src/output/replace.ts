// Replacing a file in one step. Only for Node.

import type { Stats } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import { hashOfJson } from "../util/hash.js";

const fileSystem = () => process.getBuiltinModule("node:fs/promises");
const paths = () => process.getBuiltinModule("node:path");

export const NAME_BYTES = 255;
const MAX_LINKS = 40;
/** Open descriptors, and the kernel's files. */
const SPECIAL = /^(\/dev\/(fd\/|std(in|out|err)$)|\/proc\/|\/sys\/)/;

export const isSpecial = (path: string): boolean => SPECIAL.test(path);

/** Where writing to a path leads. */
export interface Target {
  readonly path: string;
  readonly existing: Stats | null;
  /** False for a device, pipe or open descriptor, which can only be written to. */
  readonly isReplaceable: boolean;
}

/** Returns null for a failure with one of these codes. */
export function tolerating<Result>(codes: readonly string[], call: Promise<Result>): Promise<Result | null> {
  return call.catch((error) => (codes.includes(error.code) ? null : Promise.reject(error)));
}

/** Follows links one by one, since the last may lead to nothing yet, or to a descriptor. */
export async function targetOf(given: string): Promise<Target> {
  const fs = fileSystem();
  const { basename, dirname, isAbsolute, join, sep, toNamespacedPath } = paths();
  let path = given;
  for (let links = 0; links <= MAX_LINKS && path !== "" && !path.endsWith(sep); links++) {
    // Windows' devices and pipes.
    if (toNamespacedPath(path).startsWith("\\\\.\\")) break;
    const folder = await fs.realpath(dirname(path));
    path = join(folder, basename(path));
    if (isSpecial(path)) break;
    const existing = await tolerating(["ENOENT"], fs.lstat(path));
    if (!existing?.isSymbolicLink()) return { path, existing, isReplaceable: existing?.isFile() ?? true };
    const link = await fs.readlink(path);
    // `join` would drop a `..` that follows another link.
    path = isAbsolute(link) ? link : folder + sep + link;
  }
  // If the path cannot be written to, opening it reports why.
  return { path, existing: null, isReplaceable: false };
}

/** The start of a name in at most this many bytes, which include a hash that tells it from others. */
export function cutName(name: string, bytes: number): string {
  const ending = `.${hashOfJson(name)}`;
  const { read } = new TextEncoder().encodeInto(name, new Uint8Array(Math.max(0, bytes - ending.length)));
  return name.slice(0, read) + ending;
}

/** The path with a suffix. A name that has no room for it is cut. */
export function companionOf(path: string, suffix: string): string {
  const name = paths().basename(path);
  if (Buffer.byteLength(name + suffix) <= NAME_BYTES) return path + suffix;
  return path.slice(0, -name.length) + cutName(name, NAME_BYTES - suffix.length) + suffix;
}

/** A draft of an existing file is private until it has that file's owner and mode. */
export const draftMode = ({ existing }: Target): number => (existing ? 0o600 : 0o666);

/** Makes a file's name outlast a power cut, where the system can. */
export async function syncFolderOf(path: string): Promise<void> {
  const unable = ["EACCES", "EPERM", "EISDIR", "EINVAL", "ENOTSUP", "EBADF"];
  const folder = await tolerating(unable, fileSystem().open(paths().dirname(path), "r"));
  if (folder) await tolerating(unable, folder.sync()).finally(() => folder.close());
}

/**
 * Only root may change a file's owner, while others may set its group. The mode comes last: chown clears set-id bits.
 */
export async function inherit(file: FileHandle, { uid, gid, mode }: Stats): Promise<void> {
  const unable = ["EPERM", "EACCES", "EINVAL", "ENOTSUP", "ENOSYS"];
  await tolerating(unable, file.chown(-1, gid));
  await tolerating(unable, file.chown(uid, -1));
  await file.chmod(mode);
}

/** Renames a finished draft over the target. */
export async function publish(file: FileHandle, draft: string, { path, existing }: Target): Promise<void> {
  if (existing) await inherit(file, existing);
  await file.sync();
  await file.close();
  await fileSystem().rename(draft, path);
  await syncFolderOf(path);
}
