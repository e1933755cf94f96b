// The constraints of Namespaces in XML, a tag at a time.

import { malformed, quoted } from "../../util/errors.js";
import { declaredPrefix, isQualifiedName, localNameOf, prefixOf } from "../../util/grammar.js";
import { unqualifiedName } from "../prolog/dialect.js";
import type { AttributeList } from "../tape/attributes.js";

const XML = "http://www.w3.org/XML/1998/namespace";
const XMLNS = "http://www.w3.org/2000/xmlns/";

function checkDeclaration(prefix: string, uri: string, isXml11: boolean): void {
  if (prefix === "xmlns") throw malformed('The prefix "xmlns" may not be declared');
  if (uri === XMLNS) throw malformed(`The namespace ${XMLNS} may not be declared`);
  if ((prefix === "xml") !== (uri === XML)) throw malformed(`The prefix "xml" and ${XML} belong only to each other`);
  if (prefix !== "" && uri === "" && !isXml11)
    throw malformed(`The prefix ${quoted(prefix)} is declared with an empty namespace`);
}

/** The prefixes that the open elements declare. */
export class Bindings {
  /** Goes up whenever a prefix stops being declared. */
  era = 1;
  /** The depth of the innermost element that declares a prefix, or -1. */
  innermost = -1;
  private readonly uris = new Map([["xml", XML]]);
  /** How many prefixes each namespace has. */
  private readonly counts = new Map([[XML, 1]]);
  private readonly hidden: { depth: number; prefix: string; uri: string }[] = [];

  /** Whether two prefixes share a namespace. Only then can differently named attributes be duplicates. */
  get hasSynonyms(): boolean {
    return this.counts.size < this.uris.size;
  }

  has(prefix: string): boolean {
    return this.uris.has(prefix);
  }

  /** Takes in the element's declarations, and throws if it breaks a constraint. */
  enter(element: string, attributes: AttributeList, depth: number, isXml11: boolean): void {
    for (let index = 0; index < attributes.length; index += 2) {
      const name = attributes[index];
      if (!isQualifiedName(name)) throw unqualifiedName(name);
      const prefix = declaredPrefix(name);
      if (prefix !== null) checkDeclaration(prefix, attributes[index + 1], isXml11);
    }
    this.declare(attributes, depth);
    if (!isQualifiedName(element)) throw unqualifiedName(element);
    if (element.startsWith("xmlns:")) throw malformed('An element may not have the prefix "xmlns"');
    this.uriOf(element);
    this.checkAttributes(attributes);
  }

  declare(attributes: AttributeList, depth: number): void {
    for (let index = 0; index < attributes.length; index += 2) {
      const prefix = declaredPrefix(attributes[index]);
      if (!prefix) continue;
      this.hidden.push({ depth, prefix, uri: this.uris.get(prefix) ?? "" });
      this.innermost = depth;
      this.bind(prefix, attributes[index + 1]);
    }
  }

  /** Ends the declarations at this depth and below. */
  leave(depth: number): void {
    const { hidden } = this;
    while (this.innermost >= depth) {
      const { prefix, uri } = hidden[hidden.length - 1];
      hidden.pop();
      this.bind(prefix, uri);
      this.innermost = hidden.at(-1)?.depth ?? -1;
    }
  }

  /** A copy without the declarations at this depth and below. */
  outside(depth: number): Bindings {
    const copy = new Bindings();
    for (const [prefix, uri] of this.uris) copy.bind(prefix, uri);
    for (const old of this.hidden.toReversed()) if (old.depth >= depth) copy.bind(old.prefix, old.uri);
    return copy;
  }

  private checkAttributes(attributes: AttributeList): void {
    const seen = this.hasSynonyms ? new Map<string, string>() : null;
    for (let index = 0; index < attributes.length; index += 2) {
      const name = attributes[index];
      const uri = declaredPrefix(name) === null && this.uriOf(name);
      if (!uri || !seen) continue;
      const expanded = `${localNameOf(name)} ${uri}`;
      const twin = seen.get(expanded);
      if (twin) throw malformed(`The attributes ${quoted(twin)} and ${quoted(name)} have one name in one namespace`);
      seen.set(expanded, name);
    }
  }

  private uriOf(name: string): string | null {
    const prefix = prefixOf(name);
    const uri = prefix && this.uris.get(prefix);
    if (uri === undefined) throw malformed(`The prefix of ${quoted(name)} is not declared`);
    return uri;
  }

  /** An empty `uri` leaves the prefix undeclared. */
  private bind(prefix: string, uri: string): void {
    const old = this.uris.get(prefix);
    if (old === uri) return;
    if (old) this.count(old, -1);
    if (uri) {
      this.count(uri, 1);
      this.uris.set(prefix, uri);
    } else {
      this.uris.delete(prefix);
      this.era++;
    }
  }

  private count(uri: string, change: number): void {
    const count = (this.counts.get(uri) ?? 0) + change;
    if (count > 0) this.counts.set(uri, count);
    else this.counts.delete(uri);
  }
}
