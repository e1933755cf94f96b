// Keeping other people's text from acting on a terminal or a shell.

import { type ErrorExcerpt, escapeControls } from "../index.js";

export const shellWord = (word: string): string =>
  /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}\u3000-\u303f\uff01-\uff60]/u;

/** About how many cells of a terminal it takes. */
export const widthOf = (text: string): number =>
  [...text].reduce((sum, character) => sum + (WIDE.test(character) ? 2 : /\p{M}/u.test(character) ? 0 : 1), 0);

/** The input around an error, with a caret under its position. */
export function excerptLines(excerpt: ErrorExcerpt): string {
  const [before, after] = [excerpt.before, excerpt.after].map((text) => escapeControls(text.replaceAll("\t", " ")));
  return `  ${before}${after}\n  ${" ".repeat(widthOf(before))}^\n`;
}
