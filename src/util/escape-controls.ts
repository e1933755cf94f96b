// Keeping other people's text from acting on a terminal.

import { replaceEach } from "./strings.js";

/** All controls but tab and line feed. */
const CONTROLS = /[^\t\n -~\u00a0-\uffff]/g;

/** Makes text safe to print on a terminal. Controls but tab and line feed become `\u001b` and the like, so JSON stays the same data. */
export const escapeControls = (text: string): string =>
  replaceEach(text, CONTROLS, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`);
