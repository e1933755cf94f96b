// Where a record ends that is not well-formed. Its tags cannot be trusted to nest, so only a few kinds are looked at.
//
// All text here has one character for each byte, so that indexes are offsets.

import { MARKUP } from "../base/grammar.js";
import { MIB } from "../base/limits.js";

export interface Outline {
  /** The record's name, those of the elements around it, and those of the records seen beside it. */
  readonly name: string;
  readonly ancestors: readonly string[];
  readonly siblings: ReadonlySet<string>;
  /** Whether a start tag of its own name is inside it, rather than the next record's. */
  readonly nests: boolean;
}

export interface Extent {
  readonly length: number;
  /** It ends with its own end tag, or before the next record, or before an ancestor's end tag. */
  readonly end: "own" | "next" | "ancestor";
}

const CLOSERS: Record<string, string> = { "<!--": "-->", "<![CDATA[": "]]>", "<?": "?>" };
const OPENING = /<!--|<!\[CDATA\[|<\?|<(\/?)([^ \t\r\n<>/!?]+)/g;
const WHOLE_TOKEN = new RegExp(`[^<]+|${MARKUP}`, "y");
const LOOSE_TAG = /<[^<>]*>?/y;
/** A section that has not ended after this much is taken for one that never does. */
const LONGEST_SECTION = 16 * MIB;

function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

export const tagAt = (text: string, at: number): string =>
  matchAt(WHOLE_TOKEN, text, at) ?? (matchAt(LOOSE_TAG, text, at) as string);

export const startNameOf = (text: string): string | undefined => /^<([^ \t\r\n<>/!?]+)/.exec(text)?.[1];

/** Where the token begins that has the fault in it. */
export function faultyTokenAt(text: string, fault: number): number {
  let at = 0;
  for (
    let token = matchAt(WHOLE_TOKEN, text, 0);
    token && at + token.length <= fault;
    token = matchAt(WHOLE_TOKEN, text, at)
  )
    at += token.length;
  return at;
}

export const endsInSection = (text: string): boolean =>
  Object.entries(CLOSERS).some(([opener, closer]) => text.lastIndexOf(opener) > text.lastIndexOf(closer));

export interface Tag {
  readonly name: string;
  readonly isEnd: boolean;
  readonly isEmpty: boolean;
  readonly from: number;
  readonly to: number;
}

/** The tags outside comments, CDATA and instructions. One of those that holds its own opener was never closed, and hides none. */
export function* tagsIn(text: string, isAll: boolean): Generator<Tag> {
  /** The next closer of each kind, so that many openers do not each search the whole text. */
  const closers = new Map<string, number>();
  for (let at = 0; ; ) {
    OPENING.lastIndex = at;
    const match = OPENING.exec(text);
    if (!match) return;
    const { 0: opener, 1: slash, 2: name, index } = match;
    at = index + opener.length;
    if (name === undefined) {
      const known = closers.get(opener) ?? 0;
      const closer = known < 0 || known >= at ? known : text.indexOf(CLOSERS[opener], at);
      const next = text.indexOf(opener, at);
      closers.set(opener, closer);
      if (closer < 0 && next < 0 && !isAll && text.length - at < LONGEST_SECTION) return;
      if (closer >= 0 && (next < 0 || closer < next)) at = closer;
      continue;
    }
    const tag = tagAt(text, index);
    const to = index + tag.length;
    if (to === text.length && !tag.endsWith(">")) return;
    yield { name, isEnd: slash !== "", isEmpty: tag.endsWith("/>"), from: index, to };
  }
}

/** Of the record that `text` begins with, whose start tag may be lost. Null if the text does not tell. */
export function extentOf(text: string, isAll: boolean, { name, ancestors, siblings, nests }: Outline): Extent | null {
  const open = new Map([[name, 1]]);
  /** With no end tag of its own, it ends at the first of these. */
  let firstSibling: number | null = null;
  for (const tag of tagsIn(text, isAll)) {
    const count = open.get(tag.name) ?? 0;
    if (tag.isEnd) {
      if (tag.name === name && count === 1) return { length: tag.to, end: "own" };
      if (count === 0 && ancestors.includes(tag.name))
        return firstSibling ? { length: firstSibling, end: "next" } : { length: tag.from, end: "ancestor" };
      open.set(tag.name, Math.max(count - 1, 0));
    } else if (tag.from === 0) {
      if (tag.isEmpty && tag.name === name) return { length: tag.to, end: "own" };
    } else if (tag.name === name && !nests) return { length: firstSibling ?? tag.from, end: "next" };
    else {
      if (siblings.has(tag.name)) firstSibling ??= tag.from;
      if (!tag.isEmpty) open.set(tag.name, count + 1);
    }
  }
  return null;
}
