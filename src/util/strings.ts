// String operations that control how V8 represents the result, to bound memory and time.

/** V8 copies a shorter slice. A longer one points into its source, and keeps all of that alive. */
export const SHORTEST_SHARED_SLICE = 13;

/** Makes one new string of the parts that `+` has only linked, and lets go of those. */
export function flattened(text: string): string {
  text.charCodeAt(0);
  return text;
}

/** `join` always makes a new, flat string. */
const copiedSlice = (text: string, from: number, to: number): string => [text[from], text.slice(from + 1, to)].join("");

/** A slice that does not keep `text` alive. */
export function ownSlice(text: string, from: number, to: number): string {
  const slice = text.slice(from, to);
  if (to - from < SHORTEST_SHARED_SLICE) return slice;
  // Trimming makes one new string of the two parts, in half the time of a join.
  const copy = `${slice} `.trimEnd();
  return copy.length === to - from ? copy : copiedSlice(text, from, to);
}

/** A slice that keeps `text` alive only if it is half of it or more. */
export function thriftySlice(text: string, from: number, to: number): string {
  return (to - from) * 2 >= text.length ? text.slice(from, to) : ownSlice(text, from, to);
}

/** The one copy that V8 keeps of a property key. Two such strings are compared by address. */
export function interned(text: string): string {
  const holder = Object.create(null);
  holder[text] = true;
  return Object.keys(holder)[0];
}

const MATCHES_AT_ONCE = 16_384;

/**
 * `text.replace` for a text of any length. V8's own holds an object for every match until the end, which for millions
 * of matches exhausts the heap. `pattern` must be global, and never match the empty string.
 */
export function replaceEach(text: string, pattern: RegExp, replacement: (match: string) => string): string {
  if (text.length <= MATCHES_AT_ONCE) return text.replace(pattern, replacement);
  const pieces: string[] = [];
  let done = "";
  let from = 0;
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    pieces.push(text.slice(from, match.index), replacement(match[0]));
    from = pattern.lastIndex;
    if (pieces.length >= 2 * MATCHES_AT_ONCE) done += pieces.splice(0).join("");
  }
  return done + pieces.join("") + text.slice(from);
}
