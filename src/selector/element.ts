import type { AttributeList } from "../backends/tape/attributes.js";
import type { CommentOrPI, CommentOrPISettings } from "../backends/tape/comment-or-pi.js";

/** Prefixes, as selectors use them, to URIs. */
export type Namespaces = ReadonlyMap<string, string>;

/**
 * Values for the `$name` variables of a selector. They are never parsed as XPath, so they need no quoting.
 * @example
 * ```js
 * shelf.find("book[@isbn = $isbn]", { isbn });
 * ```
 */
export type Variables = Readonly<Record<string, string | number | boolean>>;

/** For one parent: how many of its children have come to each positional predicate. */
export type Counts = Map<string, number>;

export interface DownwardStep {
  /** The name as written, if no other can match. Where it is null, `couldMatch` is asked. */
  readonly name: string | null;
  readonly couldMatch: (name: string) => boolean;
  /** The rest of the test, if there is more than the name. Call it once for each child, in order: it counts them. */
  readonly admits: ((element: Element, counts: Counts | null, variables: Variables) => boolean) | null;
}

/** A path that never leaves its start's subtree, as the tree follows it. Step `n` has the bit `1 << n`. */
export interface DownwardPath {
  readonly steps: readonly DownwardStep[];
  /** The bit after the last step's. */
  readonly arrival: number;
  /** The bits that hold at every depth once they are reached, and those that matter to children at all. */
  readonly lasting: number;
  readonly onward: number;
  readonly countsPositions: boolean;
  /** Whether the positions that these steps ask for are all passed. */
  isSpent(active: number, counts: Counts): boolean;
  /** Proxies are for reading only, and need nothing unpacked. "content" is each element's `textContent`. */
  readonly gives: "elements" | "stand-ins" | "content" | "text" | "text or null" | "attribute" | "attributes";
  readonly attribute: string;
  /** The steps' names, if they are only names of children, and lead to text or one attribute. */
  readonly plainNames: readonly string[] | null;
  readonly attributesOf: (element: Element) => string[];
}

export interface CommentOrPIPosition<Sibling> {
  readonly commentOrPI: CommentOrPI;
  /** The element just before it, of those beside it. */
  readonly after: Sibling | null;
}

/** What selectors need of an element: a `Node`, or a record's view of one. It keeps imports running one way. */
export interface Element {
  readonly name: string;
  readonly localName: string;
  readonly namespace: string | null;
  readonly parent: Element | null;
  readonly depth: number;
  readonly value: string | null;
  readonly textContent: string;
  readonly source: string | null;
  /** @internal The value of the attribute that is written so, or null. */
  _attr(name: string): string | null;
  /** @internal */
  readonly _attributeList: AttributeList;
  /** @internal Grows from each sibling to the next. */
  readonly _rank: number;
  /** @internal The `namespaces` option that the element was read with. */
  readonly _selectorNamespaces: Namespaces | null;
  /** @internal */
  _namespaceOf(prefix: string): string | null;
  /** @internal The `Node` that it is or shows. */
  readonly _real: Element;
  /** @internal */
  readonly _keptCommentsAndPIs: CommentOrPISettings;
  /** @internal The first or last child. This and `_sibling` may pass over elements of another local name. */
  _endChild(isFirst: boolean, localName: string | null): Element | null;
  /** @internal */
  _sibling(isNext: boolean, localName: string | null): Element | null;
  /** @internal The comments and processing instructions in it, or around it if it is a root. */
  _commentsAndPIs(areAround: boolean): CommentOrPIPosition<Element>[];
}

/** An element that a selector can start from. Pass a `Node`. */
export interface Context extends Element {
  /** @internal Itself, with the surroundings that its record had when that ended. */
  _inView(): Element;
  /** @internal Null where the tree is too deep for it. */
  _follow(path: DownwardPath, variables: Variables, wantsOne: boolean): (Element | string | null)[] | null;
}
