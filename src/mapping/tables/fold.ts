// From path statistics, which are a tree, to shapes, in which all levels of a recursive element are one:
//
//   /menu/item, /menu/item/item, /menu/item/item/item   →   menu ─▶ item ⟲

import { MAX_NAMES } from "../infer/levels.js";
import { OTHERS, type PathCount } from "../infer/path-count.js";
import { Values } from "../infer/values.js";
import { emptyShape, type Shape, type ValueShape } from "./shape.js";

type Paths = readonly PathCount[];

/** Text is stray if at most one element in this many has some, or if there are this many children for each piece. */
const ELEMENTS_PER_STRAY = 4;
const CHILDREN_PER_STRAY = 50;
const MIN_FACTS = 100;

const sum = <Item>(items: readonly Item[], of: (item: Item) => number): number =>
  items.reduce((total, item) => total + of(item), 0);
const childrenOf = (paths: Paths): PathCount[] => paths.flatMap((path) => [...path.children.values()]);
const countOf = (paths: Paths): number => sum(paths, ({ count }) => count);
const isLeaf = (path: PathCount): boolean => path.children.size === 0 && path.dataAttributes.length === 0;

function byName<Item extends { readonly name: string }>(items: readonly Item[]): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) groups.get(item.name)?.push(item) ?? groups.set(item.name, [item]);
  return groups;
}

/** Whether text stands among the children as a rule, and not by accident. */
export function hasMixedContent(paths: Paths): boolean {
  if (paths.every(({ mixedTexts }) => mixedTexts === 0)) return false;
  // The first piece of mixed content is among the values too.
  const texts = sum(paths, ({ values, mixedTexts }) => values.count + Math.max(mixedTexts - 1, 0));
  return texts * ELEMENTS_PER_STRAY > countOf(paths) && texts * CHILDREN_PER_STRAY > countOf(childrenOf(paths));
}

/** The paths outside mixed content, each before those below it. */
function structuredPaths(top: PathCount): PathCount[] {
  const paths = childrenOf([top]);
  for (const path of paths) if (!hasMixedContent([path])) paths.push(...path.children.values());
  return paths;
}

/** A name that comes twice on a path is often chance, as in `Id/Other/Id`. It takes a list, or a third level. */
function isRecursion(inner: PathCount): boolean {
  const outer: PathCount[] = [];
  for (let path = inner.parent; path; path = path.parent) if (path.name === inner.name) outer.push(path);
  if (outer.length === 0 || inner.name === OTHERS) return false;
  if (outer.length > 1) return true;
  const isListed = inner.repeats || outer[0].repeats;
  if (isLeaf(inner)) return inner.repeats && outer[0].repeats;
  const partsOf = (path: PathCount) => [...path.children.keys(), ...path.attributes.keys()];
  return (isListed || outer[0].depth === 1) && partsOf(inner).some((part) => partsOf(outer[0]).includes(part));
}

/** Whether the children are pairs of a label and a value of some kind, as a plist's are. Only tables keep such pairs apart. */
function areLabelled(groups: ReadonlyMap<string, Paths>): boolean {
  const total = countOf([...groups.values()].flat());
  const isLabel = (paths: Paths) =>
    countOf(paths) * 2 === total &&
    paths.some(({ recurs }) => recurs) &&
    paths.every((path) => isLeaf(path) && !path.followers.has(path.name));
  return groups.size > 2 && [...groups.values()].some(isLabel);
}

/** The names of values that differ in little but their names, as XBRL's facts do: they share an attribute, and some repeat. */
function factsAmong(groups: readonly Paths[]): Set<string> {
  const values = groups.length > MIN_FACTS ? groups.filter((paths) => childrenOf(paths).length === 0).flat() : [];
  const byAttribute = byName(values.flatMap((path) => path.dataAttributes.map(({ name }) => ({ name, path }))));
  for (const holders of byAttribute.values()) {
    const names = new Set(holders.map(({ path }) => path.name));
    if (names.size > MIN_FACTS && holders.some(({ path }) => path.repeats)) return names;
  }
  return new Set();
}

/** Among hundreds of names, those that keep a column or a table of their own. */
function namesKeptApart(groups: ReadonlyMap<string, Paths>, parents: number): string[] {
  const named = [...groups].filter(([name]) => name !== OTHERS);
  const facts = factsAmong(named.map(([, paths]) => paths));
  if (named.length - facts.size <= MAX_NAMES) return named.map(([name]) => name).filter((name) => !facts.has(name));
  const structured = named.filter(([, paths]) => childrenOf(paths).length > 0 && !hasMixedContent(paths));
  const usual = named.filter(([, paths]) => countOf(paths) * 2 >= parents);
  return [structured, usual].flatMap((some) => (some.length * 2 > MAX_NAMES ? [] : some.map(([name]) => name)));
}

export class Folder {
  /** Whether some elements that the shapes take were not counted on their own path, so that they may not fit. */
  isUncertain = false;
  /** The paths that are stored as XML. */
  readonly whole = new Set<PathCount>();
  private readonly infersTypes: boolean;
  private readonly recursive: ReadonlyMap<string, Paths>;
  private readonly recursiveShapes = new Map<string, Shape>();

  constructor(top: PathCount, infersTypes: boolean) {
    const paths = structuredPaths(top);
    const names = new Set(paths.filter(isRecursion).map(({ name }) => name));
    this.infersTypes = infersTypes;
    this.recursive = byName(paths.filter(({ name }) => names.has(name)));
  }

  /** The shape of the elements on all these paths. */
  shapeOf(paths: Paths, shape = emptyShape()): Shape {
    const attributes = byName(paths.flatMap((path) => path.dataAttributes));
    const children = childrenOf(paths);
    const hasStrays = paths.some(({ mixedTexts }) => mixedTexts > 0);
    shape.content = paths.some(({ isUnseen }) => isUnseen) ? "opaque" : hasMixedContent(paths) ? "mixed" : "plain";
    if (shape.content !== "plain") for (const path of paths) this.whole.add(path);
    if (shape.content === "opaque") return shape;
    shape.hasOtherAttributes = attributes.delete(OTHERS);
    this.isUncertain ||= shape.hasOtherAttributes && paths.length > 1;
    for (const [name, counts] of attributes) shape.attributes.set(name, this.valueOf(counts));
    if (shape.content === "mixed") return shape;
    if (hasStrays) shape.value = {};
    else if (
      paths.some(({ values }) => values.count > 0) ||
      paths.every(isLeaf) ||
      (children.length === 0 && paths.some(({ values }) => values.isText))
    )
      shape.value = this.valueOf(paths);
    this.addChildren(shape, paths);
    return shape;
  }

  private addChildren(shape: Shape, paths: Paths): void {
    const children = childrenOf(paths);
    const groups = byName(children);
    const apart = new Set(namesKeptApart(groups, countOf(paths)));
    const isLabelled = areLabelled(groups);
    this.isUncertain ||= groups.has(OTHERS) && paths.length > 1 && apart.size > 0;
    for (const [name, group] of groups) {
      if (!apart.has(name)) continue;
      const recursive = this.recursiveShapeOf(name);
      // An element under a path that is mixed by itself was left out of the recursive shape.
      this.isUncertain ||= recursive !== null && group.some((path) => !this.recursive.get(name)?.includes(path));
      const [repeats, isTable] = [group.some((path) => path.repeats), recursive !== null || isLabelled];
      shape.children.push({ name, shape: recursive ?? this.shapeOf(group), repeats, isTable });
    }
    const others = children.filter(({ name }) => !apart.has(name));
    if (others.length > 0) shape.others = this.shapeOf(others);
  }

  private recursiveShapeOf(name: string): Shape | null {
    const paths = this.recursive.get(name);
    const known = this.recursiveShapes.get(name);
    if (known || !paths) return known ?? null;
    const shape = emptyShape();
    this.recursiveShapes.set(name, shape);
    return this.shapeOf(paths, shape);
  }

  private valueOf(counts: readonly { readonly values: Values }[]): ValueShape {
    const all = new Values();
    for (const { values } of counts) all.include(values);
    return all.count === 0 && !all.isText ? { isUnknown: true } : this.infersTypes ? all.type : {};
  }
}
