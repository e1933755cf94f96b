// Evaluates one step of a path from all its origins at once, in time linear in the items met.

import { CHILDREN_BACKWARDS, commentsAndPIsOf, WALKS } from "./axes.js";
import type { Counts, Namespaces, Variables } from "./element.js";
import { type CommentOrPIPart, type Item, inDocumentOrder, Part } from "./items.js";
import type { ItemTest } from "./name-tests.js";
import { asBoolean, type Value } from "./values.js";

export interface Environment {
  readonly variables: Variables;
  readonly namespaces: Namespaces | null;
}

export type Evaluator = (item: Item, position: number, size: number, environment: Environment) => Value;

/** It may stop once it has the first `most` items. With 1, the question is only whether there is any. */
export type Mover = (origins: Item[], environment: Environment, most: number) => Item[];

export interface Predicate {
  readonly evaluate: Evaluator;
  readonly isPositional: boolean;
  /** No item past this position can pass. */
  readonly lastPosition: number;
  /** Only this many at the end can pass, and their number counts for nothing else. */
  readonly lastFew: number;
}

export function holds(
  predicate: Predicate,
  item: Item,
  position: number,
  size: number,
  environment: Environment,
): boolean {
  const value = predicate.evaluate(item, position, size, environment);
  return typeof value === "number" ? value === position : asBoolean(value);
}

/** Whether all hold for the next of a parent's children. Each positional one counts it under its key. */
export function holdsInTurn(
  predicates: readonly Predicate[],
  keys: readonly string[],
  item: Item,
  counts: Counts | null,
  environment: Environment,
): boolean {
  for (let index = 0; index < predicates.length; index++) {
    const predicate = predicates[index];
    const position = predicate.isPositional ? (counts?.get(keys[index]) ?? 0) + 1 : 1;
    if (predicate.isPositional) counts?.set(keys[index], position);
    if (!holds(predicate, item, position, position, environment)) return false;
  }
  return true;
}

function filtered(items: Item[], predicates: readonly Predicate[], environment: Environment): Item[] {
  let passed = items;
  for (const predicate of predicates)
    passed = passed.filter((item, index, all) => holds(predicate, item, index + 1, all.length, environment));
  return passed;
}

function fromEach(origins: Item[], keepsOrder: boolean, reach: (origin: Item) => Item[]): Item[] {
  if (origins.length === 1) return reach(origins[0]);
  const items: Item[] = [];
  for (const origin of origins) for (const item of reach(origin)) items.push(item);
  return keepsOrder ? items : inDocumentOrder(items);
}

export function groupStep(inner: Evaluator, predicates: readonly Predicate[]): Mover {
  return (origins, environment) =>
    fromEach(origins, false, (origin) => filtered(inner(origin, 1, 1, environment) as Item[], predicates, environment));
}

export function commentOrPIStep(
  test: (commentOrPI: CommentOrPIPart) => boolean,
  predicates: readonly Predicate[],
): Mover {
  return (origins, environment) =>
    fromEach(origins, false, (origin) => filtered(commentsAndPIsOf(origin).filter(test), predicates, environment));
}

export function axisStep(
  axis: keyof typeof WALKS,
  test: ItemTest,
  localName: string | null,
  predicates: readonly Predicate[],
): Mover {
  // Predicates before the first that counts positions are asked on the way, so that the walk can stop early.
  const split = predicates.findIndex((predicate) => predicate.isPositional);
  const early = split < 0 ? predicates : predicates.slice(0, split);
  const late = predicates.slice(early.length);
  const startsAtEnd = axis === "child" && Number.isFinite(late[0]?.lastFew);
  const { first, next, isReverse, merges, keepsOrder = false } = startsAtEnd ? CHILDREN_BACKWARDS : WALKS[axis];
  const mostForLate = startsAtEnd ? late[0].lastFew : late[0]?.lastPosition;
  const passes = (item: Item, environment: Environment) =>
    test(item, environment.namespaces) &&
    (early.length === 0 || early.every((predicate) => holds(predicate, item, 1, 1, environment)));

  function walk(origin: Item, environment: Environment, most: number, met: Set<Item> | null): Item[] {
    const items: Item[] = [];
    for (let item = first(origin, localName); item && !met?.has(item); item = next(item, origin, localName)) {
      met?.add(item);
      if (passes(item, environment) && items.push(item) >= most) break;
    }
    const passed = filtered(startsAtEnd ? items.reverse() : items, late, environment);
    return isReverse ? passed.reverse() : passed;
  }

  /** An origin inside an earlier one is met on that one's walk, and needs none of its own. */
  function walkSubtrees(origins: Item[], environment: Environment): Item[] {
    const items: Item[] = [];
    for (let index = 0; index < origins.length; ) {
      const origin = origins[index++];
      for (let item = first(origin, null); item; item = next(item, origin, null)) {
        if (item === origins[index]) index++;
        if (passes(item, environment)) items.push(item);
      }
    }
    return items;
  }

  return (origins, environment, wanted) => {
    const areMany = late.length === 0 && origins.length > 1;
    if (areMany && axis.startsWith("descendant") && !origins.some((origin) => origin instanceof Part))
      return walkSubtrees(origins, environment);
    const met = areMany && merges ? new Set<Item>() : null;
    const most = mostForLate ?? (wanted > 1 && (isReverse || areMany) ? Number.POSITIVE_INFINITY : wanted);
    return fromEach(origins, keepsOrder, (origin) => walk(origin, environment, most, met));
  };
}
