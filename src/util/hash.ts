import { toUtf8 } from "./runtime/node.js";

/**
 * Two 32-bit FNV-1a hashes with different primes, in hex. It detects accidental changes, not attacks. Stored
 * checkpoints depend on it.
 */
export function hashOf(bytes: Uint8Array): string {
  let low = 0x811c9dc5;
  let high = 0x811c9dc5;
  for (let index = 0; index < bytes.length; index++) {
    low = Math.imul(low ^ bytes[index], 0x01000193);
    high = Math.imul(high ^ bytes[index], 0x5bd1e995);
  }
  return [high, low].map((half) => (half >>> 0).toString(16).padStart(8, "0")).join("");
}

/** The hash of JSON data, whatever the order of its keys, which a database may change. */
export function hashOfJson(data: unknown): string {
  const sorted = (_: string, value: unknown) =>
    typeof value === "object" && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return hashOf(toUtf8(JSON.stringify(data, sorted)));
}
