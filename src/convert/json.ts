import { spellDouble } from "../mapping/spellings.js";

const hasToJson = (value: object): value is { toJSON(): unknown } =>
  typeof (value as { toJSON?: unknown }).toJSON === "function";

/** What a caller's own converter gave, as JSON. Unlike `JSON.stringify`, it keeps big integers, infinities, maps and sets. */
export function jsonOfUnknown(given: unknown): string {
  const value = typeof given === "object" && given !== null && hasToJson(given) ? given.toJSON() : given;
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number" && !Number.isFinite(value)) return `"${spellDouble(value)}"`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "null";
  if (Symbol.iterator in value) return `[${Array.from(value as Iterable<unknown>, jsonOfUnknown)}]`;
  return `{${Object.entries(value).map(([key, member]) => `${JSON.stringify(key)}:${jsonOfUnknown(member)}`)}}`;
}
