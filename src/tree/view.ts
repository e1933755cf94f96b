// The tree as it stood when a record ended, which is how selectors from that record see it ever after.
//
// Only the record's ancestors have changed since: they have gained later children and text, and lost the record and
// what `keepLast` replaced. So the view needs no copy, just each ancestor's child on the way to the record.

import type { AttributeList } from "../backends/tape/attributes.js";
import type { CommentOrPISettings } from "../backends/tape/comment-or-pi.js";
import type { CommentOrPIPosition, Element, Namespaces } from "../selector/element.js";
import { localNameOf, prefixOf } from "../util/grammar.js";
import { type Branch, RECORD } from "./branch.js";
import { commentsAndPIsAround, commentsAndPIsInside, positionsIn } from "./comments-and-pis.js";
import { earlierSiblings, nearestSibling } from "./earlier.js";
import { namespaceOf } from "./lineage.js";
import { MarkedText, normalized } from "./text.js";
import { addTextBelow, isPreserved, valueFrom } from "./values.js";

type Real = Branch & Element;

const LAST_RANK = Number.MAX_SAFE_INTEGER;

class View {
  /** For each of the record's ancestors, the child that leads to the record. */
  readonly way = new Map<Real, Real>();
  private readonly seen = new Map<Real, Seen>();

  constructor(record: Real) {
    for (let child = record; child._up; child = child._up) this.way.set(child._up, child);
  }

  of(node: Real | null): Seen | null {
    if (node && !this.seen.has(node)) this.seen.set(node, new Seen(node, this));
    return node && (this.seen.get(node) as Seen);
  }
}

/** An element in a view. */
class Seen implements Element {
  readonly _real: Real;
  private readonly view: View;
  /** Null unless it is an ancestor of the record. */
  private readonly lastChild: Real | null;

  constructor(real: Real, view: View) {
    this._real = real;
    this.view = view;
    this.lastChild = view.way.get(real) ?? null;
  }

  get name(): string {
    return this._real.name;
  }

  get localName(): string {
    return localNameOf(this.name);
  }

  get namespace(): string | null {
    return this._namespaceOf(prefixOf(this.name) ?? "");
  }

  get parent(): Seen | null {
    return this.view.of(this._real._up);
  }

  get depth(): number {
    return this._real.depth;
  }

  get _rank(): number {
    return this._real._rank;
  }

  get _attributeList(): AttributeList {
    return this._real._attributeList;
  }

  get _selectorNamespaces(): Namespaces | null {
    return this._real._selectorNamespaces;
  }

  get _keptCommentsAndPIs(): CommentOrPISettings {
    return this._real._keptCommentsAndPIs;
  }

  get value(): string | null {
    const { _real: real, lastChild } = this;
    if (!lastChild) return real.value;
    const own = new MarkedText().add(real._text ?? "");
    for (const { _tail: tail } of earlierSiblings(lastChild)) own.add(tail ?? "");
    return valueFrom(own, real);
  }

  get source(): string | null {
    return this._real.source;
  }

  get textContent(): string {
    if (!this.lastChild) return this._real.textContent;
    const all = new MarkedText();
    let at = this._real;
    for (let next = this.view.way.get(at); next; at = next, next = this.view.way.get(at)) {
      all.add(at._text ?? "", isPreserved(at));
      for (const sibling of earlierSiblings(next)) addTextBelow(sibling, all).add(sibling._tail ?? "", isPreserved(at));
    }
    return normalized(addTextBelow(at, all), this._real._scope.whitespace);
  }

  _attr(name: string): string | null {
    return this._real._attr(name);
  }

  _namespaceOf(prefix: string): string | null {
    return namespaceOf(this._real, prefix);
  }

  _endChild(isFirst: boolean, localName: string | null): Seen | null {
    const { _real: real, lastChild, view } = this;
    if (lastChild) return view.of(nearestSibling(lastChild, isFirst ? 0 : LAST_RANK, isFirst, localName));
    return view.of(isFirst ? real._unpacked()._first : real._unpacked()._last);
  }

  _sibling(isNext: boolean, localName: string | null): Seen | null {
    const { _real: real, view } = this;
    const last = real._up && view.way.get(real._up);
    return view.of(last ? nearestSibling(last, real._rank, isNext, localName) : isNext ? real._next : real._previous);
  }

  _commentsAndPIs(areAround: boolean): CommentOrPIPosition<Element>[] {
    const { _real: real, lastChild, view } = this;
    const positions = areAround
      ? commentsAndPIsAround(real).filter(({ after }) => !after)
      : lastChild
        ? [
            ...positionsIn<Real>(real._text, null),
            ...earlierSiblings(lastChild).flatMap((one) => positionsIn(one._tail, one)),
          ]
        : commentsAndPIsInside(real);
    return positions.map(({ commentOrPI, after }) => ({ commentOrPI, after: view.of(after) }));
  }
}

/** The element as the nearest record around it sees it, if it is in one. */
export function inView(element: Real): Element {
  let record: Real | null = element;
  while (record && !(record._flags & RECORD)) record = record._up;
  return record ? (new View(record).of(element) as Seen) : element;
}
