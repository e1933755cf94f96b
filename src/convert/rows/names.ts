// Telling Wasm what the scanner's names mean.

import type { NameTable } from "../../backends/tape/name-table.js";
import { declaredPrefix, isName, localNameOf, prefixOf } from "../../util/grammar.js";
import { utf8Length } from "../../util/runtime/node.js";
import * as codes from "./walk-codes.js";

/** A number from 1 on for each text. */
export class Symbols {
  readonly texts: string[];
  private readonly numbers: Map<string, number>;

  constructor(first?: Symbols) {
    this.texts = [...(first?.texts ?? [""])];
    this.numbers = new Map(first?.numbers);
  }

  of(text: string): number {
    if (!this.numbers.has(text)) this.numbers.set(text, this.texts.push(text) - 1);
    return this.numbers.get(text) as number;
  }
}

function traitsOf(name: string, stripsNamespaces: boolean): number {
  const [prefix, local] = [prefixOf(name), localNameOf(name)];
  const isDeclaration = declaredPrefix(name) !== null;
  let traits = isDeclaration ? codes.IS_DECLARATION : name === "xml:space" ? codes.IS_XML_SPACE : 0;
  if (local === "nil" && !isDeclaration)
    traits |= codes.MAY_SAY_NIL | (prefix === "xsi" || stripsNamespaces ? codes.SAYS_NIL_UNBOUND : 0);
  if (!stripsNamespaces) return traits;
  if (local !== name)
    traits |= codes.HIDES_ELEMENT_PREFIX | (isName(local) && local !== "xmlns" ? 0 : codes.NEEDS_PREFIX);
  if (isDeclaration) return traits | codes.IS_DROPPED;
  return local === name || name.startsWith("xml:") ? traits : traits | codes.HIDES_ATTRIBUTE_PREFIX;
}

/** What is to be added to Wasm's tables. */
export interface Descriptions {
  readonly words: Int32Array;
  readonly details: Uint8Array;
}

/** One table of names under one DTD, as far as Wasm has been told of it. */
export class DescribedNames {
  /** No prefix has the number 0. */
  readonly prefixes = new Symbols();
  /** The attributes that the DTD has rules for, which come before name 0. */
  readonly ruled: readonly string[];
  /** All that some name has. */
  traits = 0;
  private readonly nameTable: NameTable;
  private readonly symbols: Symbols;
  private readonly stripsNamespaces: boolean;
  private next: number;
  private details: Buffer[] = [];
  private detailsLength = 0;

  constructor(nameTable: NameTable, symbols: Symbols, stripsNamespaces: boolean) {
    this.nameTable = nameTable;
    this.symbols = new Symbols(symbols);
    this.stripsNamespaces = stripsNamespaces;
    this.ruled = [...new Set([...(nameTable.attributeRules?.values() ?? [])].flatMap((rules) => [...rules.keys()]))];
    this.next = -this.ruled.length;
  }

  areOf({ names, attributeRules }: NameTable): boolean {
    return names === this.nameTable.names && attributeRules === this.nameTable.attributeRules;
  }

  /** Of the names that are new; null if there are none. */
  update(): Descriptions | null {
    const { names } = this.nameTable;
    if (this.next === names.length) return null;
    const words = new Int32Array((names.length - this.next) * codes.NAME_SIZE);
    for (let at = 0; this.next < names.length; this.next++, at += codes.NAME_SIZE)
      this.describe(words.subarray(at), this.next < 0 ? (this.ruled.at(this.next) as string) : names[this.next]);
    return { words, details: Buffer.concat(this.details.splice(0)) };
  }

  /** Gives where they begin. */
  private addDetail(bytes: Buffer): number {
    this.details.push(bytes);
    this.detailsLength += bytes.length;
    return this.detailsLength - bytes.length;
  }

  private describe(words: Int32Array, name: string): void {
    const { symbols } = this;
    const local = localNameOf(name);
    const prefix = declaredPrefix(name) ?? prefixOf(name);
    let traits = traitsOf(name, this.stripsNamespaces);
    words[codes.NAME_AS_ELEMENT] = symbols.of(traits & codes.HIDES_ELEMENT_PREFIX ? local : name);
    words[codes.NAME_AS_ATTRIBUTE] = symbols.of(traits & codes.HIDES_ATTRIBUTE_PREFIX ? local : name);
    words[codes.NAME_LOCAL] = symbols.of(local);
    words[codes.NAME_PREFIX] = prefix ? this.prefixes.of(prefix) : 0;
    words[codes.NAME_START] = this.addDetail(Buffer.from(name));
    words[codes.NAME_END] = this.detailsLength;
    words[codes.NAME_LOCAL_START] = this.detailsLength - utf8Length(local);
    const rules = [...(this.nameTable.attributeRules?.get(name) ?? [])].flatMap(
      ([attribute, { isTokens, fallback }]) => [
        this.ruled.indexOf(attribute) - this.ruled.length,
        Number(isTokens),
        fallback === null ? -1 : this.addDetail(Buffer.from(fallback, "utf16le")),
        this.detailsLength,
      ],
    );
    if (rules.length > 0) {
      traits |= codes.HAS_RULES;
      words[codes.NAME_RULES] = this.addDetail(Buffer.from(Int32Array.from(rules).buffer));
      words[codes.NAME_RULES_END] = this.detailsLength;
    }
    words[codes.NAME_TRAITS] = traits;
    this.traits |= traits;
  }
}
