// What path statistics knows of the elements on one path.

import { declaredPrefix } from "../../util/grammar.js";
import { Values } from "./values.js";

/** Stands for all the names that there was no room for. */
export const OTHERS = "…";

export class AttributeCount {
  readonly name: string;
  readonly values = new Values();
  count = 0;
  /** It says how to read the document, and is no value in it. */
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
  /** The names that have come directly after it. */
  readonly followers = new Set<string>();
  count = 0;
  /** Some parent has more than one, and some has another name between two. */
  repeats = false;
  recurs = false;
  /** Some element has both words and children. */
  isMixed = false;
  mayBeNil = false;
  /** There was no room to look into it. */
  isUnseen = false;
  /** It is made of several paths, so a name that one has told apart may be among the others of the next. */
  isMerged = false;
  /** The paths that `merged` made it of. */
  kinds: readonly PathCount[] = [];

  /** The parent's count when one was last seen, and the last child of the element that is open. */
  lastParent = 0;
  lastChild: PathCount | null = null;
  /** What came first in it, and after it, the last time. Most documents do the same again. */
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

  /** The count of them all, as if they were on one path. */
  static merged(paths: readonly PathCount[], name = OTHERS): PathCount {
    if (paths.length === 1) return paths[0];
    const all = new PathCount(name, null);
    for (const path of paths) all.include(path);
    all.kinds = paths;
    return all;
  }
}
