// Lines of CSV and TSV. As in PostgreSQL's COPY, null is an empty cell and the empty string is `""`.
// The Wasm printer's `putCell` follows the same rules.

import { replaceEach } from "../base/strings.js";
import type { Caveats } from "./caveats.js";

export const DELIMITERS = { csv: ",", tsv: "\t" } as const;
export type Delimiter = (typeof DELIMITERS)[keyof typeof DELIMITERS];

const FORMULA = /^[\t\r]|^\s*[=+\-@＝＋－＠]/;
const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const SPECIAL = { ",": /[",\r\n]/, "\t": /["\t\r\n]/ };
/** DuckDB would take the apostrophe for the file's quote character. */
const LOOKS_QUOTED = /^ *'/;
/** At a line's start, DuckDB may take `#` for a comment, and PostgreSQL takes `\.` for the end of the data. */
const LOOKS_LIKE_NO_ROW = /^#|^\\\.$/;

/** The text that a spreadsheet shows, and does not run. */
export function escapeFormula(text: string, caveats: Caveats): string {
  if (!FORMULA.test(text) || PLAIN_NUMBER.test(text)) return text;
  caveats.escapedCells++;
  return `'${text}`;
}

/** With its line feed. */
export function csvLine(cells: readonly (string | null)[], delimiter: Delimiter): string {
  const special = SPECIAL[delimiter];
  const texts = cells.map((text, index) => {
    if (text === null) return "";
    if (special.test(text)) return `"${replaceEach(text, /"/g, () => '""')}"`;
    return text === "" || LOOKS_QUOTED.test(text) || (index === 0 && LOOKS_LIKE_NO_ROW.test(text)) ? `"${text}"` : text;
  });
  // With no columns at all, a row still needs something on its line.
  return cells.length === 0 ? '""\n' : `${texts.join(delimiter)}\n`;
}
