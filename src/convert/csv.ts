const FORMULA = /^[\t\r]|^\s*[=+\-@＝＋－＠]/;
const NEEDS_QUOTES = /[",\r\n]/;
const PLAIN_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** With its line feed. A list is written as JSON, and null as nothing. */
export function csvLine(cells: readonly (string | string[] | null)[], escapesFormulas: boolean): string {
  const texts = cells.map((cell) => {
    const text = Array.isArray(cell) ? JSON.stringify(cell) : (cell ?? "");
    const safe = escapesFormulas && FORMULA.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;
    return NEEDS_QUOTES.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  });
  // Readers pass over a line with nothing on it.
  return `${texts.join(",") || '""'}\n`;
}
