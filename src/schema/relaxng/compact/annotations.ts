// Annotations do not affect validity. Each is checked to be well-formed, foreign XML, and is then dropped.

import { quoted } from "../../../util/errors.js";
import { localNameOf } from "../../../util/grammar.js";
import { badSchema } from "../../files.js";
import { keyOf, RELAX_NG } from "../../names.js";
import type { Declarations } from "./declarations.js";
import { is, isIdentifierOrKeyword, type Token, type Tokens } from "./tokens.js";

/** The RELAX NG specification writes this namespace without the final slash that XML gives it. */
const XMLNS = /^http:\/\/www\.w3\.org\/2000\/xmlns\/?$/;

/** What came before something: no annotations, brackets with at most attributes, or elements too. */
export type Lead = "nothing" | "attributes" | "elements";

const isName = (token: Token): boolean => token.kind === "prefixed" || isIdentifierOrKeyword(token);

export class Annotations {
  private readonly tokens: Tokens;
  private readonly declarations: Declarations;

  constructor(tokens: Tokens, declarations: Declarations) {
    this.tokens = tokens;
    this.declarations = declarations;
  }

  /** Any `##` comments, then any `[…]`. */
  leading(): Lead {
    const { tokens } = this;
    let lead: Lead = "nothing";
    for (; tokens.next.kind === "documentation"; tokens.take()) lead = "elements";
    if (!is(tokens.next, "[")) return lead;
    if (lead === "nothing") lead = "attributes";
    return tokens.between("[", "]", () => {
      this.attributes(true);
      for (; isName(tokens.next); this.element()) lead = "elements";
      return lead;
    });
  }

  /** Each `>> name […]`. Tells whether there was one. */
  following(): boolean {
    const isAny = is(this.tokens.next, ">>");
    while (this.tokens.skip(">>")) this.element();
    return isAny;
  }

  /** Whether an element is next that can stand among a grammar's definitions. */
  get isAtElement(): boolean {
    const { kind } = this.tokens.next;
    return (kind === "identifier" || kind === "prefixed") && is(this.tokens.afterNext, "[");
  }

  /** What is directly on an element of RELAX NG must be foreign. Deeper down, any name will do. */
  element(mustBeForeign = true): void {
    const { tokens } = this;
    if (!isName(tokens.next)) throw tokens.unexpected("the name of an annotation");
    this.namespaceOf(tokens.take(), mustBeForeign);
    tokens.between("[", "]", () => {
      this.attributes(false);
      for (;;) {
        if (tokens.next.kind === "literal") tokens.literal();
        else if (isName(tokens.next)) this.element(false);
        else break;
      }
    });
  }

  private attributes(mustBeForeign: boolean): void {
    const { tokens } = this;
    const seen = new Set<string>();
    while (isName(tokens.next) && is(tokens.afterNext, "=")) {
      const name = tokens.take();
      const rejection = (reason: string) => badSchema(`The annotation ${quoted(name.text)} ${reason}`, name.position);
      const uri = this.namespaceOf(name, mustBeForeign);
      const key = keyOf(uri, localNameOf(name.text));
      if (mustBeForeign && uri === "") throw rejection("needs a prefix that stands for a namespace");
      if (key === "xmlns" || XMLNS.test(uri)) throw rejection("would declare a namespace");
      if (seen.has(key)) throw rejection("is given twice");
      seen.add(key);
      tokens.expect("=");
      tokens.literal();
    }
  }

  private namespaceOf(name: Token, mustBeForeign: boolean): string {
    if (name.kind !== "prefixed") return "";
    if (this.declarations.isInherited(name)) {
      throw badSchema(`The annotation ${quoted(name.text)} cannot have a prefix that is "inherit"`, name.position);
    }
    const uri = this.declarations.namespaceOf(name);
    if (mustBeForeign && uri === RELAX_NG) {
      throw badSchema(`The annotation ${quoted(name.text)} cannot be in RELAX NG's own namespace`, name.position);
    }
    return uri;
  }
}
