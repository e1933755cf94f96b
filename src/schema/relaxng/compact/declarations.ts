// The declarations at the top of a file in the compact syntax, and what its prefixes mean.

import { quoted, type XmlErrorDetails } from "../../../util/errors.js";
import { badSchema } from "../../files.js";
import { type Namespaces, XML, XSD_DATATYPES } from "../../names.js";
import { is, type Token, type Tokens } from "./tokens.js";

const INHERIT = Symbol("inherit");

/** The prefix of a prefixed name, or all of an identifier. */
const prefixIn = ({ text }: Token): string => text.split(":", 1)[0];

export class Declarations implements Namespaces {
  private readonly inherited: string;
  /** The default namespace has the prefix "". */
  private readonly namespaces = new Map<string, string | typeof INHERIT>();
  private readonly libraries = new Map<string, string>();

  constructor(tokens: Tokens, inherited: string) {
    this.inherited = inherited;
    for (;;) {
      if (tokens.skip("datatypes")) this.readDatatypes(tokens);
      else if (is(tokens.next, "namespace") || is(tokens.next, "default")) this.readNamespace(tokens);
      else break;
    }
    if (!this.namespaces.has("")) this.namespaces.set("", INHERIT);
    this.namespaces.set("xml", XML);
    this.libraries.set("xsd", XSD_DATATYPES);
  }

  private readNamespace(tokens: Tokens): void {
    const { position } = tokens.next;
    const isDefault = tokens.skip("default");
    tokens.expect("namespace");
    const prefix = isDefault && is(tokens.next, "=") ? "" : tokens.identifierOrKeyword("a prefix").text;
    tokens.expect("=");
    const uri = tokens.skip("inherit") ? INHERIT : tokens.literal();
    if (prefix === "xmlns") throw badSchema('The prefix "xmlns" cannot be declared', position);
    if (prefix && (prefix === "xml") !== (uri === XML)) {
      throw badSchema(`The prefix "xml" and the namespace "${XML}" go only with each other`, position);
    }
    if (prefix) this.bind(prefix, uri, position);
    if (isDefault) this.bind("", uri, position);
  }

  private bind(prefix: string, uri: string | typeof INHERIT, position: XmlErrorDetails): void {
    if (this.namespaces.has(prefix)) {
      throw badSchema(`The ${prefix ? `prefix ${quoted(prefix)}` : "default namespace"} is declared twice`, position);
    }
    this.namespaces.set(prefix, uri);
  }

  private readDatatypes(tokens: Tokens): void {
    const { text: prefix, position } = tokens.identifierOrKeyword("a prefix");
    tokens.expect("=");
    const uri = tokens.literal("library");
    if (prefix === "xsd" && uri !== XSD_DATATYPES) {
      throw badSchema(`The datatypes prefix "xsd" can only be "${XSD_DATATYPES}"`, position);
    }
    if (this.libraries.has(prefix))
      throw badSchema(`The datatypes prefix ${quoted(prefix)} is declared twice`, position);
    this.libraries.set(prefix, uri);
  }

  uriOf(prefix: string): string | null {
    const uri = this.namespaces.get(prefix) ?? null;
    return uri === INHERIT ? this.inherited : uri;
  }

  get defaultNamespace(): string {
    return this.uriOf("") ?? "";
  }

  namespaceOf(name: Token): string {
    const uri = this.uriOf(prefixIn(name));
    if (uri === null) throw badSchema(`The prefix ${quoted(prefixIn(name))} is not declared`, name.position);
    return uri;
  }

  isInherited(name: Token): boolean {
    return this.namespaces.get(prefixIn(name)) === INHERIT;
  }

  libraryOf(name: Token): string {
    const uri = this.libraries.get(prefixIn(name));
    if (uri !== undefined) return uri;
    throw badSchema(`The datatypes prefix ${quoted(prefixIn(name))} is not declared`, name.position);
  }
}
