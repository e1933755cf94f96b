import type { AttributeList } from "../tape/attributes.js";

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

/** What selectors need of a tree. `Node` is the one implementation; this keeps imports running one way. */
export interface Element {
  readonly name: string;
  readonly localName: string;
  readonly namespace: string | null;
  readonly parent: Element | null;
  readonly firstChild: Element | null;
  readonly nextSibling: Element | null;
  readonly previousSibling: Element | null;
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
  /** @internal */
  follow(path: PlainPath, wantsOne: boolean): (Element | string | null)[];
}
