// Gives each namespace one prefix, so that the statistics have one path for a name however senders write it. A
// namespace keeps the prefix that it is first used with. If another has that already, a number is added: `a2`, `default2`.

import type { Scope } from "../../tree/scope.js";
import { declaredPrefix, isName, localNameOf, prefixOf } from "../../util/grammar.js";
import { ownSlice } from "../../util/strings.js";
import { type Namespace, OTHERS } from "./path-count.js";

/** URIs by prefix. "" is the prefix of elements that have none, and the URI of no namespace. */
export type Bindings = Readonly<Record<string, string>>;

/** The names in further namespaces go to the catch-all. */
const MAX_NAMESPACES = 1000;

/** Whether the documents write this canonical name with a prefix. */
export const hasWrittenPrefix = (name: string): boolean => name.replace(/(^|[/@])default\d+:/g, "$1").includes(":");

const isQualified = (name: string): boolean => isName(localNameOf(name)) && !localNameOf(name).includes(":");

export class CanonicalNames {
  private readonly uris: Map<string, string>;
  /** By URI. An attribute cannot be in a namespace without a prefix, so the two may differ. */
  private readonly ofElements = new Map<string, Namespace>();
  private readonly ofAttributes = new Map<string, Namespace>();
  /** These match as they are written. */
  private readonly undeclared = new Set<string>();
  private hasDefault = false;

  /** The prefixes in `reserved` stand for no other namespaces. */
  constructor(reserved: Bindings = {}) {
    this.uris = new Map(Object.entries(reserved));
  }

  /** Makes the names of a namespace have this prefix, as they have in an earlier mapping. */
  prefer(prefix: string, uri: string, isAttribute: boolean): void {
    const known = isAttribute ? this.ofAttributes : this.ofElements;
    this.uris.set(prefix, uri);
    if (!known.has(uri)) known.set(uri, { uri, prefix, written: prefix });
  }

  /** `scope` is the one inside the element. */
  of(name: string, scope: Scope, isAttribute: boolean): string {
    const written = prefixOf(name) ?? "";
    if (written === "" ? isAttribute : written === "xml" || declaredPrefix(name) !== null) return name;
    const uri = scope.uriOf(written) ?? "";
    if (name.includes(":") && !(written && isQualified(name))) return name;
    if (written && !uri) {
      if (this.undeclared.size < MAX_NAMESPACES) this.undeclared.add(written);
      return name;
    }
    this.hasDefault ||= !written && uri !== "";
    const namespace =
      (isAttribute ? this.ofAttributes : this.ofElements).get(uri) ?? this.add(written, uri, isAttribute);
    if (!namespace) return OTHERS;
    const { prefix } = namespace;
    return prefix === written ? name : prefix ? `${prefix}:${localNameOf(name)}` : localNameOf(name);
  }

  private add(written: string, inTape: string, isAttribute: boolean): Namespace | null {
    if (this.uris.size >= MAX_NAMESPACES) return null;
    const uri = ownSlice(inTape, 0, inTape.length);
    const isFree = (prefix: string) => (this.uris.get(prefix) ?? uri) === uri;
    let prefix = written;
    for (let number = 2; !isFree(prefix); number++) prefix = `${written || "default"}${number}`;
    const namespace = { uri, prefix, written };
    this.uris.set(prefix, uri);
    (isAttribute ? this.ofAttributes : this.ofElements).set(uri, namespace);
    return namespace;
  }

  /** The URI that a canonical prefix must be bound to. Undefined if its names are to match as they are written. */
  uriOf(prefix: string): string | undefined {
    const uri = this.undeclared.has(prefix) ? undefined : this.uris.get(prefix);
    if (prefix !== "" || uri !== "") return uri;
    // Unbound, `id` would also take `<id xmlns="u">`. Bound, it would also take `<p:id>` where `p` is undeclared.
    return this.hasDefault || (this.ofElements.size > 1 && this.undeclared.size === 0) ? uri : undefined;
  }

  /** Of an element's canonical name. Null if it matches as it is written. */
  namespaceOf(name: string): Namespace | null {
    const prefix = prefixOf(name) ?? "";
    const uri = name === OTHERS || !isQualified(name) ? undefined : this.uriOf(prefix);
    return uri === undefined ? null : (this.ofElements.get(uri) ?? null);
  }

  bindingsOf(prefixes: Iterable<string>): Bindings {
    const pairs = [...prefixes].map((prefix) => [prefix, this.uriOf(prefix)]);
    return Object.fromEntries(pairs.filter(([, uri]) => uri !== undefined));
  }
}
