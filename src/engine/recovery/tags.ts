// A lenient tokenizer for bytes that may not be well-formed. It finds tags, and passes over comments, CDATA sections
// and processing instructions, which are all called sections here.

import { isSpace } from "../../util/grammar.js";
import { toUtf8 } from "../../util/runtime/node.js";
import { decodeUtf8 } from "../../util/utf8.js";

export interface Tag {
  readonly name: string;
  readonly kind: "start" | "end" | "empty";
  readonly from: number;
  readonly to: number;
  /** Another `<` came before its `>`, or inside its quotes. */
  readonly isCut: boolean;
}

export const [LESS, GREATER, SLASH, BANG, QUESTION, QUOTE, APOSTROPHE] = toUtf8(`<>/!?"'`);

export const SECTIONS = [
  ["<!--", "-->"],
  ["<![CDATA[", "]]>"],
  ["<?", "?>"],
].map(([opener, closer]) => ({ opener: toUtf8(opener), closer: toUtf8(closer) }));

const LONGEST_OPENER = "<![CDATA[".length;

const hasAt = (bytes: Uint8Array, at: number, marker: Uint8Array): boolean =>
  marker.every((byte, index) => bytes[at + index] === byte);

/** The index of an opener or closer, or -1. It searches by a byte that is rarer than `<`. */
export function findMarker(bytes: Uint8Array, marker: Uint8Array, from: number): number {
  const key = marker[0] === LESS ? 1 : 0;
  for (let at = bytes.indexOf(marker[key], from + key); at >= 0; at = bytes.indexOf(marker[key], at + 1))
    if (hasAt(bytes, at - key, marker)) return at - key;
  return -1;
}

/** Whether the bytes have an end tag, without its start tag, of an element that is open around them. */
function closesOuter(bytes: Uint8Array, isOpen: (name: string) => boolean): boolean {
  const inner = new Map<string, number>();
  for (const { name, kind } of tagsIn(bytes, 0, true)) {
    const count = inner.get(name) ?? 0;
    if (kind === "end" && count === 0 && isOpen(name)) return true;
    if (kind !== "empty") inner.set(name, kind === "start" ? count + 1 : Math.max(count - 1, 0));
  }
  return false;
}

/** Null if the bytes end too soon to tell. */
function readTag(bytes: Uint8Array, from: number, base: number, isLast: boolean): Tag | null {
  const isEnd = bytes[from + 1] === SLASH;
  const nameAt = from + (isEnd ? 2 : 1);
  let at = nameAt;
  let name = "";
  let isAscii = true;
  for (let byte = bytes[at]; at < bytes.length; byte = bytes[++at]) {
    if (isSpace(byte) || byte === LESS || byte === GREATER || byte === SLASH) break;
    name += String.fromCharCode(byte);
    isAscii &&= byte < 0x80;
  }
  if (!isAscii) name = decodeUtf8(bytes.subarray(nameAt, at));
  let quote = 0;
  let looseEnd = 0;
  for (let byte = bytes[at]; at < bytes.length && byte !== LESS; byte = bytes[++at]) {
    if (byte === GREATER && quote === 0) break;
    if (byte === GREATER) looseEnd ||= at + 1;
    else if (byte === quote) quote = 0;
    else if (quote === 0 && (byte === QUOTE || byte === APOSTROPHE)) quote = byte;
  }
  if (at === bytes.length && !isLast) return null;
  const isCut = bytes[at] !== GREATER;
  const to = isCut ? looseEnd || at : at + 1;
  const isEmpty = bytes[to - 1] === GREATER && bytes[to - 2] === SLASH;
  return { name, kind: isEnd ? "end" : isEmpty ? "empty" : "start", from: base + from, to: base + to, isCut };
}

/**
 * The tags in bytes that begin at the offset `base`. Returns how many bytes it is done with: unless `isLast`, it
 * stops before what is unfinished.
 *
 * A section hides no tags if it was never closed: it has no closer, or it holds the end tag of an element that
 * `isOpen` and then its own opener, as in `<a><![CDATA[1</a><a><![CDATA[2]]></a>`.
 */
export function* tagsIn(
  bytes: Uint8Array,
  base: number,
  isLast: boolean,
  isOpen?: (name: string) => boolean,
): Generator<Tag, number> {
  const missing = new Set<Uint8Array>();
  const find = (marker: Uint8Array, from: number) => {
    const found = missing.has(marker) ? -1 : findMarker(bytes, marker, from);
    if (found < 0) missing.add(marker);
    return found;
  };
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] !== LESS) continue;
    if (bytes[at + 1] !== BANG && bytes[at + 1] !== QUESTION) {
      const tag = readTag(bytes, at, base, isLast);
      if (!tag) return at;
      if (tag.name !== "") yield tag;
      continue;
    }
    const section = SECTIONS.find(({ opener }) => hasAt(bytes, at, opener));
    if (!section && !isLast && at + LONGEST_OPENER > bytes.length) return at;
    if (!section) continue;
    const content = at + section.opener.length;
    const closer = find(section.closer, content);
    const opener = findMarker(closer < 0 ? bytes : bytes.subarray(0, closer), section.opener, content);
    if (isOpen && opener >= 0 && closesOuter(bytes.subarray(content, opener), isOpen)) continue;
    if (closer >= 0) at = closer;
    else if (!isLast) return at;
  }
  return bytes.length;
}

/** Watches a stream for the one sign of an unclosed section that a parser may miss: an opener after an opener. */
export class RepeatedOpeners {
  /** The offsets just after them, in order. */
  readonly offsets: number[] = [];
  private readonly states = SECTIONS.map((section) => ({ ...section, isOpen: false, seenTo: 0 }));

  /** `bytes` begin at `base`, and overlap the last ones by an opener's length. */
  add(bytes: Uint8Array, base: number): void {
    const found: number[] = [];
    for (const state of this.states) {
      const { opener, closer } = state;
      let at = Math.max(state.seenTo - base, 0);
      for (let next = findMarker(bytes, opener, at); next >= 0; next = findMarker(bytes, opener, at)) {
        const isRepeated = state.isOpen && findMarker(bytes.subarray(0, next), closer, at) < 0;
        at = next + opener.length;
        if (isRepeated) found.push(base + at);
        state.isOpen = true;
      }
      state.isOpen &&= findMarker(bytes, closer, at) < 0;
      state.seenTo = base + Math.max(at, bytes.length - opener.length + 1);
    }
    for (const offset of found.sort((a, b) => a - b)) this.offsets.push(offset);
  }

  firstAfter(offset: number): number {
    const { offsets } = this;
    let [low, high] = [0, offsets.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (offsets[middle] > offset) high = middle;
      else low = middle + 1;
    }
    return offsets[low] ?? Number.POSITIVE_INFINITY;
  }
}
