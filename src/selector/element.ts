import type { AttributeList } from "../tape/attributes.js";
import type { Remark, RemarkSettings } from "../tape/remark.js";

/** Prefixes, as selectors use them, to URIs. */
export type Namespaces = ReadonlyMap<string, string>;

/** A selector of child steps alone, such as `a/b/@c`, which the tree can follow without making nodes. */
export interface PlainPath {
  /** Null stands for `*`. */
  readonly names: readonly (string | null)[];
  /** "leaf text" is the value of an element with no children, `""` for none, and null for any other element. */
  readonly gives: "elements" | "text" | "leaf text" | "attribute";
  readonly attribute: string;
}

export interface RemarkPlace<Sibling> {
  readonly remark: Remark;
  /** The element just before it, of those beside it. */
  readonly after: Sibling | null;
}

/** What selectors need of a tree: a `Node`, or one as a record sees it. This keeps imports running one way. */
export interface Element {
  readonly name: string;
  readonly localName: string;
  readonly namespace: string | null;
  readonly parent: Element | null;
  readonly depth: number;
  readonly value: string | null;
  readonly textContent: string;
  attr(name: string): string | null;
  /** @internal */
  readonly attributeList: AttributeList;
  /** @internal Grows from each sibling to the next. */
  readonly rank: number;
  /** @internal The `namespaces` option that the element was read with. */
  readonly selectorNamespaces: Namespaces | null;
  /** @internal */
  namespaceOf(prefix: string): string | null;
  /** @internal The `Node` that it is or shows. */
  readonly real: Element;
  /** @internal */
  readonly keptRemarks: RemarkSettings;
  /** @internal The first or last child. This and `sibling` may pass over elements of another local name. */
  endChild(isFirst: boolean, localName: string | null): Element | null;
  /** @internal */
  sibling(isNext: boolean, localName: string | null): Element | null;
  /** @internal The comments and instructions in it, or around it if it is a root. */
  remarks(areAround: boolean): RemarkPlace<Element>[];
}

/** Where a selector starts. */
export interface Context extends Element {
  /** @internal Itself, with the surroundings that its record had when that ended. */
  inView(): Element;
  /** @internal */
  follow(path: PlainPath, wantsOne: boolean): (Element | string | null)[];
}
