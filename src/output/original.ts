// A record's original text, matched up with the elements that were parsed from it.

import type { Node } from "../tree/node.js";
import { plain } from "../tree/text.js";
import { MARKUP } from "../util/grammar.js";
import { decodeUtf8 } from "../util/utf8.js";

/** What stands between two tags. */
export interface Gap {
  readonly written: string;
  /** Null when an entity has put elements in it, so that it stands for no one text. */
  readonly text: string | null;
}

/** Where an element's parts are in the record's text. */
interface Span {
  readonly from: number;
  readonly contentFrom: number;
  contentTo: number;
  to: number;
  readonly children: Span[];
}

const ALL_MARKUP = new RegExp(MARKUP, "g");
const NEXT_MARKUP = new RegExp(MARKUP, "y");
export const LESS_THAN = 0x3c;

export const offsetOf = (node: Node): number => node.position?.offset ?? -1;

/** Whether the element's content is unchanged, and was read at the position of `copy` in the same document. */
export const isUntouched = (element: Node, copy: Node): boolean =>
  element._isContentUntouched && element._scope.reading === copy._scope.reading && offsetOf(element) === offsetOf(copy);

/** The comments and processing instructions in a gap. */
export const commentsAndPIsIn = (gap: Gap): string =>
  (gap.written.match(ALL_MARKUP) ?? []).filter((markup) => !markup.startsWith("<![")).join("");

function spanOf(xml: string): Span {
  const outside: Span = { from: 0, contentFrom: 0, contentTo: 0, to: 0, children: [] };
  const open = [outside];
  for (let from = 0, to = 0; from >= 0; from = xml.indexOf("<", to)) {
    NEXT_MARKUP.lastIndex = from;
    // A "<" that begins nothing has been repaired into text.
    const isMarkup = NEXT_MARKUP.test(xml);
    to = isMarkup ? NEXT_MARKUP.lastIndex : from + 1;
    const kind = xml[from + 1];
    if (!isMarkup || kind === "!" || kind === "?") continue;
    const outer = open[open.length - 1];
    if (kind === "/") {
      outer.contentTo = from;
      outer.to = to;
      open.pop();
    } else {
      const span = { from, contentFrom: to, contentTo: to, to, children: [] };
      outer.children.push(span);
      if (xml[to - 2] !== "/") open.push(span);
    }
  }
  return outside.children[0];
}

/** An element that has tags of its own in the record. */
export class Original {
  /** A copy from before any edit. */
  readonly node: Node;
  readonly parent: Original | null;
  /** Among its parent's written children. */
  readonly index: number;
  private readonly record: Originals;
  private readonly span: Span;
  private knownGaps: Gap[] | null = null;

  constructor(record: Originals, span: Span, node: Node, parent: Original | null, index: number) {
    this.record = record;
    this.span = span;
    this.node = node;
    this.parent = parent;
    this.index = index;
  }

  get startTag(): string {
    return this.record.xml.slice(this.span.from, this.span.contentFrom);
  }

  get content(): string {
    return this.record.xml.slice(this.span.contentFrom, this.span.contentTo);
  }

  /** Empty for `<a/>`. */
  get endTag(): string {
    return this.record.xml.slice(this.span.contentTo, this.span.to);
  }

  /** Reading the gaps also registers the element's children with the record. */
  get gaps(): Gap[] {
    this.knownGaps ??= this.divide();
    return this.knownGaps;
  }

  private divide(): Gap[] {
    const { record, span, node } = this;
    if (span.contentTo === span.to) return [];
    const texts = [node._unpacked()._text];
    let index = 0;
    for (let child = node._first; child; child = child._next) {
      texts.push(child._tail);
      const offset = offsetOf(child);
      if (record.hasTagAt(offset))
        record.known.set(offset, new Original(record, span.children[index], child, this, index++));
    }
    const hasEntityChildren = texts.length !== span.children.length + 1;
    const gaps: Gap[] = [];
    for (let at = 0, from = span.contentFrom; at <= span.children.length; from = span.children[at++]?.to) {
      const written = record.xml.slice(from, span.children[at]?.from ?? span.contentTo);
      gaps.push({ written, text: hasEntityChildren ? null : plain(texts[at] ?? "") });
    }
    return gaps;
  }
}

/** A record's written elements. It is taken apart only as far as it is asked about. */
export class Originals {
  readonly xml: string;
  /** By offset. */
  readonly known: Map<number, Original> = new Map();
  private readonly bytes: Uint8Array;
  private readonly start: number;
  private isAllKnown = false;

  constructor(copy: Node, bytes: Uint8Array) {
    this.bytes = bytes;
    this.start = offsetOf(copy);
    this.xml = decodeUtf8(bytes);
    this.known.set(this.start, new Original(this, spanOf(this.xml), copy, null, -1));
  }

  /** An element from an entity has no original, only the position of the entity reference. */
  hasTagAt(offset: number): boolean {
    return offset >= this.start && this.bytes[offset - this.start] === LESS_THAN;
  }

  of(element: Node): Original | undefined {
    const offset = offsetOf(element);
    if (!this.hasTagAt(offset)) return undefined;
    const original = this.known.get(offset);
    if (original || this.isAllKnown) return original;
    // It has been moved ahead of its parent. The loop also reaches the elements that it adds.
    for (const known of this.known.values()) void known.gaps;
    this.isAllKnown = true;
    return this.known.get(offset);
  }
}
