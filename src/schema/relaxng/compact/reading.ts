import { quoted, type XmlError } from "../../../util/errors.js";
import { badSchema, type SchemaFile } from "../../files.js";
import type { Syntax } from "../syntax.js";
import { Annotations } from "./annotations.js";
import { Declarations } from "./declarations.js";
import { type Token, Tokens } from "./tokens.js";

/** What the parsers of one file's patterns and name classes share. It begins after the declarations. */
export class Reading {
  readonly tokens: Tokens;
  readonly declarations: Declarations;
  readonly annotations: Annotations;

  constructor(file: SchemaFile, inheritedNamespace: string) {
    this.tokens = new Tokens(file);
    this.declarations = new Declarations(this.tokens, inheritedNamespace);
    this.annotations = new Annotations(this.tokens, this.declarations);
  }

  node(
    kind: string,
    { position }: Token | Syntax,
    children: readonly Syntax[] = [],
    attributes: Syntax["attributes"] = {},
    text = "",
  ): Syntax {
    return { kind, attributes, children, text, namespaces: this.declarations, position };
  }
}

export const needsParentheses = (first: string, second: Token): XmlError =>
  badSchema(`Parentheses must say which of ${quoted(first)} and ${quoted(second.text)} comes first`, second.position);
