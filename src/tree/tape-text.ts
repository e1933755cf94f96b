// Reading text off a tape.

import type { CommentOrPI } from "../backends/tape/comment-or-pi.js";
import { CDATA, CDATA_END, CDATA_SIZE, TEXT_AT } from "../backends/tape/layout.js";
import type { Tape } from "../backends/tape/tape.js";
import { MarkedText, type Text } from "./text.js";

/** The index of the first tag from `at` on, or the tape's length. */
export function nextTag({ words, length }: Tape, at: number): number {
  let tag = at;
  while (tag < length && words[tag] === CDATA) tag += CDATA_SIZE;
  return tag;
}

/** The text from `from` to `to`, whose CDATA tokens are those from `at` up to `tag`. */
export function textOf(tape: Tape, from: number, to: number, at: number, tag: number): Text | null {
  if (at === tag) return from === to ? null : tape.slice(from, to);
  const text = new MarkedText().add(tape.slice(from, to));
  for (let token = at; token < tag; token += CDATA_SIZE) {
    const start = tape.words[token + TEXT_AT] - from;
    const end = tape.words[token + CDATA_END];
    if (end < 0) text.place(start, tape.nameTable.commentsAndPIs[~end]);
    else text.mark(start, end - from);
  }
  return text;
}

/** The comments and processing instructions among the CDATA tokens from `at` up to `tag`. */
export function commentsAndPIsOf({ words, nameTable }: Tape, at: number, tag: number): CommentOrPI[] {
  const commentsAndPIs: CommentOrPI[] = [];
  for (let token = at; token < tag; token += CDATA_SIZE)
    if (words[token + CDATA_END] < 0) commentsAndPIs.push(nameTable.commentsAndPIs[~words[token + CDATA_END]]);
  return commentsAndPIs;
}
