// Keeping other people's text from acting on a terminal.

import { replaceEach } from "./strings.js";

/** All controls but tab and line feed. */
const CONTROLS = /[^\t\n -~\u00a0-\uffff]/g;

/**
 * Makes text safe to print on a terminal. Control characters other than tab and line feed become escapes such as
 * `\u001b`, so JSON keeps its meaning.
 * @example
 * ```js
 * console.log(escapeControls(book.textContent));
 * ```
 */
export const escapeControls = (text: string): string =>
  replaceEach(text, CONTROLS, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`);
