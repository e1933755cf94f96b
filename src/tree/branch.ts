import { type AttributeList, NO_ATTRIBUTES, valueIn } from "../backends/tape/attributes.js";
import { type NameTable, NO_NAME_TABLE } from "../backends/tape/name-table.js";
import { attributeOf, attributesOf, type Pack, packOf, positionOf, TOP_ELEMENT } from "../backends/tape/pack.js";
import type { Position } from "../util/position.js";
import { eachGap, scopeInside } from "./pack-text.js";
import type { ElementPath } from "./path.js";
import { DEFAULT_SCOPE, type Scope } from "./scope.js";
import { bridged, extended, type Text } from "./text.js";

/** The node was unpacked from an ancestor's pack, which it or its descendants may still point into. */
const BORROWS = 1;
/** A child was put between others, so their `_order` must be counted anew. */
const UNORDERED = 2;
/** The node has left the parent that it was made under, whose namespaces its scope still has. */
const MOVED = 4;
/** The node was handed out as a record, so selectors from it see the tree as it stood then. */
export const RECORD = 8;
/** `keepLast` holds the node until a newer match comes. */
export const REPLACEABLE = 16;
/** The node is in its parent's index of children. */
export const INDEXED = 32;
/** The node's index of children is up to date, though perhaps incomplete. */
export const HAS_INDEX = 64;
/** The node is a record around which only `keep` and `keepLast` have kept anything. */
export const ALONE = 128;
/** The node is a proxy for an element in the pack of `_up`, which need not be its parent. It is in no list. */
const STAND_IN = 256;
/** The node has an entry in `snapshots`. */
export const HAS_SNAPSHOT = 512;

/** Long lists of children, until they change. */
export const snapshots: WeakMap<Branch, readonly Branch[]> = new WeakMap();

/** What `keepLast` holds in a parent at one time: for each alternative of its patterns, the newest match. */
export type Newest<Element> = readonly { readonly id: string; readonly node: Element }[];

export const NO_NEWEST: Newest<never> = [];

/**
 * How an element is stored; `Node` adds all that callers do with it.
 *
 * A packed element is only a name and a position in a pack: its attributes, text and descendants are still
 * in that string, and are read from there. Asking for a child unpacks one level, for good. Unpacked, children
 * form a linked list, so that removing one takes constant time. The text before the first child is the
 * element's `_text`, and the text after each child is that child's `_tail`.
 *
 * Internal members begin with `_`. Their values depend on where a window of input ended, so they must not answer
 * to names that JavaScript callers try or assign, such as `text`.
 */
export abstract class Branch {
  /** The qualified name as written, such as `dc:title`. Assign to it to rename the element. */
  name: string;
  /** @internal */ _up: this | null = null;
  /** @internal */ _first: this | null = null;
  /** @internal */ _last: this | null = null;
  /** @internal */ _previous: this | null = null;
  /** @internal */ _next: this | null = null;
  /** @internal */ _text: Text | null = null;
  /** @internal */ _tail: Text | null = null;
  /** @internal Null while they are only in the pack. */ _list: AttributeList | null = NO_ATTRIBUTES;
  /** @internal */ pack: Pack | null = null;
  /** @internal */ _nameTable: NameTable = NO_NAME_TABLE;
  /** @internal The index of its token in the pack. */ _at = 0;
  /** @internal */ _scope: Scope = DEFAULT_SCOPE;
  /** @internal The path when it was last asked for. */ _path: ElementPath | null = null;
  /** @internal What `keepLast` held in its parent when it began. */ _earlier: Newest<this> = NO_NEWEST;
  /** @internal */ _flags = 0;
  private _order = 0;
  /** This counter only rises, so that a child that has left the list keeps its position in the order. */
  private _lastOrder = 0;
  private _offset = 0;
  private _line = 0;
  private _column = 0;

  constructor(name: string) {
    this.name = name;
  }

  /** @internal */
  abstract _spawn(name: string): this;

  /** The offset, line and column of the start tag. Null on backends other than `simd`, and for nodes built in code. */
  get position(): Position | null {
    if (this.pack) return positionOf(this.pack, this._at, this._nameTable);
    return this._line === 0 ? null : { offset: this._offset, line: this._line, column: this._column };
  }

  /** @internal */
  _locate(position: Position | null): void {
    if (!position) return;
    this._offset = position.offset;
    this._line = position.line;
    this._column = position.column;
  }

  /** @internal `_locate(moved(origin, …))`, with no object made. */
  _locateFrom(origin: Position, bytes: number, lines: number, columns: number): void {
    this._offset = origin.offset + bytes;
    this._line = origin.line + lines;
    this._column = (lines > 0 ? 1 : origin.column) + columns;
  }

  /** @internal */
  get _attributeList(): AttributeList {
    this._list ??= attributesOf(this.pack as Pack, this._at, this._nameTable);
    return this._list;
  }

  /** @internal The value of the attribute that is written so, or null. */
  _attr(name: string): string | null {
    return this._list ? valueIn(this._list, name) : attributeOf(this.pack as Pack, this._at, this._nameTable, name);
  }

  /** @internal What its content inherits. */
  get _scopeInside(): Scope {
    return this._list
      ? this._scope.inside(this._list)
      : scopeInside(this.pack as Pack, this._at, this._nameTable, this._scope);
  }

  /** @internal Whether its content is known to be as it was read. Any edit of the content unpacks the element first. */
  get _isContentUntouched(): boolean {
    return this.pack !== null;
  }

  /** @internal */
  get _hasMoved(): boolean {
    return (this._flags & MOVED) !== 0;
  }

  /** @internal */
  set _hasMoved(hasMoved: boolean) {
    this._flags = hasMoved ? this._flags | MOVED : this._flags & ~MOVED;
  }

  /** @internal */
  get _rank(): number {
    const { _up: up } = this;
    if (up && up._flags & UNORDERED) {
      up._flags &= ~UNORDERED;
      for (let child = up._first; child; child = child._next) child._order = ++up._lastOrder;
    }
    return this._order;
  }

  /** @internal Makes it the element at that token. */
  _packInto(pack: Pack, at: number, nameTable: NameTable, scope: Scope): this {
    this.pack = pack;
    this._at = at;
    this._nameTable = nameTable;
    this._list = null;
    this._scope = scope;
    return this;
  }

  /**
   * @internal A temporary node for an element in this one's pack. `declares` says that the scope changes on the way.
   */
  _proxy(pack: Pack, at: number, nameTable: NameTable, scope: Scope, declares: boolean): this {
    const proxy = this._spawn(nameTable.elementNames[pack.charCodeAt(at)])._packInto(pack, at, nameTable, scope);
    proxy._up = this;
    proxy._flags = declares ? STAND_IN | MOVED : STAND_IN;
    return proxy;
  }

  /** @internal The node in the tree. For a proxy, that unpacks the way to it. */
  get _real(): this {
    if (!(this._flags & STAND_IN)) return this;
    let node = (this._up as this)._real;
    while (node._at !== this._at) {
      node = node._unpacked()._first as this;
      while (node._next && node._next._at <= this._at) node = node._next;
    }
    return node;
  }

  /** @internal */
  _unpacked(): this {
    if (this.pack) this._unpack(this.pack);
    return this;
  }

  private _unpack(pack: Pack): void {
    const { _nameTable: nameTable } = this;
    const scope = this._scope.inside(this._attributeList);
    this._locate(this.position);
    this.pack = null;
    this._nameTable = NO_NAME_TABLE;
    eachGap(pack, this._at, nameTable, (text, at) => {
      if (this._last) this._last._tail = text;
      else this._text = text;
      if (at === 0) return;
      const child = this._spawn(nameTable.elementNames[pack.charCodeAt(at)])._packInto(pack, at, nameTable, scope);
      child._flags = BORROWS;
      this._link(child);
    });
  }

  /** @internal Adds text at the end. `isRead` says that it follows a tag, perhaps of a child that is gone. */
  _addText(text: Text, isRead: boolean): void {
    const { _last: last } = this;
    const before = last ? last._tail : this._text;
    const joined = before === null ? text : isRead ? bridged(before, text) : extended(before, text);
    if (last) last._tail = joined;
    else this._text = joined;
  }

  /** @internal Adds a child that is in no list, at the end. */
  _link(child: this): void {
    const { _last: last } = this;
    child._up = this;
    child._previous = last;
    child._order = ++this._lastOrder;
    if (last) last._next = child;
    else this._first = child;
    this._last = child;
    this._dropSnapshot();
  }

  /** @internal Adds a child that is in no list, just before the tag of another. */
  _linkBefore(child: this, next: this): void {
    const { _previous: previous } = next;
    child._up = this;
    child._previous = previous;
    child._next = next;
    next._previous = child;
    if (previous) previous._next = child;
    else this._first = child;
    this._flags = (this._flags | UNORDERED) & ~HAS_INDEX;
    this._dropSnapshot();
  }

  private _dropSnapshot(): void {
    if (this._flags & HAS_SNAPSHOT) snapshots.delete(this);
    this._flags &= ~HAS_SNAPSHOT;
  }

  /** @internal */
  get _isListed(): boolean {
    return this._previous !== null || this._up?._first === this;
  }

  /** @internal Leaves its parent's list, but keeps its parent. The text after it stays behind. */
  _unlist(): void {
    if (!this._isListed) return;
    const { _previous: previous, _next: next, _tail: tail } = this;
    const up = this._up as this;
    if (previous) previous._next = next;
    else up._first = next;
    if (next) next._previous = previous;
    else up._last = previous;
    if (tail !== null) {
      if (previous) previous._tail = bridged(previous._tail, tail);
      else up._text = bridged(up._text, tail);
    }
    if (this._flags & INDEXED) up._flags &= ~HAS_INDEX;
    up._dropSnapshot();
    this._previous = this._next = this._tail = null;
  }

  /** @internal Leaves the list that it was read into, but not one that the caller has put it in. */
  _retire(): void {
    if (!this._hasMoved) this._unlist();
  }

  /** @internal Leaves its parent altogether, and takes its own copy of whatever it shared with it. */
  _detach(): void {
    this._unlist();
    this._up = null;
    this._earlier = NO_NEWEST;
    this._flags = (this._flags | MOVED) & ~(RECORD | REPLACEABLE | ALONE);
    if (this._flags & BORROWS) this._stopBorrowing();
  }

  private _stopBorrowing(): void {
    const borrowers: this[] = [this];
    for (let node = borrowers.pop(); node; node = borrowers.pop()) {
      node._flags &= ~BORROWS;
      if (node.pack) {
        node.pack = packOf(node.pack, node._at);
        node._at = TOP_ELEMENT;
      }
      for (let child = node._first; child; child = child._next) if (child._flags & BORROWS) borrowers.push(child);
    }
  }
}
