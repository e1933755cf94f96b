// Matching a text against data, values and lists.

import { quoted } from "../../../util/errors.js";
import type { SimpleType } from "../../datatypes/simple-type.js";
import { afterSpace, afterWord, isBlankRange, isNormal } from "../../datatypes/white-space.js";
import { badValue, likeliestFirst } from "../../messages.js";
import { oneOf } from "../../names.js";
import type { Document, WrittenName } from "../../pass/checker.js";
import type { Term } from "../terms.js";
import type { Automaton } from "./automaton.js";
import type { Move, Pattern, ValueIndex } from "./pattern.js";

type DataTerm = Extract<Term, { kind: "data" }>;
type ValueTerm = Extract<Term, { kind: "value" }>;

/** Among more leaves than this, values are looked up. */
const MAX_TRIED = 12;

function indexOf(leaves: readonly Pattern[]): ValueIndex {
  let type: SimpleType | null = null;
  const byKey = new Map<string, Pattern[]>();
  const others: Pattern[] = [];
  for (const leaf of leaves) {
    const { term } = leaf;
    if (term?.kind === "value" && term.type === (type ?? term.type)) {
      type = term.type;
      byKey.set(term.key, [...(byKey.get(term.key) ?? []), leaf]);
    } else others.push(leaf);
  }
  return { type, byKey, others };
}

export class Values {
  private readonly document: Document;
  private readonly automaton: Automaton;

  constructor(document: Document, automaton: Automaton) {
    this.document = document;
    this.automaton = automaton;
  }

  /** The move on the leaves of `move` that the text matches. */
  narrowed(move: Move, source: string, from: number, to: number): Move {
    const { automaton } = this;
    const { leaves } = move;
    if (leaves.length === 1)
      return this.matches(leaves[0], source, from, to) ? move : automaton.movesOf(move.from).none;
    let narrow = automaton.movesOf(move.from).none;
    if (leaves.length <= MAX_TRIED) return this.widened(narrow, leaves, source, from, to);
    move.index ??= indexOf(leaves);
    const { type, byKey, others } = move.index;
    if (type?.check(source, from, to, this.document) === null)
      for (const leaf of byKey.get(type.keyOf(source.slice(from, to), this.document)) ?? [])
        narrow = automaton.wider(narrow, leaf);
    return this.widened(narrow, others, source, from, to);
  }

  private widened(move: Move, leaves: readonly Pattern[], source: string, from: number, to: number): Move {
    let wider = move;
    for (let index = 0; index < leaves.length; index++)
      if (this.matches(leaves[index], source, from, to)) wider = this.automaton.wider(wider, leaves[index]);
    return wider;
  }

  private matches(leaf: Pattern, source: string, from: number, to: number): boolean {
    switch (leaf.kind) {
      case "attribute":
        return this.accepts(leaf.content, source, from, to);
      case "value":
        return this.equals(leaf.term as ValueTerm, source, from, to);
      case "data": {
        const { type, except } = leaf.term as DataTerm;
        return this.check(type, source, from, to) === null && !(except && this.accepts(leaf.content, source, from, to));
      }
      case "list": {
        let state = leaf.content;
        for (let at = afterSpace(source, from, to); at < to && state.kind !== "notAllowed"; ) {
          const end = afterWord(source, at, to);
          state = this.after(state, source, at, end);
          at = afterSpace(source, end, to);
        }
        return state.isNullable;
      }
      default:
        return true;
    }
  }

  private accepts(pattern: Pattern, source: string, from: number, to: number): boolean {
    if (pattern.kind === "text" || (pattern.isNullable && isBlankRange(source, from, to))) return true;
    return this.after(pattern, source, from, to).isNullable;
  }

  private after(state: Pattern, source: string, from: number, to: number): Pattern {
    const { automaton } = this;
    return automaton.to(this.narrowed(automaton.movesOf(state).text, source, from, to));
  }

  private check(type: SimpleType, source: string, from: number, to: number): string | null {
    const expected = type.check(source, from, to, this.document);
    if (expected !== null || (type.itemType ?? type).role !== "ENTITY") return expected;
    const dtd = this.document.host.dtd();
    for (const { text } of type.atomsOf(source.slice(from, to), this.document))
      if (!dtd?.isUnparsed(text)) return "the name of an unparsed entity that the DTD declares";
    return null;
  }

  private equals({ type, text, key }: ValueTerm, source: string, from: number, to: number): boolean {
    const { document } = this;
    const { primitive } = type;
    const isQualified = primitive === "QName" || primitive === "NOTATION";
    if (!isQualified && to - from === text.length && source.startsWith(text, from)) return true;
    if (primitive === "string" && isNormal(source, from, to, "collapse") && isNormal(text, 0, text.length, "collapse"))
      return false;
    return type.check(source, from, to, document) === null && type.keyOf(source.slice(from, to), document) === key;
  }

  report(of: "element" | "attribute", name: WrittenName, text: string, patterns: Pattern[]): void {
    const expected = patterns.flatMap((pattern) => this.expected(pattern, text));
    this.document.report(badValue(of, name, text, oneOf(likeliestFirst(text, expected))));
  }

  /** Describes what `pattern` expects, for a text that it rejects. */
  private expected(pattern: Pattern, text: string): string[] {
    const { text: move, ends } = this.automaton.movesOf(pattern);
    const words = move.leaves.flatMap((leaf) => this.expectedBy(leaf, text));
    return pattern.isNullable || ends.length > 0 ? [...words, "nothing"] : words;
  }

  private expectedBy(leaf: Pattern, text: string): string[] {
    const { term } = leaf;
    if (term?.kind === "value") return [quoted(term.text)];
    if (term?.kind === "list") return [this.expectedInList(leaf.content, text)];
    if (term?.kind !== "data") return ["text"];
    const expected = this.check(term.type, text, 0, text.length);
    return [expected ?? (term.except ? "a value that the schema does not except" : "a value")];
  }

  private expectedInList(content: Pattern, text: string): string {
    let state = content;
    for (const [item] of text.matchAll(/[^ \t\n\r]+/g)) {
      const next = this.after(state, item, 0, item.length);
      if (next.kind === "notAllowed")
        return `${oneOf(this.expected(state, item))} in place of the item ${quoted(item)}`;
      state = next;
    }
    return state.isNullable ? "a list" : `a further item: ${oneOf(this.expected(state, ""))}`;
  }
}
