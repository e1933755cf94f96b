import { malformed, quoted, withPosition } from "../../util/errors.js";
import { FORBIDDEN_CHARACTER, isQualifiedName, LINE_END_11, NAME, normalizeLineEnds } from "../../util/grammar.js";
import { after, type Position } from "../../util/position.js";
import { colonInName, type Dialect, PLAIN_XML, unqualifiedName } from "./dialect.js";

/** Thrown when the text ends in the middle of a construct. */
export const CUT: unique symbol = Symbol("cut");

const SPACE = /[ \t\r\n]+/y;
const SPACE_11 = /[ \t\r\n\u0085\u2028]+/y;
const A_NAME = new RegExp(NAME, "y");

/** A position in a piece of the prolog, with the small parsing steps that the grammar is written in. */
export class Cursor {
  at = 0;
  readonly text: string;
  /** Where the text begins in the document. Null for a text that stands alone, such as an entity's. */
  private readonly origin: Position | null;
  private readonly dialect: Dialect;

  constructor(text: string, origin: Position | null = null, dialect: Dialect = PLAIN_XML) {
    this.dialect = dialect;
    this.text = text;
    this.origin = origin;
  }

  get isAtEnd(): boolean {
    return this.at >= this.text.length;
  }

  /** Returns `error` with the cursor's position. */
  locate(error: unknown): unknown {
    return withPosition(error, this.origin && after(this.origin, this.text.slice(0, this.at), this.dialect.isXml11));
  }

  fail(expected: string): never {
    this.stopIfCut(this.at);
    const found = this.isAtEnd ? "the end" : quoted(this.text.slice(this.at, this.at + 1));
    throw malformed(`Expected ${expected}, but found ${found}`);
  }

  sees(literal: string): boolean {
    if (this.text.startsWith(literal, this.at)) return true;
    const rest = this.text.length - this.at;
    if (rest < literal.length && literal.startsWith(this.text.slice(this.at))) this.stopIfCut(this.text.length);
    return false;
  }

  take(literal: string): boolean {
    const isNext = this.sees(literal);
    if (isNext) this.at += literal.length;
    return isNext;
  }

  expect(literal: string): void {
    if (!this.take(literal)) this.fail(quoted(literal));
  }

  /** Takes what the sticky `pattern` matches here, which may be nothing. */
  match(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    const end = pattern.test(this.text) ? pattern.lastIndex : this.at;
    this.stopIfCut(end);
    const matched = this.text.slice(this.at, end);
    this.at = end;
    return matched;
  }

  skipSpace(): boolean {
    return this.match(this.dialect.isXml11 ? SPACE_11 : SPACE) !== "";
  }

  expectSpace(): void {
    if (!this.skipSpace()) this.fail("a space");
  }

  name(): string {
    const name = this.match(A_NAME) || this.fail("a name");
    if (this.dialect.strictNamespaces && !isQualifiedName(name)) throw unqualifiedName(name);
    return name;
  }

  /** The name of an entity, notation or instruction. */
  unprefixedName(): string {
    const name = this.name();
    if (this.dialect.strictNamespaces && name.includes(":")) throw colonInName(name);
    return name;
  }

  /** Takes the characters up to `closer`, and `closer` too. */
  until(closer: string): string {
    const found = this.text.indexOf(closer, this.at);
    const characters = this.text.slice(this.at, found < 0 ? undefined : found);
    // In an entity of XML 1.1, a control character was written as a reference.
    const forbidden = this.dialect.isXml11 && !this.origin ? -1 : characters.search(FORBIDDEN_CHARACTER);
    this.at += forbidden < 0 ? characters.length : forbidden;
    if (forbidden >= 0) this.fail("a character that XML allows");
    this.expect(closer);
    return characters;
  }

  get seesQuote(): boolean {
    return this.sees('"') || this.sees("'");
  }

  literal(): string {
    if (!this.seesQuote) this.fail("a quote");
    const characters = this.until(this.text[this.at++]);
    if (!this.origin) return characters;
    return this.dialect.isXml11 ? characters.replace(LINE_END_11, "\n") : normalizeLineEnds(characters);
  }

  private stopIfCut(at: number): void {
    if (this.origin && at >= this.text.length) throw CUT;
  }
}
