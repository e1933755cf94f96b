// Reading a pattern. The numbers are those of the productions in appendix F.

import { cached } from "../../util/cached.js";
import { quoted } from "../../util/errors.js";
import { anyOf, between, type CharacterSet, escapedSet, not, propertyNamed, WILDCARD } from "./characters.js";

export type Expression =
  | { readonly kind: "set"; readonly set: CharacterSet }
  | { readonly kind: "sequence" | "choice"; readonly parts: readonly Expression[] }
  | { readonly kind: "repeat"; readonly body: Expression; readonly min: number; readonly max: number };

export class BadPattern extends Error {}

const DEEPEST = 200;
const QUANTITY = /\{(\d+)(?:,(\d*))?\}/y;
const PROPERTY = /\{([^}]*)\}/y;
const CONTROLS: Readonly<Record<string, number>> = { n: 0x0a, r: 0x0d, t: 0x09 };
const ESCAPABLE = "\\|.?*+(){}-[]^";

export const parsePattern = (text: string): Expression => new Parser(text).whole();

class Parser {
  private readonly text: string;
  private at = 0;
  private depth = 0;
  /** Atoms that are written alike share a set, so that a character is tested against it only once. */
  private readonly atoms = new Map<string, Expression>();

  constructor(text: string) {
    this.text = text;
  }

  whole(): Expression {
    const expression = this.choice();
    if (this.at < this.text.length) this.fail('this ")" closes nothing');
    return expression;
  }

  // [1] regExp ::= branch ('|' branch)*
  private choice(): Expression {
    const parts = [this.branch()];
    while (this.take("|")) parts.push(this.branch());
    return parts.length === 1 ? parts[0] : { kind: "choice", parts };
  }

  // [2] branch ::= piece*
  private branch(): Expression {
    const parts: Expression[] = [];
    while (this.at < this.text.length && !this.sees("|") && !this.sees(")")) parts.push(this.piece());
    return parts.length === 1 ? parts[0] : { kind: "sequence", parts };
  }

  // [3] piece ::= atom quantifier?
  private piece(): Expression {
    const body = this.atom();
    if (this.take("?")) return repeated(body, 0, 1);
    if (this.take("*")) return repeated(body, 0, Infinity);
    if (this.take("+")) return repeated(body, 1, Infinity);
    if (!this.sees("{")) return body;
    const start = this.at;
    const [, least, most = least] = this.match(QUANTITY) ?? this.fail("expected a count such as {2}, {2,} or {2,5}");
    const min = Number(least);
    const max = most === "" ? Infinity : Number(most);
    if (min > max) this.fail("the greater count comes first", start);
    return repeated(body, min, max);
  }

  // [9] atom ::= Char | charClass | '(' regExp ')'
  private atom(): Expression {
    const start = this.at;
    if (this.take("(")) {
      const group = this.nested(() => this.choice());
      return this.take(")") ? group : this.fail('this "(" is not closed', start);
    }
    const next = this.text[start];
    if ("?*+{".includes(next)) this.fail(`this "${next}" has nothing to repeat; the character is written \\${next}`);
    if ("]}".includes(next)) this.fail(`this "${next}" closes nothing; the character is written \\${next}`);
    const set = this.take(".") ? WILDCARD : this.sees("[") ? this.characterClass() : setOf(this.characterOrEscape());
    return cached(this.atoms, this.text.slice(start, this.at), () => ({ kind: "set", set }));
  }

  // [12] charClassExpr ::= '[' '^'? posCharGroup ('-' charClassExpr)? ']'
  private characterClass(): CharacterSet {
    const start = this.at++;
    const isNegated = this.take("^");
    const members: CharacterSet[] = [];
    while (!this.endsGroup(this.at)) members.push(this.member(members.length === 0));
    if (this.at === this.text.length) this.fail('this "[" is not closed', start);
    if (members.length === 0) this.fail("the class is empty", start);
    const group = isNegated ? not(anyOf(members)) : anyOf(members);
    const excluded = this.take("-") ? this.nested(() => this.characterClass()) : null;
    if (!this.take("]")) this.fail('expected "]" after the class that is subtracted');
    return excluded ? (code) => group(code) && !excluded(code) : group;
  }

  private endsGroup(at: number): boolean {
    return at >= this.text.length || this.text[at] === "]" || this.text.startsWith("-[", at);
  }

  // [17] charRange, or [23] charClassEsc
  private member(isFirst: boolean): CharacterSet {
    const start = this.at;
    const isDash = this.sees("-");
    const first = this.classCharacter(isFirst || this.endsGroup(start + 1));
    const isRange = this.sees("-") && !this.endsGroup(this.at) && !this.endsGroup(this.at + 1);
    if (!isRange || isDash || typeof first !== "number") return setOf(first);
    this.at++;
    const last = this.classCharacter(false);
    if (typeof last !== "number") this.fail("a range must end with a single character", start);
    if (last < first) this.fail("the range runs backwards", start);
    return between(first, last);
  }

  private classCharacter(mayBeDash: boolean): number | CharacterSet {
    if (this.sees("[")) this.fail('in a class, "[" is written \\[');
    if (this.sees("-") && !mayBeDash) this.fail('in a class, "-" is written \\- unless it is first or last');
    return this.characterOrEscape();
  }

  private characterOrEscape(): number | CharacterSet {
    if (this.take("\\")) return this.escape(this.at - 1);
    const code = this.text.codePointAt(this.at) as number;
    this.at += code > 0xffff ? 2 : 1;
    return code;
  }

  // [23] charClassEsc ::= SingleCharEsc | MultiCharEsc | catEsc | complEsc
  private escape(start: number): number | CharacterSet {
    const letter = this.text[this.at++] ?? this.fail("nothing follows the backslash", start);
    if (ESCAPABLE.includes(letter)) return letter.charCodeAt(0);
    if (letter !== "p" && letter !== "P")
      return (
        CONTROLS[letter] ?? escapedSet(letter) ?? this.fail(`XML Schema has no escape for ${quoted(letter)}`, start)
      );
    const [, name] = this.match(PROPERTY) ?? this.fail("expected a name in braces, as in \\p{Lu}");
    const set = propertyNamed(name) ?? this.fail(`XML Schema 1.0 has no category or block ${quoted(name)}`, start);
    return letter === "p" ? set : not(set);
  }

  private nested<Result>(read: () => Result): Result {
    if (++this.depth > DEEPEST) this.fail(`it is nested more than ${DEEPEST} deep`);
    const result = read();
    this.depth--;
    return result;
  }

  private sees(character: string): boolean {
    return this.text[this.at] === character;
  }

  private take(character: string): boolean {
    if (!this.sees(character)) return false;
    this.at++;
    return true;
  }

  private match(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const found = token.exec(this.text);
    if (found) this.at = token.lastIndex;
    return found;
  }

  private fail(reason: string, at = this.at): never {
    throw new BadPattern(`The pattern ${quoted(this.text)} is wrong at character ${at + 1}: ${reason}`);
  }
}

const setOf = (found: number | CharacterSet): CharacterSet =>
  typeof found === "number" ? between(found, found) : found;

/** `(a{1,9}){2,9}` is `a{2,81}`: where the inner count may be 1, the totals have no gaps. */
function repeated(body: Expression, min: number, max: number): Expression {
  if (max === 0) return { kind: "sequence", parts: [] };
  if (body.kind !== "repeat" || body.min > 1) return { kind: "repeat", body, min, max };
  return { kind: "repeat", body: body.body, min: body.min === 0 ? 0 : min, max: body.max * max };
}
