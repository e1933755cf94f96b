// Guesses which elements are a document's records: the outermost ones that repeat and hold a good share of it. A path's
// weight is the number of elements and attributes on it and below it.

import { isName } from "../../util/grammar.js";
import { dataSetOf, emptyListIn, isInlineSchema, isListItem, itemNameOf, missingFeedItems } from "./conventions.js";
import { OTHERS, PathCount } from "./path-count.js";

/** A few repeated elements are groups, not records, if they hold this many times as many repeated elements. */
const GROUP_SIZE = 50;
/** A list inside a wrapper element counts if it has this share of the total weight. */
const MIN_SHARE = 0.1;
/** A document is one record if more than this share of it, and more than a header's worth, lies outside its lists. */
const MAX_OUTSIDE = 0.15;
const HEADER_WEIGHT = 16;
/** A heavier document is never one record, if it has a list. */
const HEAVIEST_RECORD = 200_000;
/** With more kinds than this, all their siblings are records too. */
const MAX_NAMED_KINDS = 12;

const childrenOf = (path: PathCount): PathCount[] =>
  [...path.children.values()].filter((child) => !isInlineSchema(child));
const weightOf = (paths: readonly PathCount[]): number => paths.reduce((sum, path) => sum + path.weight, 0);
const partsOf = (path: PathCount): string[] => [
  ...path.dataAttributes.map(({ name }) => `@${name}`),
  ...path.children.keys(),
];

/** A lone `relation` among the `node`s and `way`s of a map is a record like them. */
function resembles(path: PathCount, kind: PathCount): boolean {
  const [own, known] = [partsOf(path), partsOf(kind)];
  return own.length > 0 && own.filter((part) => known.includes(part)).length * 2 >= Math.max(own.length, known.length);
}

/** Whether the lists are only texts, such as translations, of an element that has other data too. */
function areTextsOf(lists: readonly PathCount[], path: PathCount): boolean {
  const areTexts = lists.every((list) => list.parent === path && list.children.size === 0 && list.values.count > 0);
  return areTexts && partsOf(path).length > lists.length && path.weight / path.count <= HEAVIEST_RECORD;
}

function insideGroups(path: PathCount): PathCount[] {
  const inner = listsIn(path, path.weight);
  const count = inner.reduce((sum, list) => sum + list.count, 0);
  const areLarge = count >= path.count * GROUP_SIZE && weightOf(inner) >= path.weight * (1 - MIN_SHARE);
  return areLarge && !areTextsOf(inner, path) ? inner : [path];
}

/** The outermost elements that repeat, where they are a good part of `total`. */
function listsIn(parent: PathCount, total: number): PathCount[] {
  if (parent.isMixed) return [];
  const children = childrenOf(parent);
  const kinds = children.filter(isListItem);
  const isList = weightOf(kinds) >= total * MIN_SHARE;
  if (isList && (parent.children.has(OTHERS) || kinds.length > MAX_NAMED_KINDS)) return children;
  return children.flatMap((child) => {
    if (isList && kinds.includes(child))
      return kinds.length === 1 || child.weight > total / 2 ? insideGroups(child) : [child];
    if (isList && kinds.some((kind) => resembles(child, kind))) return [child];
    return child.weight >= total * MIN_SHARE ? listsIn(child, total) : [];
  });
}

/** Whether the lists are only parts of a document that is itself a record, as an article or an invoice is. */
function areParts(lists: readonly PathCount[], top: PathCount): boolean {
  const total = weightOf(childrenOf(top));
  if (total / top.count > HEAVIEST_RECORD) return false;
  const wrappers = new Set<PathCount>();
  for (const list of lists) for (let at = list.parent; at?.parent; at = at.parent) wrappers.add(at);
  const outside = total - weightOf(lists) - [...wrappers].reduce((sum, wrapper) => sum + wrapper.count, 0);
  if (top.count > 1 && outside > total * MIN_SHARE) return true;
  const areFields = lists.every((list) => list.isMixed || partsOf(list).length === 0);
  if (outside > total * MAX_OUTSIDE && (areFields || outside > HEADER_WEIGHT)) return true;
  if (lists.some((list) => !list.isMixed && list.weight > total * (1 - MIN_SHARE))) return false;
  const areScattered = new Set(lists.map(({ depth }) => depth)).size > 1;
  return outside / top.count > HEADER_WEIGHT && (areScattered || lists.some((list) => list.isMixed));
}

function unwrapped(path: PathCount): PathCount {
  const [child, ...more] = childrenOf(path);
  const isWrapper =
    child && more.length === 0 && !path.isMixed && path.values.count === 0 && path.dataAttributes.length === 0;
  return isWrapper && child.children.size > 0 && !child.children.has(OTHERS) ? unwrapped(child) : path;
}

/** For a list with no items, a path that stands for any that it might have. */
const itemsOf = (list: PathCount): PathCount[] =>
  childrenOf(list).length > 0 ? childrenOf(list) : [new PathCount(OTHERS, list)];

function missingItemsIn(root: PathCount): PathCount | null {
  const list = emptyListIn(root);
  if (!list) return missingFeedItems(root);
  return new PathCount(list.children.size > 0 ? itemNameOf(list) : OTHERS, list);
}

/** The records of a document that says where its data is, by a DiffGram or a schema beside it. */
function declaredRecords(root: PathCount): PathCount[] | null {
  const outer = [root];
  for (const path of outer) outer.push(...childrenOf(path).filter((child) => !child.repeats));
  const dataSet = outer.map(dataSetOf).find(Boolean);
  if (dataSet) return itemsOf(dataSet);
  const described = outer.find((path) => [...path.children.values()].some(isInlineSchema));
  if (!described) return null;
  const lists = listsIn(described, weightOf(childrenOf(described)));
  const isSideList = (list: PathCount) =>
    !childrenOf(described).some((child) => child === list || child === list.parent);
  return lists.length > 0 && !lists.some(isSideList) ? lists : itemsOf(described).map(unwrapped);
}

/** The paths of the likely records, of all kinds. None is inside another. */
export function likelyRecords(top: PathCount): PathCount[] {
  const roots = childrenOf(top);
  if (top.children.has(OTHERS)) return roots;
  const declared = roots.map(declaredRecords);
  if (declared.every((records) => records !== null)) return declared.flat();
  const empty = roots.map(missingItemsIn);
  const lists = roots.map((root, index) => (empty[index] ? [empty[index]] : listsIn(root, root.weight)));
  if (empty.every(Boolean)) return lists.flat();
  if (lists.every((found) => found.length > 0) && !areParts(lists.flat(), top)) return lists.flat();
  return roots.map(unwrapped);
}

/** XML allows names, such as `a:b:c`, that are no step of a selector. */
export function stepTo(name: string): string {
  const parts = name.split(":");
  return parts.length <= 2 && parts.every(isName) ? name : `*[name()="${name}"]`;
}

const pathTo = (path: PathCount): string => (path.parent ? `${pathTo(path.parent)}/${stepTo(path.name)}` : "");

export function patternOf(records: readonly PathCount[]): string {
  const parents = [...new Set(records.map(({ parent }) => parent as PathCount))];
  const patterns = parents.map((parent) => {
    const steps = records.filter((record) => record.parent === parent).map(({ name }) => stepTo(name));
    if (parent.children.size > 0 && childrenOf(parent).length === 0)
      return `${pathTo(parent)}/*[local-name() != "schema"]`;
    const areAll = steps.length >= parent.children.size && (steps.length > 1 || steps[0] === stepTo(OTHERS));
    return `${pathTo(parent)}/${areAll ? "*" : steps.length > 1 ? `(${steps.join("|")})` : steps[0]}`;
  });
  return patterns.join(" | ") || "/*";
}
