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

/** Writes beside the file and renames at the end, so that the path holds the old content or all of the new. */
export async function fileOutlet(given: string | URL): Promise<Outlet> {
  const fs = fileSystem();
  const named = given instanceof URL ? process.getBuiltinModule("node:url").fileURLToPath(given) : given;
  const encode = encoderFor(named);
  const existing = await fs.stat(named).catch(() => null);
  // A device or a pipe cannot be replaced.
  const isReplaced = existing?.isFile() ?? true;
  const target = existing?.isFile() ? await fs.realpath(named) : named;
  const path = isReplaced ? `${target}.${crypto.randomUUID().slice(0, 8)}.tmp` : target;
  const file = await fs.open(path, isReplaced ? "wx" : "w", existing?.mode);

  return {
    write: async (bytes) => file.writeFile(await encode(bytes)),
    async commit() {
      if (existing?.isFile()) await file.chmod(existing.mode);
      if (isReplaced) await file.sync();
      await file.close();
      if (isReplaced) await fs.rename(path, target);
    },
    async discard() {
      await file.close();
      if (isReplaced) await fs.rm(path, { force: true });
    },
  };
}
