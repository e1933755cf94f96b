import { type Attributes, toAttributes } from "../backends/tape/attributes.js";
import type { CommentOrPISettings } from "../backends/tape/comment-or-pi.js";
import type { CommentOrPIPosition, DownwardPath, Element, Namespaces } from "../selector/element.js";
import type { Match } from "../selector/result-types.js";
import { type Selector, toSelector, type Variables } from "../selector/selector.js";
import { badOption, type XmlErrorDetails } from "../util/errors.js";
import { localNameOf, prefixOf } from "../util/grammar.js";
import { checkOptions } from "../util/option-rules.js";
import { Branch, HAS_SNAPSHOT, RECORD, snapshots } from "./branch.js";
import { commentsAndPIsAround, commentsAndPIsInside } from "./comments-and-pis.js";
import { areEqual, copyTree } from "./compare.js";
import { nearestSibling } from "./earlier.js";
import { follow } from "./follow.js";
import { inspected } from "./inspect.js";
import { fillFromJson, type NodeJson, toJson } from "./json.js";
import { namespaceOf, pathOf, writtenNameOf } from "./lineage.js";
import { type ElementObject, type ObjectOptions, toObject } from "./object.js";
import { Scope } from "./scope.js";
import { exactText, verbatim, WHITESPACE, type Whitespace } from "./text.js";
import { contentOf, hasChildren, ownValueOf, textContentOf } from "./values.js";
import { inView } from "./view.js";
import { childrenOf, descendantsOf, subtreeOf } from "./walk.js";
import { innerXml, toXml, type XmlOptions } from "./xml.js";

/** What a selector selects, as far as its literal tells: nodes, strings for `@name`, or strings and nulls for `text()`. */
export type Selected<Text extends string> = Match<Text, Node>;

/** A longer list of children is kept between calls, so that indexing it in a loop is not quadratic. */
const FEW_CHILDREN = 64;

function checked(text: string, what: string): string {
  if (typeof text !== "string")
    throw badOption(`${what} must be a string, not ${text === null ? "null" : typeof text}`);
  return text;
}

/** An XML element. */
export class Node extends Branch {
  constructor(name: string, parent?: Node | null, attributes?: Attributes | null, value?: string | null) {
    super(checked(name, "A name"));
    if (attributes)
      this._list = Object.entries(attributes).flatMap(([key, text]) => [key, checked(text, `The attribute ${key}`)]);
    if (parent) {
      this._scope = parent._scope.inside(parent._attributeList);
      parent._unpacked()._link(this);
    }
    if (value !== undefined) this.value = value;
  }

  /** @internal */
  _spawn(name: string): this {
    return new Node(name) as this;
  }

  /** The names from the root down, such as `/books/book`. */
  get path(): string {
    return pathOf(this);
  }

  /** The path or URL of its document, and in an archive the entry's name after that. Null for text, bytes and streams. */
  get source(): string | null {
    return this._scope.reading.document?.source ?? null;
  }

  /** @internal For an error about it. */
  get _errorDetails(): XmlErrorDetails {
    return { ...this.position, path: this._real.path, ...this._scope.reading.document };
  }

  get prefix(): string | null {
    return prefixOf(this.name);
  }

  get localName(): string {
    return localNameOf(this.name);
  }

  /** The namespace's URI. Null when there is none, or the prefix is undeclared. */
  get namespace(): string | null {
    return namespaceOf(this, this.prefix ?? "");
  }

  get parent(): Node | null {
    return this._up;
  }

  get root(): Node {
    return this.ancestors.pop() ?? this;
  }

  /** Nearest first. */
  get ancestors(): Node[] {
    const ancestors: Node[] = [];
    for (let ancestor = this._up; ancestor; ancestor = ancestor._up) ancestors.push(ancestor);
    return ancestors;
  }

  /** 0 for the root. */
  get depth(): number {
    let depth = 0;
    for (let ancestor = this._up; ancestor; ancestor = ancestor._up) depth++;
    return depth;
  }

  /** The child elements as they are now. Later changes to the tree leave the array alone. */
  get children(): readonly Node[] {
    if (this._flags & HAS_SNAPSHOT) return snapshots.get(this) as readonly Node[];
    const children = childrenOf(this);
    if (children.length <= FEW_CHILDREN) return children;
    snapshots.set(this, Object.freeze(children));
    this._flags |= HAS_SNAPSHOT;
    return children;
  }

  get firstChild(): Node | null {
    return this._unpacked()._first;
  }

  get nextSibling(): Node | null {
    return this._next;
  }

  get previousSibling(): Node | null {
    return this._flags & RECORD && this._up && !this._isListed
      ? nearestSibling(this, this._rank, false, null)
      : this._previous;
  }

  get isLeaf(): boolean {
    return !hasChildren(this);
  }

  /** The children, then each child's descendants. */
  get descendants(): Node[] {
    return descendantsOf(this);
  }

  /** This node and all below it, each before its children or after them. The tree may be edited meanwhile. */
  traverse(order: "pre" | "post" = "pre"): IterableIterator<Node> {
    if (order !== "pre" && order !== "post") throw badOption('The order must be "pre" or "post"');
    return subtreeOf<Node>(this, order).values();
  }

  /** In document order, and frozen: use `setAttr` and `removeAttr`. */
  get attributes(): Attributes {
    return toAttributes(this._attributeList);
  }

  /** The attribute's value, or null. If none is written so, a prefix from the `namespaces` option matches by URI. */
  attr(name: string): string | null {
    const value = this._attr(name);
    return value === null && this._selectorNamespaces ? this._attr(writtenNameOf(this, name)) : value;
  }

  setAttr(name: string, value: string): void {
    const written = writtenNameOf(this, checked(name, "A name"));
    const list = this._attributeList;
    const at = list.findIndex((key, index) => index % 2 === 0 && key === written);
    this._list = list.toSpliced(at < 0 ? list.length : at, 2, written, checked(value, `The attribute ${name}`));
  }

  removeAttr(name: string): void {
    const written = writtenNameOf(this, name);
    this._list = this._attributeList.filter((_, index, list) => list[index - (index % 2)] !== written);
  }

  /** The element's own text and CDATA, joined. Null with no text, and `""` with only whitespace. */
  get value(): string | null {
    return ownValueOf(this);
  }

  /** Replaces all of its own text. It reads back as it was set, whatever the whitespace mode. */
  set value(value: string | null) {
    this._unpacked()._text = value === null ? null : verbatim(checked(value, "A value"), this._scope.whitespace);
    for (let child = this._first; child; child = child._next) child._tail = null;
  }

  /** Its text and children in order, untrimmed. */
  get content(): (string | Node)[] {
    return contentOf(this);
  }

  /** All text below it, in order. */
  get textContent(): string {
    return textContentOf(this);
  }

  /** Adds text at the end, as if it had been read there. */
  append(text: string): void {
    if (checked(text, "Text") !== "") this._unpacked()._addText(text, false);
  }

  /** Adds text at the end that is never trimmed. */
  appendCdata(text: string): void {
    if (checked(text, "Text") !== "") this._unpacked()._addText(exactText(text), false);
  }

  /** Adds the node as the last child, taking it from where it was, and gives it back. */
  addChild(child: Node): Node {
    return this.insertBefore(child, null);
  }

  /** Adds `child` before the child `next`, or last when that is null, and gives it back. */
  insertBefore(child: Node, next: Node | null): Node {
    if (!(child instanceof Node)) throw badOption("A child must be a Node");
    if (next && (next._up !== this || !next._isListed))
      throw badOption(`The node to insert before is no child of ${this.path}`);
    for (let at: Node | null = this; at; at = at._up)
      if (at === child) throw badOption("A node cannot be put inside itself");
    if (child === next) return child;
    child._detach();
    if (next) this._linkBefore(child as this, next as this);
    else this._unpacked()._link(child as this);
    return child;
  }

  /** Releases the node, if it is a child of this one. */
  removeChild(child: Node): void {
    if (child._up === this) child._detach();
  }

  /** Puts `other` where this node is, and releases this one. */
  replaceWith(other: Node): void {
    if (other === this) return;
    if (!this._up || !this._isListed)
      throw badOption(`${this.path} is in no parent's children, so nothing can take its place`);
    this._up.insertBefore(other, this);
    this._detach();
  }

  /** Takes the node out of its parent, so that its memory can be freed. It stays whole. */
  release(): void {
    this._detach();
  }

  /** A deep copy, with no parent. */
  clone(): Node {
    return copyTree(this);
  }

  /** Whether names, namespaces, attributes (in any order) and content are the same, all the way down. */
  equals(other: Node): boolean {
    return other instanceof Node && areEqual(this, other);
  }

  /** The first match, or null. */
  find<Text extends string>(selector: Text | Selector<Text>, variables?: Variables): Selected<Text> | null {
    const found = toSelector(selector).matches(this, variables, true);
    return found.length > 0 ? (found[0] as Selected<Text>) : null;
  }

  /** All matches, in document order. */
  select<Text extends string>(selector: Text | Selector<Text>, variables?: Variables): Selected<Text>[] {
    return toSelector(selector).matches(this, variables, false) as Selected<Text>[];
  }

  /** The text of the first match, or null. An element's is its `textContent`. */
  findText(selector: string | Selector, variables?: Variables): string | null {
    return toSelector(selector).texts(this, variables, true)[0] ?? null;
  }

  /** The text of each match, in document order. */
  selectText(selector: string | Selector, variables?: Variables): string[] {
    return toSelector(selector).texts(this, variables, false);
  }

  /** The value of any XPath expression, such as `count(a)`. */
  evaluate(selector: string | Selector, variables?: Variables): string | number | boolean | (Node | string | null)[] {
    return toSelector(selector).evaluate<Node>(this, variables);
  }

  /** XML that reads back as an equal tree, with the namespaces that it inherits. */
  toXml(options?: XmlOptions): string {
    return toXml(this, options);
  }

  /** The content as XML, without the element's own tags. */
  innerXml(): string {
    return innerXml(this);
  }

  /** The handy form: `"@name"` for attributes, `"#text"`, and a list for repeated children. */
  toObject(options?: ObjectOptions): ElementObject {
    return toObject(this, options);
  }

  /** The exact form, which `Node.fromJSON` restores. */
  toJSON(): NodeJson {
    return toJson(this);
  }

  static fromJSON(json: NodeJson, options: { whitespace?: Whitespace | undefined } = {}): Node {
    // As a callback of `map`, it gets an index here.
    if (typeof options !== "number") checkOptions(options, { whitespace: WHITESPACE });
    const node = new Node("");
    node._scope = new Scope(options.whitespace ?? "trim", null);
    return fillFromJson(node, json);
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](depth: number | null): string {
    return inspected(this, depth ?? Number.POSITIVE_INFINITY);
  }

  /** @internal */
  get _selectorNamespaces(): Namespaces | null {
    return this._scope.selectorNamespaces;
  }

  /** @internal */
  get _keptCommentsAndPIs(): CommentOrPISettings {
    return this._scope.reading;
  }

  /** @internal */
  _inView(): Element {
    return inView(this);
  }

  /** @internal */
  _endChild(isFirst: boolean): Node | null {
    return isFirst ? this._unpacked()._first : this._unpacked()._last;
  }

  /** @internal */
  _sibling(isNext: boolean): Node | null {
    return isNext ? this._next : this._previous;
  }

  /** @internal */
  _commentsAndPIs(areAround: boolean): CommentOrPIPosition<Element>[] {
    return areAround ? commentsAndPIsAround(this) : commentsAndPIsInside(this);
  }

  /** @internal */
  _namespaceOf(prefix: string): string | null {
    return namespaceOf(this, prefix);
  }

  /** @internal */
  _follow(path: DownwardPath, variables: Variables, wantsOne: boolean): (Node | string | null)[] | null {
    return follow<Node>(this, path, variables, wantsOne);
  }
}
