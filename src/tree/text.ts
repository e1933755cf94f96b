// The text between two tags, and the whitespace modes.

import type { CommentOrPI } from "../backends/tape/comment-or-pi.js";
import { isBlank, isSpace } from "../util/grammar.js";
import { oneOf, type Rule } from "../util/option-rules.js";
import { replaceEach } from "../util/strings.js";

/**
 * How `node.value` treats whitespace. No mode changes CDATA, or text under `xml:space="preserve"`.
 * - `trim` removes it from both ends. This is the default.
 * - `collapse` also turns each run of it into one space.
 * - `preserve` changes nothing.
 */
export type Whitespace = "trim" | "preserve" | "collapse";

export const WHITESPACE: Rule = oneOf("trim", "preserve", "collapse");

/** A comment or instruction, and how much of a text is before it. */
export type PositionedCommentOrPI = readonly [at: number, commentOrPI: CommentOrPI];

/**
 * Text with marks: the ranges that no whitespace mode may touch, such as CDATA, and the comments and processing
 * instructions in it.
 */
export class MarkedText {
  text = "";
  /** Starts and ends, in turn. */
  readonly exact: number[] = [];
  /** How much whitespace has gathered at its end since the elements in between were removed. */
  gathered = 0;
  commentsAndPIs: PositionedCommentOrPI[] | null = null;

  add(more: Text, isExact = false): this {
    const start = this.text.length;
    this.text += plain(more);
    if (isExact) this.mark(start, this.text.length);
    else if (typeof more !== "string") {
      for (let index = 0; index < more.exact.length; index += 2)
        this.mark(start + more.exact[index], start + more.exact[index + 1]);
    }
    for (const [at, commentOrPI] of commentsAndPIsIn(more)) this.place(start + at, commentOrPI);
    return this;
  }

  place(at: number, commentOrPI: CommentOrPI): void {
    this.commentsAndPIs ??= [];
    this.commentsAndPIs.push([at, commentOrPI]);
  }

  mark(from: number, to: number): void {
    const { exact } = this;
    if (from === to) return;
    if (exact[exact.length - 1] === from) exact[exact.length - 1] = to;
    else exact.push(from, to);
  }

  /** Unmarked and exact parts in turn. The first and last are unmarked, and may be empty. */
  parts(): string[] {
    return [0, ...this.exact].map((from, index) => this.text.slice(from, this.exact[index]));
  }
}

export type Text = string | MarkedText;

export const plain = (text: Text): string => (typeof text === "string" ? text : text.text);
/** Whether there is any text besides comments and processing instructions. */
export const isNoText = (text: Text | null): text is null =>
  text === null || (typeof text === "object" && text.text === "");
const NONE: readonly never[] = [];
export const commentsAndPIsIn = (text: Text | null): readonly PositionedCommentOrPI[] =>
  (typeof text === "object" && text?.commentsAndPIs) || NONE;
export const exactText = (text: string): MarkedText => new MarkedText().add(text, true);
export const copyOf = (text: Text | null): Text | null =>
  text === null || typeof text === "string" ? text : new MarkedText().add(text);
const marked = (text: Text): MarkedText => (typeof text === "string" ? new MarkedText().add(text) : text);

/** `text` and then `more`. The result may be either of them, changed. */
export function extended(text: Text | null, more: Text): Text {
  if (text === null) return more;
  if (typeof text === "string" && typeof more === "string") return text + more;
  const joined = marked(text).add(more);
  joined.gathered = 0;
  return joined;
}

const MAX_GATHERED = 64;

/** Joins texts where an element was removed in between. Indentation is capped, or it would grow with the file. */
export function bridged(text: Text | null, more: Text): Text {
  if (
    text === null ||
    (typeof more !== "string" && (more.exact.length > 0 || more.commentsAndPIs)) ||
    !isBlank(plain(more))
  )
    return extended(text, more);
  const joined = marked(text);
  if (joined.gathered >= MAX_GATHERED) return joined;
  joined.gathered += plain(more).length;
  return joined.add(more);
}

function trimmed(text: string, mayStartAt: number, mayEndAt: number): string {
  let from = 0;
  let to = text.length;
  while (from < mayStartAt && isSpace(text.charCodeAt(from))) from++;
  while (to > from && to > mayEndAt && isSpace(text.charCodeAt(to - 1))) to--;
  return text.slice(from, to);
}

const collapsed = (text: string): string => replaceEach(text, /[ \t\r\n]{2,}|[\t\r\n]/g, () => " ");

export function normalized(text: Text, mode: Whitespace): string {
  if (mode === "preserve") return plain(text);
  if (typeof text === "string")
    return mode === "trim" ? trimmed(text, text.length, 0) : collapsed(trimmed(text, text.length, 0));
  const { exact } = text;
  if (exact.length === 0) return normalized(text.text, mode);
  if (mode === "trim") return trimmed(text.text, exact[0], exact[exact.length - 1]);
  const squeezed = text
    .parts()
    .reduce((all, part, index) => (index % 2 ? all.add(part, true) : all.add(collapsed(part))), new MarkedText());
  return normalized(squeezed, "trim");
}

/** Text that reads back as it is given, in this mode. */
export const verbatim = (text: string, mode: Whitespace): Text =>
  normalized(text, mode) === text ? text : exactText(text);
