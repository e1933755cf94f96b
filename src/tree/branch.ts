import type { Position } from "../base/position.js";
import { type AttributeList, NO_ATTRIBUTES, valueIn } from "../tape/attributes.js";
import { type Legend, NO_LEGEND } from "../tape/legend.js";
import { attributeOf, attributesOf, type Pack, packOf, positionOf, TOP_ELEMENT } from "../tape/pack.js";
import { eachGap, scopeInside } from "./pack-text.js";
import type { Place } from "./place.js";
import { DEFAULT_SCOPE, type Scope } from "./scope.js";
import { bridged, extended, type Text } from "./text.js";

/** It was unpacked from an ancestor's pack, which it or its descendants may still point into. */
const BORROWS = 1;
/** A child was put between others, so their `order` must be counted anew. */
const UNORDERED = 2;
/** It has left the parent that it was made under, whose namespaces its scope still has. */
const MOVED = 4;
/** It was handed out as a record, so selectors from it see the tree as it stood then. */
export const RECORD = 8;
/** `keepLast` holds it, until a newer one comes. */
export const REPLACEABLE = 16;
/** It is in its parent's index of children. */
export const INDEXED = 32;
/** Its index of children is right, as far as that goes. */
export const HAS_INDEX = 64;
/** It is a record around which only `keep` and `keepLast` have kept anything. */
export const ALONE = 128;
/** It stands for an element in the pack of `up`, which need not be its parent, and is in no list. */
const STAND_IN = 256;
/** It has an entry in `snapshots`. */
export const HAS_SNAPSHOT = 512;

/** Long lists of children, until they change. */
export const snapshots: WeakMap<Branch, readonly Branch[]> = new WeakMap();

/** What `keepLast` holds in a parent at one time: for each alternative of its patterns, the newest match. */
export type Newest<Element> = readonly { readonly id: string; readonly node: Element }[];

export const NO_NEWEST: Newest<never> = [];

/**
 * How an element is stored; `Node` adds all that callers do with it.
 *
 * A packed element is only a name and a place in a pack: its attributes, text and descendants are still
 * in that string, and are read from there. Asking for a child unpacks one level, for good. Unpacked, children
 * form a linked list, so that removing one takes constant time. The text before the first child is the
 * element's `text`, and the text after each child is that child's `tail`.
 */
export abstract class Branch {
  /** The qualified name, as written. */
  name: string;
  /** @internal */ up: this | null = null;
  /** @internal */ first: this | null = null;
  /** @internal */ last: this | null = null;
  /** @internal */ previous: this | null = null;
  /** @internal */ next: this | null = null;
  /** @internal */ text: Text | null = null;
  /** @internal */ tail: Text | null = null;
  /** @internal Null while they are only in the pack. */ list: AttributeList | null = NO_ATTRIBUTES;
  /** @internal */ pack: Pack | null = null;
  /** @internal */ legend: Legend = NO_LEGEND;
  /** @internal The index of its token in the pack. */ at = 0;
  /** @internal */ scope: Scope = DEFAULT_SCOPE;
  /** @internal The path when it was last asked for. */ place: Place | null = null;
  /** @internal What `keepLast` held in its parent when it began. */ earlier: Newest<this> = NO_NEWEST;
  /** @internal */ flags = 0;
  private order = 0;
  /** It only rises, so that a child that has left the list still has its own place in the order. */
  private lastOrder = 0;
  private offset = 0;
  private line = 0;
  private column = 0;

  constructor(name: string) {
    this.name = name;
  }

  /** @internal */
  abstract spawn(name: string): this;

  /** Where the start tag is. Null on backends other than `simd`, and for nodes that were not read. */
  get position(): Position | null {
    if (this.pack) return positionOf(this.pack, this.at, this.legend);
    return this.line === 0 ? null : { offset: this.offset, line: this.line, column: this.column };
  }

  /** @internal */
  locate(position: Position | null): void {
    if (!position) return;
    this.offset = position.offset;
    this.line = position.line;
    this.column = position.column;
  }

  /** @internal */
  get attributeList(): AttributeList {
    this.list ??= attributesOf(this.pack as Pack, this.at, this.legend);
    return this.list;
  }

  /** The attribute's value, or null. */
  attr(name: string): string | null {
    return this.list ? valueIn(this.list, name) : attributeOf(this.pack as Pack, this.at, this.legend, name);
  }

  /** @internal What its content inherits. */
  get scopeInside(): Scope {
    return this.list ? this.scope.inside(this.list) : scopeInside(this.pack as Pack, this.at, this.legend, this.scope);
  }

  /** @internal */
  get hasMoved(): boolean {
    return (this.flags & MOVED) !== 0;
  }

  /** @internal */
  set hasMoved(hasMoved: boolean) {
    this.flags = hasMoved ? this.flags | MOVED : this.flags & ~MOVED;
  }

  /** @internal */
  get rank(): number {
    const { up } = this;
    if (up && up.flags & UNORDERED) {
      up.flags &= ~UNORDERED;
      for (let child = up.first; child; child = child.next) child.order = ++up.lastOrder;
    }
    return this.order;
  }

  /** @internal Makes it the element at that token. */
  packInto(pack: Pack, at: number, legend: Legend, scope: Scope): this {
    this.pack = pack;
    this.at = at;
    this.legend = legend;
    this.list = null;
    this.scope = scope;
    return this;
  }

  /** @internal An element in its pack, to read and throw away. `declares` says that the scope has changed on the way there. */
  standIn(pack: Pack, at: number, legend: Legend, scope: Scope, declares: boolean): this {
    const standIn = this.spawn(legend.elementNames[pack.charCodeAt(at)]).packInto(pack, at, legend, scope);
    standIn.up = this;
    standIn.flags = declares ? STAND_IN | MOVED : STAND_IN;
    return standIn;
  }

  /** @internal The node in the tree. For a stand-in, that unpacks the way to it. */
  get real(): this {
    if (!(this.flags & STAND_IN)) return this;
    let node = (this.up as this).real;
    while (node.at !== this.at) {
      node = node.unpacked().first as this;
      while (node.next && node.next.at <= this.at) node = node.next;
    }
    return node;
  }

  /** @internal */
  unpacked(): this {
    if (this.pack) this.unpack(this.pack);
    return this;
  }

  private unpack(pack: Pack): void {
    const { legend } = this;
    const scope = this.scope.inside(this.attributeList);
    this.locate(this.position);
    this.pack = null;
    this.legend = NO_LEGEND;
    eachGap(pack, this.at, legend, (text, at) => {
      if (this.last) this.last.tail = text;
      else this.text = text;
      if (at === 0) return;
      const child = this.spawn(legend.elementNames[pack.charCodeAt(at)]).packInto(pack, at, legend, scope);
      child.flags = BORROWS;
      this.link(child);
    });
  }

  /** @internal Adds text at the end. `isRead` says that it follows a tag, perhaps of a child that is gone. */
  addText(text: Text, isRead: boolean): void {
    const { last } = this;
    const before = last ? last.tail : this.text;
    const joined = before === null ? text : isRead ? bridged(before, text) : extended(before, text);
    if (last) last.tail = joined;
    else this.text = joined;
  }

  /** @internal Adds a child that is in no list, at the end. */
  link(child: this): void {
    const { last } = this;
    child.up = this;
    child.previous = last;
    child.order = ++this.lastOrder;
    if (last) last.next = child;
    else this.first = child;
    this.last = child;
    this.dropSnapshot();
  }

  /** @internal Adds a child that is in no list, just before the tag of another. */
  linkBefore(child: this, next: this): void {
    const { previous } = next;
    child.up = this;
    child.previous = previous;
    child.next = next;
    next.previous = child;
    if (previous) previous.next = child;
    else this.first = child;
    this.flags = (this.flags | UNORDERED) & ~HAS_INDEX;
    this.dropSnapshot();
  }

  private dropSnapshot(): void {
    if (this.flags & HAS_SNAPSHOT) snapshots.delete(this);
    this.flags &= ~HAS_SNAPSHOT;
  }

  /** @internal */
  get isListed(): boolean {
    return this.previous !== null || this.up?.first === this;
  }

  /** @internal Leaves its parent's list, but keeps its parent. The text after it stays behind. */
  unlist(): void {
    if (!this.isListed) return;
    const { previous, next, tail } = this;
    const up = this.up as this;
    if (previous) previous.next = next;
    else up.first = next;
    if (next) next.previous = previous;
    else up.last = previous;
    if (tail !== null) {
      if (previous) previous.tail = bridged(previous.tail, tail);
      else up.text = bridged(up.text, tail);
    }
    if (this.flags & INDEXED) up.flags &= ~HAS_INDEX;
    up.dropSnapshot();
    this.previous = this.next = this.tail = null;
  }

  /** @internal Leaves the list that it was read into, but not one that the caller has put it in. */
  retire(): void {
    if (!this.hasMoved) this.unlist();
  }

  /** @internal Leaves its parent altogether, and takes its own copy of whatever it shared with it. */
  detach(): void {
    this.unlist();
    this.up = null;
    this.earlier = NO_NEWEST;
    this.flags = (this.flags | MOVED) & ~(RECORD | REPLACEABLE | ALONE);
    if (this.flags & BORROWS) this.stopBorrowing();
  }

  private stopBorrowing(): void {
    const borrowers: this[] = [this];
    for (let node = borrowers.pop(); node; node = borrowers.pop()) {
      node.flags &= ~BORROWS;
      if (node.pack) {
        node.pack = packOf(node.pack, node.at);
        node.at = TOP_ELEMENT;
      }
      for (let child = node.first; child; child = child.next) if (child.flags & BORROWS) borrowers.push(child);
    }
  }
}
