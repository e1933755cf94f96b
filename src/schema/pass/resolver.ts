// From the numbers on a tape to expanded names.

import { declaredPrefix, localNameOf, prefixOf } from "../../util/grammar.js";
import { interned, ownSlice } from "../../util/strings.js";
import { keyOf, type Namespaces, XML } from "../names.js";
import type { WrittenName } from "./checker.js";

/** Interning makes a key quick to compare, but is slow itself, so it is for the usual few. */
const MAX_INTERNED = 20_000;

export interface ResolvedName extends WrittenName {
  /** The prefix that an attribute of this name declares, if it does. */
  readonly declares: string | null;
  /** The last `era` in which this resolution was found to be valid. */
  era: number;
}

export class Resolver implements Namespaces {
  /** The depth of the innermost element that has changed a binding, or 0. */
  innermost = 0;
  readonly hasNamespaces: boolean;
  private readonly uris = new Map([
    ["", ""],
    ["xml", XML],
  ]);
  private readonly hidden: { depth: number; prefix: string; uri: string | undefined }[] = [];
  /** Goes up with each change of the bindings. */
  private era = 0;
  private made = 0;
  private written: readonly string[] = [];
  private elements: (ResolvedName | null)[] = [];
  private attributes: (ResolvedName | null)[] = [];

  /** Without namespaces, as for a DTD, a name is all local and `xmlns` is an attribute like any other. */
  constructor(hasNamespaces: boolean) {
    this.hasNamespaces = hasNamespaces;
  }

  /** Takes the names of the next tape. */
  learn(written: readonly string[]): void {
    if (written !== this.written) [this.written, this.elements, this.attributes] = [written, [], []];
    while (this.elements.length < written.length) {
      this.elements.push(null);
      this.attributes.push(null);
    }
  }

  element(number: number): ResolvedName {
    const known = this.elements[number];
    return known !== null && known.era === this.era ? known : this.renew(this.elements, number);
  }

  attribute(number: number): ResolvedName {
    const known = this.attributes[number];
    return known !== null && known.era === this.era ? known : this.renew(this.attributes, number);
  }

  private renew(names: (ResolvedName | null)[], number: number): ResolvedName {
    const known = names[number];
    const written = this.written[number];
    const isElement = names === this.elements;
    const name = known?.uri === this.uriIn(written, isElement) ? known : this.resolve(written, isElement);
    name.era = this.era;
    names[number] = name;
    return name;
  }

  resolve(written: string, isElement: boolean): ResolvedName {
    const uri = this.uriIn(written, isElement);
    const local = this.hasNamespaces ? localNameOf(written) : written;
    const key = this.made++ < MAX_INTERNED ? interned(keyOf(uri, local)) : keyOf(uri, local);
    return { uri, local, key, written, declares: this.declaredBy(written), era: this.era };
  }

  declaredBy(attribute: string): string | null {
    return this.hasNamespaces ? declaredPrefix(attribute) : null;
  }

  private uriIn(written: string, isElement: boolean): string {
    const prefix = prefixOf(written);
    return this.hasNamespaces && (prefix !== null || isElement) ? (this.uris.get(prefix ?? "") ?? "") : "";
  }

  uriOf(prefix: string): string | null {
    const uri = this.uris.get(prefix);
    return prefix === "" ? (uri as string) : uri || null;
  }

  declare(prefix: string, uri: string, depth: number): void {
    const old = this.uris.get(prefix);
    if (old === uri) return;
    this.hidden.push({ depth, prefix, uri: old });
    this.uris.set(prefix, ownSlice(uri, 0, uri.length));
    this.innermost = depth;
    this.era++;
  }

  /** Ends the declarations of the elements below this depth. */
  backTo(depth: number): void {
    const { hidden, uris } = this;
    while (this.innermost > depth) {
      const { prefix, uri } = hidden.pop() as (typeof hidden)[number];
      if (uri === undefined) uris.delete(prefix);
      else uris.set(prefix, uri);
      this.innermost = hidden.at(-1)?.depth ?? 0;
      this.era++;
    }
  }
}
