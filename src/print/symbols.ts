// Telling Wasm what the scanner's names mean.

import type { Machine } from "../backends/simd/machine.js";
import * as codes from "../backends/simd/print-codes.js";
import { declaredPrefix, localNameOf } from "../base/grammar.js";
import { utf8Length } from "../runtime/node.js";
import type { Legend } from "../tape/legend.js";

/** A number from 1 on for each name. */
export class Symbols {
  private readonly numbers: Map<string, number>;

  constructor(first?: Symbols) {
    this.numbers = new Map(first?.numbers);
  }

  of(name: string): number {
    if (!this.numbers.has(name)) this.numbers.set(name, this.numbers.size + 1);
    return this.numbers.get(name) as number;
  }
}

function traitsOf(name: string, { attributeRules }: Legend, stripsNamespaces: boolean): number {
  let traits = attributeRules?.has(name) ? codes.HAS_RULES : 0;
  if (name === "xml:space") traits |= codes.IS_XML_SPACE;
  if (localNameOf(name) === "nil") traits |= codes.MAY_SAY_NIL;
  if (declaredPrefix(name) !== null) traits |= codes.IS_DECLARATION;
  if (!stripsNamespaces) return traits;
  if (traits & codes.IS_DECLARATION) return traits | codes.IS_DROPPED;
  return name.includes(":") && !name.startsWith("xml:") ? traits | codes.IS_RENAMED : traits;
}

/** One table of names under one DTD, as far as a machine has been told of it. */
export class DescribedNames {
  private readonly legend: Legend;
  private readonly symbols: Symbols;
  private readonly stripsNamespaces: boolean;
  private count = 0;
  private traits = 0;

  constructor(legend: Legend, symbols: Symbols, stripsNamespaces: boolean) {
    this.legend = legend;
    this.symbols = new Symbols(symbols);
    this.stripsNamespaces = stripsNamespaces;
  }

  areOf({ names, attributeRules }: Legend): boolean {
    return names === this.legend.names && attributeRules === this.legend.attributeRules;
  }

  /** Describes those that are new. Gives false when there are too many. */
  update(machine: Machine): boolean {
    const { legend, symbols, count } = this;
    const { names, elementNames } = legend;
    if (names.length > codes.MOST_NAMES) return false;
    if (names.length === count) return true;
    const words = new Uint16Array((names.length - count) * codes.NAME_SIZE);
    for (let number = count, at = 0; number < names.length; number++, at += codes.NAME_SIZE) {
      const name = names[number];
      const hidden = utf8Length(name) - utf8Length(elementNames[number]);
      if (hidden > 0xffff) return false;
      words[at + codes.NAME_AS_ELEMENT] = symbols.of(elementNames[number]);
      words[at + codes.NAME_AS_ATTRIBUTE] = symbols.of(name);
      words[at + codes.NAME_HIDDEN_BYTES] = hidden;
      words[at + codes.NAME_TRAITS] = traitsOf(name, legend, this.stripsNamespaces);
      this.traits |= words[at + codes.NAME_TRAITS];
    }
    const address = machine.wasm.describeNames(this.traits) + count * codes.NAME_SIZE * words.BYTES_PER_ELEMENT;
    machine.bytesAt(address, words.byteLength).set(new Uint8Array(words.buffer));
    this.count = names.length;
    return true;
  }
}
