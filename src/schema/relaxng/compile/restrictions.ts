// Section 7. Each term is checked once, from what is known of its parts.

import type { XmlErrorDetails } from "../../../util/errors.js";
import { badSchema } from "../../files.js";
import { alternativesOf, type ElementTerm, isOpen, type Term } from "../terms.js";
import { partsOf } from "./combinators.js";
import type { Effort } from "./effort.js";
import { NameSet, sampleWords } from "./overlaps.js";

type Kind = Term["kind"];
type NamedTerm = Extract<Term, { names: unknown }>;

const KINDS: readonly Kind[] = [
  "element",
  "attribute",
  "list",
  "data",
  "value",
  "text",
  "group",
  "interleave",
  "oneOrMore",
  "empty",
  "choice",
  "notAllowed",
];
const BIT = Object.fromEntries(KINDS.map((kind, index) => [kind, 1 << index])) as Record<Kind, number>;
const bitsOf = (...kinds: Kind[]): number => kinds.reduce((bits, kind) => bits | BIT[kind], 0);

/** Section 7.1: the kinds that cannot be at any depth in another. */
const PROHIBITED: Partial<Record<Kind, number>> = {
  attribute: bitsOf("element", "attribute"),
  list: bitsOf("list", "element", "attribute", "text", "interleave"),
  data: ~bitsOf("data", "value", "choice"),
};
const PROHIBITED_IN_START = ~bitsOf("element", "choice", "notAllowed");

const STRINGS = bitsOf("data", "value", "list");
const CHILDREN = STRINGS | bitsOf("element", "text");

interface Summary {
  /** The term's own kind, and the kinds at any depth in it, except inside elements. */
  readonly kinds: number;
  /** The same, but not in an attribute, a list or an exception either. */
  readonly occurring: number;
  /** An attribute in a group or an interleave. */
  readonly grouped: boolean;
  /** An attribute with a wildcard name that is not inside `oneOrMore`. */
  readonly unrepeated: Term | undefined;
  /** Where a string meets other content, which only a list allows. */
  readonly sequence: Term | undefined;
}

export function checkRestrictions(start: Term, positionOf: (term: Term) => XmlErrorDetails, effort: Effort): void {
  const summaries = new Map<Term, Summary>();
  const elements: ElementTerm[] = [];
  const errorAt = (reason: string, term: Term) => badSchema(reason, positionOf(term));

  function summaryOf(term: Term): Summary {
    const known = summaries.get(term);
    if (known) return known;
    if (term.kind === "element") elements.push(term);
    const parts = partsOf(term).map(summaryOf);
    const summary = summarized(term, parts);
    check(term, parts);
    summaries.set(term, summary);
    return summary;
  }

  function check(term: Term, parts: readonly Summary[]): void {
    const { kind } = term;
    for (const { kinds } of parts)
      prohibit(kinds & (PROHIBITED[kind] ?? 0), kind === "data" ? "The exceptions to <data>" : `<${kind}>`, term);
    if (kind === "oneOrMore" && parts[0].grouped)
      throw errorAt("An attribute cannot be repeated as part of a group or an interleave", term);
    if (kind === "group" || kind === "interleave") checkOverlaps(term, "attribute");
    if (kind !== "interleave") return;
    checkOverlaps(term, "element");
    if (countOf(parts, BIT.text) > 1) throw errorAt("Two parts of an interleave both allow text", term);
  }

  function prohibit(bits: number, container: string, term: Term): void {
    if (bits === 0) return;
    const kind = KINDS.find((one) => bits & BIT[one]);
    throw errorAt(`${container} cannot hold <${kind}>${kind === "empty" ? ", or anything optional" : ""}`, term);
  }

  function checkOverlaps(whole: Term, kind: NamedTerm["kind"]): void {
    const holds = (term: Term) => (summaryOf(term).occurring & BIT[kind]) !== 0;
    const parts = partsOf(whole).filter(holds);
    if (parts.length < 2) return;
    const position = positionOf(whole);
    const earlier = new NameSet((steps) => effort.check(steps, position));
    for (const part of parts) {
      const names = [];
      // A set also visits what is added to it on the way.
      const terms = new Set([part]);
      for (const term of terms) {
        const inner = term.kind === kind ? [] : partsOf(term);
        effort.check(1 + inner.length, position);
        if (term.kind === kind) names.push(alternativesOf(term.names));
        for (const one of inner) if (holds(one)) terms.add(one);
      }
      const alternatives = names.flat();
      for (const alternative of alternatives) {
        const shared = earlier.sharedWith(alternative);
        if (!shared) continue;
        const container = whole.kind === "group" ? "a group" : "an interleave";
        throw errorAt(`Two parts of ${container} both allow an ${kind} with ${sampleWords(shared)}`, whole);
      }
      for (const alternative of alternatives) earlier.add(alternative);
    }
  }

  prohibit(summaryOf(start).kinds & PROHIBITED_IN_START, "The start is a choice of elements, and", start);
  for (const { content } of elements) {
    const { unrepeated, sequence } = summaryOf(content);
    if (unrepeated)
      throw errorAt("An attribute with a wildcard for a name must be in <oneOrMore> or <zeroOrMore>", unrepeated);
    if (sequence)
      throw errorAt(
        "Outside a <list>, data or a value cannot be repeated, or stand beside text, elements or other data",
        sequence,
      );
  }
}

const countOf = (parts: readonly Summary[], bits: number): number =>
  parts.filter(({ occurring }) => occurring & bits).length;

function summarized(term: Term, parts: readonly Summary[]): Summary {
  const { kind } = term;
  let kinds = BIT[kind];
  let occurring = kinds;
  let grouped = false;
  let unrepeated: Term | undefined;
  let sequence: Term | undefined;
  for (const part of parts) {
    kinds |= part.kinds;
    occurring |= part.occurring;
    grouped ||= part.grouped;
    unrepeated ??= part.unrepeated;
    sequence ??= part.sequence;
  }
  if (kind === "group" || kind === "interleave") {
    grouped = (kinds & BIT.attribute) !== 0;
    if (occurring & STRINGS && countOf(parts, CHILDREN) > 1) sequence ??= term;
  } else if (kind === "oneOrMore") {
    unrepeated = undefined;
    if (occurring & STRINGS) sequence ??= term;
  } else if (kind !== "choice") {
    occurring = BIT[kind];
    if (kind === "list") sequence = undefined;
    if (kind === "attribute" && isOpen(term.names)) unrepeated = term;
  }
  return { kinds, occurring, grouped, unrepeated, sequence };
}
