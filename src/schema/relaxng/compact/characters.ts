// The characters of a file in the compact syntax, with line ends marked and escapes replaced (appendix A.2).

import { quoted, type XmlErrorDetails } from "../../../util/errors.js";
import { FORBIDDEN_CHARACTER } from "../../../util/grammar.js";
import { badSchema, type SchemaFile } from "../../files.js";

/** A line end as written. Unlike an escaped line feed, it may not be in a literal of one line. No file can have it. */
export const NEWLINE = "\0";

const ESCAPE = /\\x+\{(?:([0-9A-Fa-f]+)\})?/g;

const isTrailSurrogate = (unit: number): boolean => (unit & 0xfc00) === 0xdc00;

export class Characters {
  readonly text: string;
  private readonly source: string | null;
  /** Where in `text` each escape's character is, and how many columns the escape took. */
  private readonly escapes: number[] = [];
  private readonly widths: number[] = [];
  private escapesPassed = 0;
  private at = 0;
  private line = 1;
  private column = 1;

  constructor(file: SchemaFile) {
    this.source = file.name;
    const written = file.text.replace(/^\ufeff/, "");
    const forbidden = written.search(FORBIDDEN_CHARACTER);
    const allowed = forbidden < 0 ? written : written.slice(0, forbidden);
    const { text, error } = this.unescaped(allowed.replace(/\r\n?|\n/g, NEWLINE));
    this.text = text;
    if (error) throw badSchema(error, this.positionOf(text.length));
    if (forbidden < 0) return;
    throw badSchema(`The character ${quoted(written[forbidden])} is not allowed in XML`, this.positionOf(text.length));
  }

  /** The text as far as the first bad escape. */
  private unescaped(written: string): { text: string; error?: string } {
    let text = "";
    let from = 0;
    for (const { 0: whole, 1: digits, index } of written.matchAll(ESCAPE)) {
      text += written.slice(from, index);
      if (!digits) return { text, error: 'An escape needs hexadecimal digits and "}", as in \\x{A0}' };
      const code = Number.parseInt(digits, 16);
      if (code > 0x10ffff || FORBIDDEN_CHARACTER.test(String.fromCodePoint(code))) {
        return { text, error: `The escape of ${quoted(digits)} is not a character of XML` };
      }
      this.escapes.push(text.length);
      this.widths.push(whole.length);
      text += String.fromCodePoint(code);
      from = index + whole.length;
    }
    return { text: text + written.slice(from) };
  }

  /** The position in the file of an index into `text`. Call it with rising indexes. */
  positionOf(index: number): XmlErrorDetails {
    for (; this.at < index; this.at++) {
      const unit = this.text.charCodeAt(this.at);
      if (unit === 0) {
        this.line++;
        this.column = 1;
      } else if (this.escapesPassed < this.escapes.length && this.at === this.escapes[this.escapesPassed]) {
        this.column += this.widths[this.escapesPassed++];
      } else if (!isTrailSurrogate(unit)) this.column++;
    }
    return { line: this.line, column: this.column, source: this.source };
  }
}
