// One node of the path statistics: what is known of the elements on one path.

import { DEFAULT_SCOPE } from "../../tree/scope.js";
import { declaredPrefix } from "../../util/grammar.js";
import { Values } from "./values.js";

/** The catch-all name, for all names that did not fit in the statistics. */
export const OTHERS = "…";

export interface Namespace {
  readonly uri: string;
  /** The prefix in the paths' names, and the one that a document first used. */
  readonly prefix: string;
  readonly written: string;
}

export class AttributeCount {
  readonly name: string;
  readonly values = new Values();
  count = 0;
  /** Whether the attribute controls parsing, as a namespace declaration does, and so is not data. */
  isMarkup: boolean;

  constructor(name: string) {
    this.name = name;
    this.isMarkup = name === "xml:space" || declaredPrefix(name) !== null;
  }
}

export class PathCount {
  readonly name: string;
  readonly parent: PathCount | null;
  readonly depth: number;
  readonly children = new Map<string, PathCount>();
  readonly attributes = new Map<string, AttributeCount>();
  /** The texts of the elements that have no children, and the first words of mixed content. */
  readonly values = new Values();
  /** The names of the siblings that have directly followed this element. */
  readonly followers = new Set<string>();
  count = 0;
  /** Whether the element repeats within some parent, and whether another name ever comes between two repeats. */
  repeats = false;
  recurs = false;
  /** Whether some element has mixed content. */
  isMixed = false;
  /** The pieces of text, other than blank ones, that stand beside a child. */
  mixedTexts = 0;
  mayBeNil = false;
  /** Whether the content was skipped because the statistics were full. */
  isUnseen = false;
  /** Whether this merges several paths. A name that one of them lists may be in the catch-all of another. */
  isMerged = false;
  /** The paths that `merged` combined into this one. */
  kinds: readonly PathCount[] = [];

  /** The parent's count when this path was last seen, and the last child of the element that is open. */
  lastParent = 0;
  lastChild: PathCount | null = null;
  /** The scope inside the element that is open. The Wasm counter keeps its own. */
  scope = DEFAULT_SCOPE;
  /** The first child and next sibling seen last time. Most documents repeat them, which saves a lookup. */
  likelyChild: PathCount | null = null;
  likelyFollower: PathCount | null = null;
  readonly likelyAttributes: AttributeCount[] = [];

  constructor(name: string, parent: PathCount | null) {
    this.name = name;
    this.parent = parent;
    this.depth = parent ? parent.depth + 1 : 0;
  }

  get dataAttributes(): AttributeCount[] {
    return [...this.attributes.values()].filter((attribute) => !attribute.isMarkup);
  }

  /** The elements and attributes on this path and below it. */
  get weight(): number {
    const own = this.dataAttributes.reduce((sum, attribute) => sum + attribute.count, this.count);
    return [...this.children.values()].reduce((sum, child) => sum + child.weight, own);
  }

  private include(other: PathCount): void {
    this.isMerged ||= this.count > 0 || other.isMerged;
    this.count += other.count;
    this.mixedTexts += other.mixedTexts;
    this.values.include(other.values);
    for (const flag of ["repeats", "recurs", "isMixed", "mayBeNil", "isUnseen"] as const) this[flag] ||= other[flag];
    for (const name of other.followers) this.followers.add(name);
    for (const [name, { count, values, isMarkup }] of other.attributes) {
      const own = this.attributes.get(name) ?? Object.assign(new AttributeCount(name), { isMarkup });
      own.count += count;
      own.values.include(values);
      own.isMarkup &&= isMarkup;
      this.attributes.set(name, own);
    }
    for (const [name, child] of other.children) {
      const own = this.children.get(name) ?? new PathCount(name, this);
      own.include(child);
      this.children.set(name, own);
    }
  }

  /** Merges the statistics of several paths, as if their elements were on one path. */
  static merged(paths: readonly PathCount[], name = OTHERS): PathCount {
    if (paths.length === 1) return paths[0];
    const all = new PathCount(name, null);
    for (const path of paths) all.include(path);
    all.kinds = paths;
    return all;
  }
}
