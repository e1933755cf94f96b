// RELAX NG Compact Syntax (OASIS, 21 November 2002), appendix A.1: patterns and grammars.

import { quoted } from "../../../util/errors.js";
import { localNameOf } from "../../../util/grammar.js";
import { badSchema, type SchemaFile } from "../../files.js";
import type { Syntax } from "../syntax.js";
import type { Lead } from "./annotations.js";
import { nameClass } from "./name-classes.js";
import { needsParentheses, Reading } from "./reading.js";
import { is, type Token } from "./tokens.js";

type Symbols = Readonly<Record<string, string | undefined>>;

const JOINERS: Symbols = { ",": "group", "|": "choice", "&": "interleave" };
const REPEATERS: Symbols = { "?": "optional", "*": "zeroOrMore", "+": "oneOrMore" };
const COMBINERS: Symbols = { "|=": "choice", "&=": "interleave" };

const meaningOf = (token: Token, symbols: Symbols): string | undefined =>
  token.kind === "symbol" ? symbols[token.text] : undefined;

const isAssignment = (token: Token): boolean => is(token, "=") || meaningOf(token, COMBINERS) !== undefined;

/** The file as its XML syntax would be, with every `ns` and `datatypeLibrary` written where it counts. */
export const parseCompact = (file: SchemaFile, inheritedNamespace: string): Syntax =>
  new Parser(file, inheritedNamespace).topLevel();

class Parser extends Reading {
  /** The latest pattern whose annotations would be its siblings in XML, which a root cannot have. */
  private withSiblings: Syntax | null = null;

  topLevel(): Syntax {
    const { tokens } = this;
    const first = tokens.next;
    const lead = this.annotations.leading();
    const isGrammar = tokens.next.kind === "end" || this.isAtMember();
    const root = isGrammar ? this.node("grammar", first, this.members(false, lead)) : this.pattern(lead);
    if (tokens.next.kind !== "end") throw tokens.unexpected(isGrammar ? "a definition" : "the end of the file");
    if (root !== this.withSiblings) return root;
    throw badSchema(
      'A pattern that is a whole file cannot have this annotation; put "start =" before it',
      root.position,
    );
  }

  private isAtMember(): boolean {
    const { next, afterNext } = this.tokens;
    if (isAssignment(afterNext) || this.annotations.isAtElement) return true;
    return is(next, "start") || is(next, "div") || is(next, "include");
  }

  private members(isInInclude: boolean, firstLead = this.annotations.leading()): Syntax[] {
    const { tokens, annotations } = this;
    const members: Syntax[] = [];
    for (let lead = firstLead; ; lead = annotations.leading()) {
      if (lead !== "nothing") members.push(this.component(isInInclude));
      else if (tokens.next.kind === "end" || is(tokens.next, "}")) return members;
      else if (annotations.isAtElement) annotations.element();
      else members.push(this.component(isInInclude));
    }
  }

  private body(isInInclude: boolean): Syntax[] {
    return this.tokens.between("{", "}", () => this.members(isInInclude));
  }

  private component(isInInclude: boolean): Syntax {
    const { tokens } = this;
    const token = tokens.next;
    if (is(token, "start")) return this.definition("start", {});
    if (token.kind === "identifier") return this.definition("define", { name: token.text });
    if (token.kind === "keyword" && isAssignment(tokens.afterNext)) {
      throw badSchema(`The keyword ${quoted(token.text)} needs a backslash before it to be a name`, token.position);
    }
    if (tokens.skip("div")) return this.node("div", token, this.body(isInInclude));
    if (isInInclude || !tokens.skip("include")) throw tokens.unexpected("a definition");
    const attributes = this.otherFile();
    return this.node("include", token, is(tokens.next, "{") ? this.body(true) : [], attributes);
  }

  private definition(kind: string, attributes: Syntax["attributes"]): Syntax {
    const { tokens } = this;
    const name = tokens.take();
    if (!isAssignment(tokens.next)) throw tokens.unexpected(`"=", "|=" or "&=" after ${quoted(name.text)}`);
    const combine = meaningOf(tokens.take(), COMBINERS);
    return this.node(kind, name, [this.pattern()], combine ? { ...attributes, combine } : attributes);
  }

  private otherFile(): Syntax["attributes"] {
    const { tokens, declarations } = this;
    const href = tokens.literal("href");
    if (!tokens.skip("inherit")) return { href, ns: declarations.defaultNamespace };
    tokens.expect("=");
    return { href, ns: declarations.namespaceOf(tokens.identifierOrKeyword("a prefix")) };
  }

  private pattern(lead = this.annotations.leading()): Syntax {
    const { tokens } = this;
    const isBare = !is(tokens.next, "(");
    const primary = this.primary(lead);
    if (isBare && primary.kind === "data" && is(tokens.next, "-")) return this.dataExcept(primary);
    const particles = [this.particle(primary)];
    const joiner = tokens.next;
    const kind = meaningOf(joiner, JOINERS);
    if (!kind) return particles[0];
    while (tokens.skip(joiner.text)) particles.push(this.particle(this.primary()));
    if (meaningOf(tokens.next, JOINERS) || is(tokens.next, "-")) throw needsParentheses(joiner.text, tokens.next);
    return this.node(kind, particles[0], particles);
  }

  private dataExcept(data: Syntax): Syntax {
    const { tokens } = this;
    const except = this.node("except", tokens.take(), [this.primary()]);
    const pattern = this.followed({ ...data, children: [...data.children, except] });
    const { next } = tokens;
    if (meaningOf(next, JOINERS) || meaningOf(next, REPEATERS) || is(next, "-")) throw needsParentheses("-", next);
    return pattern;
  }

  private particle(primary: Syntax): Syntax {
    this.followed(primary);
    const kind = meaningOf(this.tokens.next, REPEATERS);
    if (!kind) return primary;
    this.tokens.take();
    return this.followed(this.node(kind, primary, [primary]));
  }

  private followed(pattern: Syntax): Syntax {
    if (this.annotations.following()) this.withSiblings = pattern;
    return pattern;
  }

  private primary(lead: Lead = this.annotations.leading()): Syntax {
    if (is(this.tokens.next, "(")) {
      const inner = this.tokens.between("(", ")", () => this.pattern());
      // In XML, a group would hold these annotations and those inside.
      if (lead !== "nothing") this.withSiblings = null;
      return inner;
    }
    const primary = this.barePrimary();
    if (lead === "elements" && primary.kind === "value") this.withSiblings = primary;
    return primary;
  }

  private barePrimary(): Syntax {
    const { tokens } = this;
    const token = tokens.next;
    if (token.kind === "identifier") return this.reference("ref", token);
    if (token.kind === "literal") return this.node("value", token, [], {}, tokens.literal());
    if (token.kind === "prefixed") return this.datatype(this.declarations.libraryOf(token));
    switch (token.kind === "keyword" && token.text) {
      case "element":
        return this.node("element", tokens.take(), [nameClass(this, this.declarations.defaultNamespace), this.block()]);
      case "attribute":
        return this.node("attribute", tokens.take(), [nameClass(this, ""), this.block()]);
      case "list":
      case "mixed":
        return this.node(token.text, tokens.take(), [this.block()]);
      case "empty":
      case "notAllowed":
      case "text":
        return this.node(token.text, tokens.take());
      case "string":
      case "token":
        return this.datatype("");
      case "parent":
        return this.reference("parentRef", tokens.take());
      case "grammar":
        return this.node("grammar", tokens.take(), this.body(false));
      case "external":
        return this.node("externalRef", tokens.take(), [], this.otherFile());
      default:
        throw tokens.unexpected("a pattern");
    }
  }

  private block(): Syntax {
    return this.tokens.between("{", "}", () => this.pattern());
  }

  private reference(kind: string, first: Token): Syntax {
    if (this.tokens.next.kind !== "identifier") throw this.tokens.unexpected("the name of a definition");
    return this.node(kind, first, [], { name: this.tokens.take().text });
  }

  private datatype(datatypeLibrary: string): Syntax {
    const { tokens } = this;
    const name = tokens.take();
    const attributes = { type: localNameOf(name.text), datatypeLibrary };
    if (tokens.next.kind === "literal") {
      return this.node("value", name, [], { ...attributes, ns: this.declarations.defaultNamespace }, tokens.literal());
    }
    const params = is(tokens.next, "{") ? tokens.between("{", "}", () => this.params()) : [];
    return this.node("data", name, params, attributes);
  }

  private params(): Syntax[] {
    const { tokens } = this;
    const params: Syntax[] = [];
    while (!is(tokens.next, "}")) {
      this.annotations.leading();
      const name = tokens.identifierOrKeyword("the name of a parameter");
      tokens.expect("=");
      params.push(this.node("param", name, [], { name: name.text }, tokens.literal()));
    }
    return params;
  }
}
