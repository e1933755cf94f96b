let native: typeof import("node:zlib").crc32 | undefined;

/** `before` is the checksum of what came before. */
export function crc32(data: Uint8Array | string, before = 0): number {
  native ??= process.getBuiltinModule("node:zlib").crc32;
  // For no bytes, some versions of Node give 0.
  return data.length === 0 ? before : native(data, before);
}
