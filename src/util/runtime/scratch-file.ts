import { messageOf, XmlError } from "../errors.js";

/** A temporary file with no name, so that it is gone however the process ends. */
export interface ScratchFile {
  append(bytes: Uint8Array): void;
  /** Fills `bytes` from this position in the file. */
  read(bytes: Uint8Array, position: number): void;
  close(): void;
}

/** Null where there can be none, as in a browser or on a read-only disk. */
export function openScratchFile(): ScratchFile | null {
  const builtin = globalThis.process?.getBuiltinModule;
  if (!builtin) return null;
  const fs = builtin("node:fs");
  const path = `${builtin("node:os").tmpdir()}/xml-node-stream-${builtin("node:crypto").randomUUID()}.tmp`;
  let descriptor: number;
  try {
    descriptor = fs.openSync(path, "wx+", 0o600);
    fs.unlinkSync(path);
  } catch {
    return null;
  }
  return {
    append(bytes) {
      try {
        fs.writeFileSync(descriptor, bytes);
      } catch (cause) {
        throw new XmlError("ERR_XML_SOURCE", `A temporary copy of the input failed: ${messageOf(cause)}`, { cause });
      }
    },
    read(bytes, position) {
      for (let at = 0; at < bytes.length; ) at += fs.readSync(descriptor, bytes, at, bytes.length - at, position + at);
    },
    close: () => fs.closeSync(descriptor),
  };
}
