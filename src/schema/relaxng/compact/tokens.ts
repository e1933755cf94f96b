// The tokens of the compact syntax (appendix A.2), read as they are needed.

import { quoted, type XmlError, type XmlErrorDetails } from "../../../util/errors.js";
import { NAME_WITHOUT_COLON } from "../../../util/grammar.js";
import { badSchema, type SchemaFile } from "../../files.js";
import type { AttributeType } from "../forms.js";
import { SPELLINGS } from "../spellings.js";
import { Characters, NEWLINE } from "./characters.js";

export interface Token {
  /** `nsName` is a prefix with `:*`. */
  readonly kind: "keyword" | "symbol" | "identifier" | "prefixed" | "nsName" | "literal" | "documentation" | "end";
  /** Without a literal's quotes, or the backslash that makes a keyword an identifier. */
  readonly text: string;
  readonly position: XmlErrorDetails;
}

const KEYWORDS = new Set(
  `attribute default datatypes div element empty external grammar include inherit list mixed namespace notAllowed
  parent start string text token`.split(/\s+/),
);

const SPACE = new RegExp(`[ \t\n${NEWLINE}]*`, "y");
const REST_OF_LINE = new RegExp(`[^\n${NEWLINE}]*`, "y");
const NAME = new RegExp(`\\\\${NAME_WITHOUT_COLON}|${NAME_WITHOUT_COLON}(?::(?:\\*|${NAME_WITHOUT_COLON}))?`, "y");
const SYMBOL = /[|&]=|>>|[={}()[\],|&?*+~-]/y;

const MAX_TOKENS = 2_000_000;
const MAX_LEVELS = 200;

export const isIdentifierOrKeyword = ({ kind }: Token): boolean => kind === "identifier" || kind === "keyword";

/** Whether it is this keyword or symbol. */
export const is = (token: Token, text: string): boolean =>
  token.text === text && (token.kind === "symbol" || token.kind === "keyword");

function wordsFor({ kind, text }: Token): string {
  if (kind === "end") return "the end of the file";
  if (kind === "documentation") return 'a "##" comment, which belongs before what it describes';
  return kind === "literal" || kind === "keyword" ? `the ${kind} ${quoted(text)}` : quoted(text);
}

function kindOfName(name: string): Token["kind"] {
  if (name.includes(":")) return name.endsWith("*") ? "nsName" : "prefixed";
  return KEYWORDS.has(name) ? "keyword" : "identifier";
}

function spelt(text: string, type: AttributeType, position: XmlErrorDetails): string {
  const { holds, expected } = SPELLINGS[type];
  if (!holds(text)) throw badSchema(`Expected ${expected}, but found ${quoted(text)}`, position);
  return text;
}

export class Tokens {
  /** The next token, which has not been consumed. */
  next: Token;
  private second: Token | null = null;
  private readonly characters: Characters;
  private readonly text: string;
  private at = 0;
  private count = 0;
  private depth = 0;

  constructor(file: SchemaFile) {
    this.characters = new Characters(file);
    this.text = this.characters.text;
    this.next = this.read();
  }

  get afterNext(): Token {
    this.second ??= this.read();
    return this.second;
  }

  take(): Token {
    const token = this.next;
    if (++this.count > MAX_TOKENS) throw badSchema(`The file has more than ${MAX_TOKENS} tokens`, token.position);
    this.next = this.afterNext;
    this.second = null;
    return token;
  }

  /** Takes this keyword or symbol if it is next. */
  skip(text: string): boolean {
    const isNext = is(this.next, text);
    if (isNext) this.take();
    return isNext;
  }

  expect(text: string): void {
    if (!this.skip(text)) throw this.unexpected(quoted(text));
  }

  unexpected(expected: string): XmlError {
    return badSchema(`Expected ${expected}, but found ${wordsFor(this.next)}`, this.next.position);
  }

  /** All nesting goes through here, which bounds the stack. */
  between<Content>(open: string, close: string, content: () => Content): Content {
    const { position } = this.next;
    this.expect(open);
    if (++this.depth > MAX_LEVELS) throw badSchema(`Brackets are nested more than ${MAX_LEVELS} levels deep`, position);
    const result = content();
    if (!this.skip(close)) throw this.unexpected(`"${close}" to close the "${open}" of line ${position.line}`);
    this.depth--;
    return result;
  }

  identifierOrKeyword(expected: string): Token {
    if (!isIdentifierOrKeyword(this.next)) throw this.unexpected(expected);
    return this.take();
  }

  /** Reads a literal, with all the literals that `~` joins to it. */
  literal(type: AttributeType = "string"): string {
    const { position } = this.next;
    let text = "";
    do {
      if (this.next.kind !== "literal") throw this.unexpected("a literal in quotes");
      text += this.take().text;
    } while (this.skip("~"));
    return spelt(text, type, position);
  }

  private read(): Token {
    this.pass(SPACE);
    while (this.text[this.at] === "#" && this.text[this.at + 1] !== "#") {
      this.pass(REST_OF_LINE);
      this.pass(SPACE);
    }
    const start = this.at;
    const position = this.characters.positionOf(start);
    if (start === this.text.length) return { kind: "end", text: "", position };
    const first = this.text[start];
    if (first === '"' || first === "'") return { kind: "literal", text: this.readSegment(first, position), position };
    if (first === "#" && this.pass(REST_OF_LINE)) return { kind: "documentation", text: "", position };
    if (this.pass(SYMBOL)) return { kind: "symbol", text: this.text.slice(start, this.at), position };
    if (!this.pass(NAME)) {
      const [character] = this.text.slice(start, start + 2);
      throw badSchema(`The character ${quoted(character)} is not allowed here in RELAX NG's compact syntax`, position);
    }
    const name = this.text.slice(start, this.at);
    const text = first === "\\" ? name.slice(1) : name;
    const kind = kindOfName(name);
    return { kind, text: kind === "nsName" ? text : spelt(text, "QName", position), position };
  }

  private readSegment(quote: string, position: XmlErrorDetails): string {
    const delimiter = this.text.startsWith(quote.repeat(3), this.at) ? quote.repeat(3) : quote;
    const start = this.at + delimiter.length;
    const end = this.text.indexOf(delimiter, start);
    if (end < 0) throw badSchema("The literal is never closed", position);
    const segment = this.text.slice(start, end);
    if (delimiter === quote && segment.includes(NEWLINE)) {
      throw badSchema("The literal is not closed on its line; one of several lines needs three quotes", position);
    }
    this.at = end + delimiter.length;
    return segment.replaceAll(NEWLINE, "\n");
  }

  private pass(expression: RegExp): boolean {
    expression.lastIndex = this.at;
    const isMatch = expression.test(this.text);
    if (isMatch) this.at = expression.lastIndex;
    return isMatch;
  }
}
