import { badOption, quoted } from "../util/errors.js";
import type { Outlet } from "./outlet.js";
import { companionOf, draftMode, publish, type Target, targetOf } from "./replace.js";
import { nodeOutlet } from "./stream-outlets.js";

const fileSystem = () => process.getBuiltinModule("node:fs/promises");

/** Returns the encoder for a file of this name. For gzip, each piece of output becomes a member of its own. */
export function encoderFor(path: string): (bytes: Uint8Array) => Uint8Array | Promise<Uint8Array> {
  if (/\.(bz2|xz|zst|zip)$/i.test(path))
    throw badOption(`Of compressed files only .gz can be written, not ${quoted(path)}; pass a stream that compresses`);
  if (!/\.gz$/i.test(path)) return (bytes) => bytes;
  return process.getBuiltinModule("node:util").promisify(process.getBuiltinModule("node:zlib").gzip);
}

/** Writes beside the file and renames at the end, so that the path holds the old content or all of the new. */
async function replacingOutlet(target: Target): Promise<Outlet> {
  const fs = fileSystem();
  const draft = companionOf(target.path, `.${crypto.randomUUID().slice(0, 8)}.tmp`);
  const file = await fs.open(draft, "wx", draftMode(target));
  return {
    write: (bytes) => file.writeFile(bytes),
    commit: () => publish(file, draft, target),
    async discard() {
      await file.close();
      await fs.rm(draft, { force: true });
    },
  };
}

/** The standard stream that a path such as /dev/stdout names. */
export function standardStreamAt(path: string): typeof process.stdout | typeof process.stderr | null {
  const name = new RegExp(`^/(?:dev|proc/${process.pid}(?:/task/\\d+)?)/(?:fd/|std)(1|2|out|err)$`).exec(path)?.[1];
  return name === undefined ? null : name === "1" || name === "out" ? process.stdout : process.stderr;
}

/** Writes to a device, pipe or descriptor, after what it has. */
async function directOutlet({ path, existing }: Target): Promise<Outlet> {
  // Opened anew, standard output would have a position of its own, and a socket cannot be opened at all.
  const standard = standardStreamAt(path);
  if (standard) return nodeOutlet(standard, false);
  const fs = fileSystem();
  const file = await fs.open(path, fs.constants.O_WRONLY | (existing ? 0 : fs.constants.O_APPEND));
  return { write: (bytes) => file.writeFile(bytes), commit: () => file.close(), discard: () => file.close() };
}

export async function fileOutlet(given: string | URL): Promise<Outlet> {
  const path = given instanceof URL ? process.getBuiltinModule("node:url").fileURLToPath(given) : given;
  const encode = encoderFor(path);
  const target = await targetOf(path);
  const outlet = await (target.isReplaceable ? replacingOutlet(target) : directOutlet(target));
  return { ...outlet, write: async (bytes) => outlet.write(await encode(bytes)) };
}
