// Gives each namespace one prefix, so that the statistics have one path for a name however senders write it. A
// namespace keeps the prefix that it is first used with. If another has that already, a number is added: `a2`, `default2`.

import type { Node } from "../../tree/node.js";
import type { Scope } from "../../tree/scope.js";
import { declaredPrefix, isName, localNameOf, prefixOf } from "../../util/grammar.js";
import { ownSlice } from "../../util/strings.js";
import { type Namespace, OTHERS } from "./path-count.js";

/** URIs by prefix. "" is the prefix of elements that have none, and the URI of no namespace. */
export type Bindings = Readonly<Record<string, string>>;

/** The names in further namespaces go to the catch-all. */
const MAX_NAMESPACES = 1000;
const MAX_SPELLINGS = 20_000;

/** Whether the documents write this canonical name with a prefix. */
export const hasWrittenPrefix = (name: string): boolean => name.replace(/(^|[/@])default\d+:/g, "$1").includes(":");

const isQualified = (name: string): boolean => isName(localNameOf(name)) && !localNameOf(name).includes(":");

export class CanonicalNames {
  private readonly uris: Map<string, string>;
  /** By URI. An attribute cannot be in a namespace without a prefix, so the two may differ. */
  private readonly ofElements = new Map<string, Namespace>();
  private readonly ofAttributes = new Map<string, Namespace>();
  /** The prefixes that match as they are written, such as undeclared ones. */
  private readonly asWritten = new Set<string>();
  /** The URIs that each written name has had. An attribute's name begins with `@`. */
  private readonly spellings = new Map<string, Set<string>>();
  private needsEmptyPrefix: boolean;
  /** Whether some namespace has been written with more than one prefix. */
  hasAliases = false;

  /** The prefixes in `reserved` stand for no other namespaces. */
  constructor(reserved: Bindings = {}) {
    this.uris = new Map(Object.entries(reserved));
    this.needsEmptyPrefix = this.uris.has("");
  }

  /** Makes the names of a namespace have this prefix, as they have in an earlier mapping. */
  prefer(prefix: string, uri: string, isAttribute: boolean): void {
    if ((this.uris.get(prefix) ?? uri) !== uri) return;
    this.uris.set(prefix, uri);
    this.needsEmptyPrefix ||= prefix === "";
    this.prefixFor(prefix, uri, isAttribute);
  }

  keepAsWritten(prefix: string): void {
    if (this.asWritten.size < MAX_NAMESPACES) this.asWritten.add(prefix);
  }

  isAsWritten(prefix: string): boolean {
    return this.asWritten.has(prefix);
  }

  /** `scope` is the one inside the element. */
  of(name: string, scope: Scope, isAttribute: boolean): string {
    const written = prefixOf(name) ?? "";
    if (written === "" ? isAttribute : written === "xml" || declaredPrefix(name) !== null) return name;
    if (name.includes(":") && !(written && isQualified(name))) return name;
    const uri = scope.uriOf(written) ?? "";
    if (written && !uri) this.keepAsWritten(written);
    if ((written && !uri) || (this.asWritten.has(written) && !this.uris.has(written))) return name;
    this.needsEmptyPrefix ||= !written && uri !== "";
    const prefix = this.prefixFor(written, uri, isAttribute);
    if (prefix === null) return OTHERS;
    this.noteSpelling(isAttribute ? `@${name}` : name, uri);
    return prefix === written ? name : prefix ? `${prefix}:${localNameOf(name)}` : localNameOf(name);
  }

  /** Takes the names of an element and its ancestors, which a pattern may have. */
  addLineage(element: Node): void {
    for (const { name, _attributeList: list, _scopeInside: scope } of [element, ...element.ancestors].reverse()) {
      if (name !== "") this.of(name, scope, false);
      for (let at = 0; at < list.length; at += 2) this.of(list[at], scope, true);
    }
  }

  private noteSpelling(name: string, uri: string): void {
    const uris = this.spellings.get(name);
    if (uris ? uris.has(uri) : this.spellings.size === MAX_SPELLINGS) return;
    this.spellings.set(name, (uris ?? new Set<string>()).add(ownSlice(uri, 0, uri.length)));
  }

  /** The canonical prefix of a namespace that is written with this one. Null if there is no room for it. */
  prefixFor(written: string, uri: string, isAttribute: boolean): string | null {
    const namespace =
      (isAttribute ? this.ofAttributes : this.ofElements).get(uri) ?? this.add(written, uri, isAttribute);
    this.hasAliases ||= namespace !== null && namespace.written !== written;
    return namespace?.prefix ?? null;
  }

  private add(written: string, inTape: string, isAttribute: boolean): Namespace | null {
    if (this.uris.size >= MAX_NAMESPACES) return null;
    const uri = ownSlice(inTape, 0, inTape.length);
    const isFree = (prefix: string) => (this.uris.get(prefix) ?? uri) === uri && !this.asWritten.has(prefix);
    let prefix = written;
    for (let number = 2; !isFree(prefix); number++) prefix = `${written || "default"}${number}`;
    const namespace = { uri, prefix, written };
    this.uris.set(prefix, uri);
    (isAttribute ? this.ofAttributes : this.ofElements).set(uri, namespace);
    return namespace;
  }

  /** The namespaces that a name has been seen in. With a null `local`, those of all names with the prefix. */
  urisOf(written: string, local: string | null, isAttribute: boolean): string[] {
    const start = `${isAttribute ? "@" : ""}${written && `${written}:`}`;
    const isWanted = (name: string) =>
      local === null ? name.startsWith(start) && !/[@:]/.test(name.slice(start.length)) : name === start + local;
    return [...new Set([...this.spellings].flatMap(([name, uris]) => (isWanted(name) ? [...uris] : [])))];
  }

  get allUris(): string[] {
    return [...new Set(this.uris.values())];
  }

  /** The names that have been seen in a namespace, as they were written. */
  namesIn(uri: string): string[] {
    return [...this.spellings].flatMap(([name, uris]) => (uris.has(uri) ? name : []));
  }

  /** The URI that a canonical prefix must be bound to. Undefined if its names are to match as they are written. */
  uriOf(prefix: string): string | undefined {
    const uri = this.asWritten.has(prefix) ? undefined : this.uris.get(prefix);
    if (prefix !== "" || uri !== "") return uri;
    // Unbound, `id` would also take `<id xmlns="u">`.
    return this.needsEmptyPrefix || this.ofElements.size > 1 ? uri : undefined;
  }

  /** Of an element's canonical name. Null if it matches as it is written. */
  namespaceOf(name: string): Namespace | null {
    const prefix = prefixOf(name) ?? "";
    const uri = name === OTHERS || !isQualified(name) ? undefined : this.uriOf(prefix);
    return uri === undefined ? null : (this.ofElements.get(uri) ?? null);
  }

  /** For all the names so far. */
  get bindings(): Bindings {
    return this.bindingsOf([...this.ofElements.values(), ...this.ofAttributes.values()].map(({ prefix }) => prefix));
  }

  bindingsOf(prefixes: Iterable<string>): Bindings {
    const pairs = [...prefixes].map((prefix) => [prefix, this.uriOf(prefix)]);
    return Object.fromEntries(pairs.filter(([, uri]) => uri !== undefined));
  }
}
