// Numbers for the scopes that the Wasm counter meets. What a name means depends on its scope, so the counter's cache is
// keyed by both, and equal scopes must get one number.

import type { AttributeList } from "../../backends/tape/attributes.js";
import type { Scope } from "../../tree/scope.js";
import { isSetting } from "../../util/grammar.js";
import { CACHED_SCOPES, IS_PRESERVED } from "./counter-flags.js";

export class ScopeNumbers {
  /** After `CACHED_SCOPES`, there is a place for the open element at each depth. */
  private readonly scopes: Scope[] = [];
  private readonly numbers = new Map<string, number>();

  get isFull(): boolean {
    return this.numbers.size === CACHED_SCOPES;
  }

  /** Only while no element is open. */
  clear(): void {
    this.numbers.clear();
  }

  scopeOf(number: number): Scope {
    return this.scopes[number & ~IS_PRESERVED];
  }

  /** For the scope around a document or record. */
  ofTop(scope: Scope): number {
    const key = JSON.stringify([scope.isPreserved, scope.prefixes.map((prefix) => [prefix, scope.uriOf(prefix)])]);
    return this.numbers.get(key) ?? this.add(key, scope, 0);
  }

  /** For the scope inside an element with these attributes. */
  inside(outer: number, attributes: AttributeList, depth: number): number {
    let key = "";
    for (let at = 0; at < attributes.length; at += 2)
      if (isSetting(attributes[at])) key += `\0${attributes[at]}\0${attributes[at + 1]}`;
    if (key === "") return outer;
    key = outer + key;
    return this.numbers.get(key) ?? this.add(key, this.scopeOf(outer).inside(attributes), depth);
  }

  private add(key: string, scope: Scope, depth: number): number {
    const place = this.isFull ? CACHED_SCOPES + depth : this.numbers.size;
    const number = place | (scope.isPreserved ? IS_PRESERVED : 0);
    this.scopes[place] = scope;
    if (!this.isFull) this.numbers.set(key, number);
    return number;
  }
}
