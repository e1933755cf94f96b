import { quoted } from "../util/errors.js";
import { NAME_WITHOUT_COLON } from "../util/grammar.js";
import { selectorError } from "./syntax.js";

export interface Token {
  readonly kind: "number" | "string" | "variable" | "name" | "sign" | "end";
  readonly text: string;
  readonly at: number;
}

const PART = `(?:${NAME_WITHOUT_COLON}|\\*)`;
const KINDS = ["number", "string", "variable", "name", "sign", "end"] as const;
const TOKEN = new RegExp(
  `((?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][+-]?\\d+)?)|("[^"]*"|'[^']*')|(\\$${NAME_WITHOUT_COLON})|(${PART}(?::${PART})?)|(//|::|\\.\\.|[!<>]=|[-/.@|()[\\],+=<>])|($)`,
  "y",
);

/** The selector's tokens, of which the last is "end". A `*` is a name here; the parser knows when it multiplies. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; ; ) {
    while (/[ \t\r\n]/.test(text.charAt(at))) at++;
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(text);
    if (!match)
      throw selectorError(
        text,
        at,
        /["']/.test(text[at]) ? "This string has no closing quote" : `Unexpected ${quoted(text[at])}`,
      );
    const kind = KINDS[match.findLastIndex((group) => group !== undefined) - 1];
    tokens.push({ kind, text: match[0], at });
    if (kind === "end") return tokens;
    at += match[0].length;
  }
}
