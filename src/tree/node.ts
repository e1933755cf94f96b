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

/** The type of a match, inferred from the selector: `Node`, `string` for `@name`, or `string | null` for `text()`. */
export type Selected<Text extends string> = Match<Text, Node>;

/** A longer list of children is kept between calls, so that indexing it in a loop is not quadratic. */
const FEW_CHILDREN = 64;

function checked(text: string, what: string): string {
  if (typeof text !== "string")
    throw badOption(`${what} must be a string, not ${text === null ? "null" : typeof text}`);
  return text;
}

/**
 * An XML element, with its attributes, text and child elements. Text is read through `value`, `textContent` and
 * `content`: there are no text nodes.
 * @example
 * ```js
 * const book = parseSync('<book isbn="1"><title>Emma</title></book>');
 * book.attr("isbn"); // "1"
 * book.findText("title"); // "Emma"
 * new Node("year", book, null, "1815");
 * book.toXml(); // '<book isbn="1"><title>Emma</title><year>1815</year></book>'
 * ```
 */
export class Node extends Branch {
  /**
   * Creates an element.
   * @param name The qualified name.
   * @param parent If given, the new element becomes its last child.
   * @param attributes The attributes' values, by name.
   * @param value The element's text.
   */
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

  /**
   * The path or URL of the node's document, followed by the entry's name in an archive. Null for text, bytes and
   * streams.
   */
  get source(): string | null {
    return this._scope.reading.document?.source ?? null;
  }

  /** @internal For an error about it. */
  get _errorDetails(): XmlErrorDetails {
    return { ...this.position, path: this._real.path, ...this._scope.reading.document };
  }

  /** The part of the name before the colon, such as `dc` in `dc:title`. Null if there is none. */
  get prefix(): string | null {
    return prefixOf(this.name);
  }

  /** The name without its prefix, such as `title` in `dc:title`. */
  get localName(): string {
    return localNameOf(this.name);
  }

  /** The namespace's URI. Null when there is none, or the prefix is undeclared. */
  get namespace(): string | null {
    return namespaceOf(this, this.prefix ?? "");
  }

  /** The parent element. Null for a root, and for a node that has been released. */
  get parent(): Node | null {
    return this._up;
  }

  /** The outermost ancestor, or this node if it has no parent. */
  get root(): Node {
    return this.ancestors.pop() ?? this;
  }

  /** The parent, its parent and so on up to the root. */
  get ancestors(): Node[] {
    const ancestors: Node[] = [];
    for (let ancestor = this._up; ancestor; ancestor = ancestor._up) ancestors.push(ancestor);
    return ancestors;
  }

  /** The number of ancestors: 0 for the root. */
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

  /** The first child element, or null. */
  get firstChild(): Node | null {
    return this._unpacked()._first;
  }

  /** The next element in the same parent, or null. */
  get nextSibling(): Node | null {
    return this._next;
  }

  /** The previous element in the same parent, or null. A streamed record sees only siblings that were kept. */
  get previousSibling(): Node | null {
    return this._flags & RECORD && this._up && !this._isListed
      ? nearestSibling(this, this._rank, false, null)
      : this._previous;
  }

  /** Whether the element has no child elements. It may still have text. */
  get isLeaf(): boolean {
    return !hasChildren(this);
  }

  /** All elements below this one: the children, then each child's descendants. For document order, use `traverse`. */
  get descendants(): Node[] {
    return descendantsOf(this);
  }

  /**
   * Iterates over this node and all its descendants. The tree may be edited meanwhile.
   * @param order `"pre"` visits a node before its children, which is document order, and `"post"` after them.
   */
  traverse(order: "pre" | "post" = "pre"): IterableIterator<Node> {
    if (order !== "pre" && order !== "post") throw badOption('The order must be "pre" or "post"');
    return subtreeOf<Node>(this, order).values();
  }

  /** The attributes by name, in document order. The object is frozen: use `setAttr` and `removeAttr`. */
  get attributes(): Attributes {
    return toAttributes(this._attributeList);
  }

  /**
   * Returns an attribute's value, or null if it is absent.
   * @param name The name as written. Failing that, a prefix from the `namespaces` option matches by URI.
   */
  attr(name: string): string | null {
    const value = this._attr(name);
    return value === null && this._selectorNamespaces ? this._attr(writtenNameOf(this, name)) : value;
  }

  /** Sets an attribute. An existing one keeps its position, and a new one goes last. */
  setAttr(name: string, value: string): void {
    const written = writtenNameOf(this, checked(name, "A name"));
    const list = this._attributeList;
    const at = list.findIndex((key, index) => index % 2 === 0 && key === written);
    this._list = list.toSpliced(at < 0 ? list.length : at, 2, written, checked(value, `The attribute ${name}`));
  }

  /** Removes an attribute, if the element has it. */
  removeAttr(name: string): void {
    const written = writtenNameOf(this, name);
    this._list = this._attributeList.filter((_, index, list) => list[index - (index % 2)] !== written);
  }

  /**
   * The element's own text and CDATA, joined, without the text of its children. The `whitespace` option applies, so by
   * default it is trimmed. Null if there is no text, and `""` if trimming leaves none.
   */
  get value(): string | null {
    return ownValueOf(this);
  }

  /** Replaces all of the element's own text. The value reads back as it was set, whatever the whitespace mode. */
  set value(value: string | null) {
    this._unpacked()._text = value === null ? null : verbatim(checked(value, "A value"), this._scope.whitespace);
    for (let child = this._first; child; child = child._next) child._tail = null;
  }

  /** The element's text and child elements in document order, untrimmed. Use it for mixed content. */
  get content(): (string | Node)[] {
    return contentOf(this);
  }

  /** The text of the element and all its descendants, in document order. */
  get textContent(): string {
    return textContentOf(this);
  }

  /** Adds text at the end of the element, as if it had been parsed there. */
  append(text: string): void {
    if (checked(text, "Text") !== "") this._unpacked()._addText(text, false);
  }

  /** Adds text at the end of the element as a CDATA section, which is never trimmed. */
  appendCdata(text: string): void {
    if (checked(text, "Text") !== "") this._unpacked()._addText(exactText(text), false);
  }

  /** Adds `child` as the last child, removing it from its former parent. Returns `child`. */
  addChild(child: Node): Node {
    return this.insertBefore(child, null);
  }

  /** Inserts `child` before the child `next`, or last if `next` is null. Returns `child`. */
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

  /** Releases `child`, if it is a child of this node. */
  removeChild(child: Node): void {
    if (child._up === this) child._detach();
  }

  /** Puts `other` at this node's position in its parent, and releases this node. */
  replaceWith(other: Node): void {
    if (other === this) return;
    if (!this._up || !this._isListed)
      throw badOption(`${this.path} is in no parent's children, so nothing can replace it`);
    this._up.insertBefore(other, this);
    this._detach();
  }

  /** Removes the node from its parent, so that its memory can be freed. The node keeps its content and stays usable. */
  release(): void {
    this._detach();
  }

  /** Returns a deep copy, with no parent. */
  clone(): Node {
    return copyTree(this);
  }

  /** Whether both trees have the same names, namespaces, attributes (in any order) and content. */
  equals(other: Node): boolean {
    return other instanceof Node && areEqual(this, other);
  }

  /**
   * Returns the first match of an XPath selector, or null.
   * @example
   * ```js
   * book.find("author"); // a Node
   * book.find("author/@id"); // a string
   * book.find("price[@currency = $currency]", { currency: "EUR" });
   * ```
   */
  find<Text extends string>(selector: Text | Selector<Text>, variables?: Variables): Selected<Text> | null {
    const found = toSelector(selector).matches(this, variables, true);
    return found.length > 0 ? (found[0] as Selected<Text>) : null;
  }

  /**
   * Returns all matches of an XPath selector, in document order.
   * @example
   * ```js
   * for (const author of book.select("authors/author")) console.log(author.value);
   * ```
   */
  select<Text extends string>(selector: Text | Selector<Text>, variables?: Variables): Selected<Text>[] {
    return toSelector(selector).matches(this, variables, false) as Selected<Text>[];
  }

  /**
   * Returns the text of the first match, or null. An element's text is its `textContent`.
   * @example
   * ```js
   * book.findText("title"); // "Emma"
   * ```
   */
  findText(selector: string | Selector, variables?: Variables): string | null {
    return toSelector(selector).texts(this, variables, true)[0] ?? null;
  }

  /**
   * Returns the text of each match, in document order.
   * @example
   * ```js
   * book.selectText("category"); // ["Fiction", "Romance"]
   * ```
   */
  selectText(selector: string | Selector, variables?: Variables): string[] {
    return toSelector(selector).texts(this, variables, false);
  }

  /**
   * Evaluates any XPath expression. The result is a string, number or boolean, or the matches of a path.
   * @example
   * ```js
   * book.evaluate("count(author)"); // 2
   * ```
   */
  evaluate(selector: string | Selector, variables?: Variables): string | number | boolean | (Node | string | null)[] {
    return toSelector(selector).evaluate<Node>(this, variables);
  }

  /** Serializes the element as XML that parses to an equal tree. The namespaces that it inherits are declared. */
  toXml(options?: XmlOptions): string {
    return toXml(this, options);
  }

  /** Serializes the element's content as XML, without its own tags. */
  innerXml(): string {
    return innerXml(this);
  }

  /**
   * Converts the element to plain objects: `"@name"` for an attribute, `"#text"` for text, and an array for repeated
   * children. The order of differently named children is lost; `toJSON` keeps it.
   * @example
   * ```js
   * parseSync('<a id="1"><b>x</b><b>y</b></a>').toObject(); // { "@id": "1", b: ["x", "y"] }
   * ```
   */
  toObject(options?: ObjectOptions): ElementObject {
    return toObject(this, options);
  }

  /** Converts the element to its exact JSON form, which `Node.fromJSON` restores. `JSON.stringify` calls this. */
  toJSON(): NodeJson {
    return toJson(this);
  }

  /** Builds a tree from the result of `toJSON`. The option `whitespace` is the mode of the new nodes. */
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
