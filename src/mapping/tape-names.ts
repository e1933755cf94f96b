// Namespaces on a tape. Records repeat their names and declarations, so both classes remember their last answer.

import { type AttributeList, NO_ATTRIBUTES } from "../backends/tape/attributes.js";
import { ATTRIBUTE_COUNT, ATTRIBUTE_SIZE, START_SIZE } from "../backends/tape/layout.js";
import type { Tape } from "../backends/tape/tape.js";
import type { ResolvedName } from "../selector/resolved-path.js";
import { XML_NAMESPACE } from "../tree/lineage.js";
import type { Scope } from "../tree/scope.js";
import { isSetting, localNameOf, prefixOf } from "../util/grammar.js";
import { interned } from "../util/strings.js";

const LOWER_X = 0x78;

export class NameTest {
  readonly name: string;
  readonly uri: string | null;
  private readonly isAttribute: boolean;
  private lastName = "";
  private lastScope: Scope | null = null;
  private lastAnswer = false;

  constructor({ name, uri }: ResolvedName, isAttribute: boolean) {
    this.name = interned(name);
    this.uri = uri;
    this.isAttribute = isAttribute;
  }

  /** Whether the name would pass under some namespace declarations. */
  couldPass(written: string): boolean {
    return this.name === (this.uri === null ? written : localNameOf(written));
  }

  passes(written: string, scope: Scope): boolean {
    if (this.uri === null) return written === this.name;
    if (written === this.lastName && scope === this.lastScope) return this.lastAnswer;
    if (!written.endsWith(this.name)) return false;
    this.lastName = written;
    this.lastScope = scope;
    this.lastAnswer = this.couldPass(written) && this.namespaceOf(written, scope) === this.uri;
    return this.lastAnswer;
  }

  private namespaceOf(written: string, scope: Scope): string | null {
    const prefix = prefixOf(written);
    if (prefix === "xml") return XML_NAMESPACE;
    return prefix === null && this.isAttribute ? "" : scope.namespaceOf(prefix ?? "");
  }
}

const changesScope = (name: string): boolean => name.charCodeAt(0) === LOWER_X && isSetting(name);

function areAlike(list: AttributeList, other: AttributeList): boolean {
  if (list.length !== other.length) return false;
  for (let at = 0; at < list.length; at += 2)
    if (list[at] !== other[at] || (list[at + 1] !== other[at + 1] && changesScope(list[at]))) return false;
  return true;
}

/** Returns the same `Scope` object for elements with the same declarations, so that scopes compare by identity. */
export class ScopeCache {
  private lastAttributes = NO_ATTRIBUTES;
  private lastOutside: Scope | null = null;
  private lastInside: Scope | null = null;

  /** The scope that the content of the element at `start` inherits. */
  inside(tape: Tape, start: number, outside: Scope): Scope {
    const { words, nameTable } = tape;
    let mayChange = nameTable.hasRules;
    for (let at = start + START_SIZE, rest = words[start + ATTRIBUTE_COUNT]; rest > 0; at += ATTRIBUTE_SIZE, rest--)
      mayChange ||= changesScope(nameTable.names[words[at]]);
    return mayChange ? this.changed(tape.attributesAt(start), outside) : outside;
  }

  private changed(attributes: AttributeList, outside: Scope): Scope {
    if (outside !== this.lastOutside || !areAlike(attributes, this.lastAttributes)) {
      this.lastAttributes = attributes;
      this.lastOutside = outside;
      this.lastInside = outside.inside(attributes);
    }
    return this.lastInside as Scope;
  }
}
