import { FORBIDDEN_CHARACTER, NAME, NAME_START_CHARACTER } from "../../util/grammar.js";

type LineAndColumn = { line: number; column: number } | undefined;

/** Enough to hold the tag or reference that a parser was in when the last text began. */
const KEPT = 4096;

const SECTION = /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)/gs;
const UP_TO_LAST_CLOSER = /^.*(?:\]\]>|-->)/s;
const BARE_AMPERSAND = `&(?!(?:${NAME}|#[0-9]*|#x[0-9a-fA-F]*)?$|(?:${NAME}|#[0-9]+|#x[0-9a-fA-F]+);)`;
const BARE_LESS_THAN = `<(?![/!?]|${NAME_START_CHARACTER}|\\s+${NAME}>|$)`;
const LESS_THAN_IN_VALUE = `<${NAME}\\s[^<>]*?=\\s*(?:"[^"<>]*<(?:$|[^"<>]*")|'[^'<>]*<(?:$|[^'<>]*'))`;
const REPAIRABLE = new RegExp([BARE_AMPERSAND, BARE_LESS_THAN, LESS_THAN_IN_VALUE].join("|"));
const NUMBER = /&#(x[0-9a-fA-F]+|[0-9]+);/g;

/** Remembers the parser's latest input, to tell what it rejected. Parsers' own messages differ too much to rely on. */
export class RecoveryHints {
  private earlier = "";
  private text = "";
  private start: LineAndColumn;

  /** The parser, which is at `start`, is about to get `text`. */
  note(text: string, start: LineAndColumn): void {
    if (text === "") return;
    this.earlier = this.text.length >= KEPT ? this.text.slice(-KEPT) : (this.earlier + this.text).slice(-KEPT);
    this.text = text;
    this.start = start;
  }

  /** What the parser had read when it stopped at `stop`, and what it had not. */
  private split(stop: LineAndColumn): [string, string] {
    const { earlier, text, start } = this;
    if (!start || !stop) return [earlier + text, ""];
    let at = 0;
    for (let line = start.line; line < stop.line; line++) at = text.indexOf("\n", at) + 1 || text.length;
    const columns = stop.column - (stop.line === start.line ? start.column : 1);
    at += [...text.slice(at, at + columns * 2)].slice(0, columns).join("").length;
    return [earlier + text.slice(0, at), text.slice(at)];
  }

  /** Whether the parser has stopped at something that `recover` repairs. */
  isRepairable(stop: LineAndColumn, isXml11: boolean): boolean {
    const [read] = this.split(stop);
    if (FORBIDDEN_CHARACTER.test(read)) return true;
    const content = read.replace(SECTION, "<a/>").replace(UP_TO_LAST_CLOSER, "");
    return REPAIRABLE.test(content) || [...content.matchAll(NUMBER)].some(([, number]) => isForbidden(number, isXml11));
  }

  /** What follows the end of the root, if that end is in the remembered text. */
  afterRoot(root: string, stop: LineAndColumn): string | null {
    const [read, unread] = this.split(stop);
    const last = read.lastIndexOf(`</${root}`);
    const previous = read.lastIndexOf(`</${root}`, last - 1);
    const isOneTooMany = previous >= 0 && /^[^<]*$/.test(read.slice(previous + 1, last));
    const endTag = isOneTooMany ? previous : last;
    const closer = endTag >= 0 ? read.indexOf(">", endTag) : read.indexOf("/>") + 1;
    return closer > 0 ? read.slice(closer + 1) + unread : null;
  }
}

function isForbidden(number: string, isXml11: boolean): boolean {
  const code = Number(`0${number}`);
  if (isXml11 && code > 0 && code < 0x20) return false;
  return code > 0x10ffff || FORBIDDEN_CHARACTER.test(String.fromCodePoint(code));
}
