import { spellDouble } from "../mapping/spellings.js";

const hasToJson = (value: object): value is { toJSON(): unknown } =>
  typeof (value as { toJSON?: unknown }).toJSON === "function";

/** A list or object whose members are being written. */
interface Open {
  readonly value: object;
  /** Null for a list. */
  readonly keys: readonly string[] | null;
  readonly members: readonly unknown[];
  next: number;
}

function jsonOfScalar(value: unknown): string {
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number" && !Number.isFinite(value)) return `"${spellDouble(value)}"`;
  return JSON.stringify(value) ?? "null";
}

const membersOf = (value: object): Pick<Open, "keys" | "members"> =>
  Symbol.iterator in value
    ? { keys: null, members: Array.from(value as Iterable<unknown>) }
    : { keys: Object.keys(value), members: Object.values(value) };

/**
 * Any value as JSON. Unlike `JSON.stringify`, it keeps big integers, infinities, maps and sets, and does not recurse,
 * so no depth overflows the stack.
 */
export function jsonOfUnknown(top: unknown, onBigInteger?: (digits: string) => void): string {
  const stack: Open[] = [];
  const ancestors = new Set<object>();
  let json = "";

  function begin(given: unknown): void {
    const value = typeof given === "object" && given !== null && hasToJson(given) ? given.toJSON() : given;
    if (typeof value === "bigint") onBigInteger?.(String(value));
    if (typeof value !== "object" || value === null) json += jsonOfScalar(value);
    else if (ancestors.has(given as object)) throw new TypeError("A value that holds itself cannot be written as JSON");
    else {
      const open = { value: given as object, ...membersOf(value), next: 0 };
      ancestors.add(open.value);
      stack.push(open);
      json += open.keys ? "{" : "[";
    }
  }

  begin(top);
  for (let open = stack.at(-1); open; open = stack.at(-1)) {
    const index = open.next++;
    if (index < open.members.length) {
      if (index > 0) json += ",";
      if (open.keys) json += `${JSON.stringify(open.keys[index])}:`;
      begin(open.members[index]);
    } else {
      json += open.keys ? "}" : "]";
      ancestors.delete(open.value);
      stack.pop();
    }
  }
  return json;
}

/** `JSON.stringify` of plain data, however deep. */
export function jsonOfPlain(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    // The stack has overflowed. Any other cause is thrown again.
    return jsonOfUnknown(value);
  }
}
