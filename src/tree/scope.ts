import type { AttributeList } from "../backends/tape/attributes.js";
import type { CommentOrPISettings } from "../backends/tape/comment-or-pi.js";
import type { Namespaces } from "../selector/element.js";
import type { XmlErrorDetails } from "../util/errors.js";
import { declaredPrefix } from "../util/grammar.js";
import type { Whitespace } from "./text.js";

interface Binding {
  readonly prefix: string;
  readonly uri: string;
  readonly outer: Binding | null;
}

const LOWER_X = 0x78;
/** More bindings than this are searched through a table. */
const SHORT_CHAIN = 16;

function urisFrom(innermost: Binding | null): Map<string, string> {
  const uris = new Map<string, string>();
  for (let binding = innermost; binding; binding = binding.outer)
    if (!uris.has(binding.prefix)) uris.set(binding.prefix, binding.uri);
  return uris;
}

/** Whether text is preserved inside an element with this `xml:space`. */
export const preserves = (space: string | null, outside: boolean): boolean =>
  space === null ? outside : space === "preserve" || (outside && space !== "default");

export interface DocumentName {
  source: string | null;
  readonly isOneOfMany: boolean;
  excerptAt?: XmlErrorDetails["excerptAt"];
}

/** The options that an element was read with, as far as they bear on it afterwards. */
export interface Reading extends CommentOrPISettings {
  readonly document?: DocumentName;
  readonly stripNamespaces: boolean;
  /** The local names that `keep` and `keepLast` may match. */
  readonly keptNames: readonly string[];
}

const PLAIN_READING: Reading = { comments: false, instructions: false, stripNamespaces: false, keptNames: [] };

/** What an element inherits where it is created. A released element keeps its scope, and so its namespaces. */
export class Scope {
  readonly whitespace: Whitespace;
  readonly selectorNamespaces: Namespaces | null;
  readonly reading: Reading;
  /** Under `xml:space="preserve"`. */
  readonly isPreserved: boolean;
  private readonly innermost: Binding | null;
  private uris: Map<string, string> | null = null;

  constructor(
    whitespace: Whitespace,
    selectorNamespaces: Namespaces | null,
    reading = PLAIN_READING,
    isPreserved = false,
    innermost: Binding | null = null,
  ) {
    this.whitespace = whitespace;
    this.selectorNamespaces = selectorNamespaces;
    this.reading = reading;
    this.isPreserved = isPreserved;
    this.innermost = innermost;
  }

  /** The scope of the children of an element with these attributes. Mostly it is this one. */
  inside(attributes: AttributeList): Scope {
    let { isPreserved, innermost } = this;
    for (let index = 0; index < attributes.length; index += 2) {
      const name = attributes[index];
      if (name.charCodeAt(0) !== LOWER_X) continue;
      const prefix = declaredPrefix(name);
      if (prefix !== null) innermost = { prefix, uri: attributes[index + 1], outer: innermost };
      else if (name === "xml:space") isPreserved = preserves(attributes[index + 1], isPreserved);
    }
    if (isPreserved === this.isPreserved && innermost === this.innermost) return this;
    return new Scope(this.whitespace, this.selectorNamespaces, this.reading, isPreserved, innermost);
  }

  /** The scope outside the root of a document that is read with the same options. */
  ofDocument(document: DocumentName): Scope {
    return new Scope(this.whitespace, this.selectorNamespaces, { ...this.reading, document });
  }

  uriOf(prefix: string): string | null {
    let binding = this.innermost;
    for (let steps = 0; binding && steps < SHORT_CHAIN; binding = binding.outer, steps++)
      if (binding.prefix === prefix) return binding.uri;
    if (!binding) return null;
    this.uris ??= urisFrom(this.innermost);
    return this.uris.get(prefix) ?? null;
  }

  /** What names with this prefix match by. "" is no namespace; a name with an undeclared prefix is not even in that. */
  namespaceOf(prefix: string): string | null {
    return this.uriOf(prefix) ?? (prefix === "" ? "" : null);
  }

  get hasBindings(): boolean {
    return this.innermost !== null;
  }

  /** The declared prefixes, outermost first. */
  get prefixes(): string[] {
    const prefixes: string[] = [];
    for (let binding = this.innermost; binding; binding = binding.outer) prefixes.push(binding.prefix);
    return prefixes.reverse();
  }
}

export const DEFAULT_SCOPE: Scope = new Scope("trim", null);
