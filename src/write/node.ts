import type { FileHandle } from "node:fs/promises";
import { badOption, quoted } from "../errors.js";
import type { Outlet } from "./outlet.js";

const fileSystem = () => process.getBuiltinModule("node:fs/promises");

/** What turns a piece of output into the bytes that a file of this name should hold. Each piece is a gzip member of its own. */
export function encoderFor(path: string): (bytes: Uint8Array) => Uint8Array | Promise<Uint8Array> {
  if (/\.(bz2|xz|zst|zip)$/i.test(path))
    throw badOption(`Of compressed files only .gz can be written, not ${quoted(path)}; pass a stream that compresses`);
  if (!/\.gz$/i.test(path)) return (bytes) => bytes;
  return process.getBuiltinModule("node:util").promisify(process.getBuiltinModule("node:zlib").gzip);
}

/** The file that writing to a path replaces, and its permissions. Null for a device, pipe or open descriptor, which cannot be replaced. */
export async function replacedFile(path: string): Promise<{ target: string; mode: number | undefined } | null> {
  const fs = fileSystem();
  const existing = await fs.stat(path).catch(() => null);
  if (!existing) return { target: path, mode: undefined };
  if (!existing.isFile() || /^\/(dev\/(std|fd\/)|proc\/)/.test(path)) return null;
  return { target: await fs.realpath(path), mode: existing.mode };
}

/** Puts a finished file in the place of another, in one step. */
export async function publish(file: FileHandle, path: string, target: string, mode: number | undefined): Promise<void> {
  if (mode !== undefined) await file.chmod(mode);
  await file.sync();
  await file.close();
  await fileSystem().rename(path, target);
}

/** Writes beside the file and renames at the end, so that the path holds the old content or all of the new. */
export async function fileOutlet(given: string | URL): Promise<Outlet> {
  const fs = fileSystem();
  const named = given instanceof URL ? process.getBuiltinModule("node:url").fileURLToPath(given) : given;
  const encode = encoderFor(named);
  const replaced = await replacedFile(named);
  const path = replaced ? `${replaced.target}.${crypto.randomUUID().slice(0, 8)}.tmp` : named;
  const file = await fs.open(path, replaced ? "wx" : "a", replaced?.mode);
  return {
    write: async (bytes) => file.writeFile(await encode(bytes)),
    commit: () => (replaced ? publish(file, path, replaced.target, replaced.mode) : file.close()),
    async discard() {
      await file.close();
      if (replaced) await fs.rm(path, { force: true });
    },
  };
}
