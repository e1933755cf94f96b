// Which of a schema's elements are likely to be the roots of its documents, and which their records.

import type { ElementDeclaration } from "../components.js";
import { ANY } from "./children.js";
import type { Kinds } from "./pattern.js";
import type { Prefixes } from "./prefixes.js";
import { elementsAmong, type Shapes } from "./shape.js";
import { areSideLists } from "./side-lists.js";

/** A schema's records, and what is needed to say what they hold. */
export interface Records {
  readonly shapes: Shapes;
  readonly prefixes: Prefixes;
  readonly roots: readonly ElementDeclaration[];
  readonly pattern: string;
  /** What the caller's pattern matches. Null if the records are the likely ones. */
  readonly chosen: Kinds | null;
}

/** An element with more children than this beside its lists is itself a record, as an invoice is. */
const LARGEST_HEADER = 6;
const MAX_WRAPPERS = 5;

/** The outermost global elements in the namespaces of the files given to `loadSchema`, not of their imports. */
export function likelyRoots(shapes: Shapes, mainFiles: readonly (string | null)[]): ElementDeclaration[] {
  const own = shapes.globals.filter(({ position }) => mainFiles.includes(position.source ?? null));
  const uris = new Set((own.length > 0 ? own : shapes.globals).map(({ name }) => name.uri));
  const all = shapes.globals.filter(({ name }) => uris.has(name.uri));
  const held = new Set(shapes.within(all).flatMap((parent) => shapes.of([parent]).elements));
  // Elements that contain each other in a cycle are roots too, unless another element contains the cycle.
  const inner = new Set(shapes.within(all.filter((element) => !held.has(element))));
  const outer = all.filter((element) => !held.has(element) || !inner.has(element));
  const structured = outer.filter((element) => !shapes.of([element]).isLeaf);
  return structured.length > 0 ? structured : outer;
}

/** The path to a list, and whether a valid document has at least one item there. */
interface List {
  readonly path: string;
  readonly isRequired: boolean;
}

export function likelyPattern(roots: readonly ElementDeclaration[], shapes: Shapes, prefixes: Prefixes): string {
  const stepTo = ({ name }: ElementDeclaration) => prefixes.element(name);

  /** An element's outermost lists. Plain values make a list only where there is nothing else. */
  function listsIn(parent: ElementDeclaration, isAlone: boolean, depth: number): List[] {
    const shape = shapes.of([parent]);
    if (shape.isMixed || shape.isAmbiguous || depth > MAX_WRAPPERS) return [];
    const children = [...shape.children].flatMap(([key, { terms, repeats, isRequired }]) =>
      key === ANY ? [] : { element: elementsAmong(terms)[0], repeats, isRequired },
    );
    const listsBelow = ({ element, isRequired }: (typeof children)[number]): List[] =>
      listsIn(element, isAlone && children.length === 1, depth + 1).map((list) => ({
        path: `${stepTo(element)}/${list.path}`,
        isRequired: isRequired && list.isRequired,
      }));
    const areAllLists = isAlone && children.every(({ repeats }) => repeats);
    const siblings = children.map((child) => {
      const { children: inner, isLeaf } = shapes.of([child.element]);
      const isOwnList = child.repeats && (areAllLists || !isLeaf);
      const isWrapper = !isOwnList && (children.length === 1 || [...inner.values()].every(({ repeats }) => repeats));
      const wrapped = isWrapper ? listsBelow(child) : [];
      const isRequired = wrapped.length > 0 ? wrapped.some((list) => list.isRequired) : child.isRequired;
      const isList = isOwnList || wrapped.length > 0;
      return { ...child, isRequired, isOptional: !child.isRequired, isList, isOwnList, wrapped };
    });
    const rest = siblings.filter(({ isList }) => !isList);
    if (rest.length > LARGEST_HEADER) return [];
    if (areSideLists(siblings, shapes)) {
      // Main content that stands alone is a wrapper, if its own list cannot be empty.
      const inner = rest.length === 1 ? listsBelow(rest[0]) : [];
      return inner.some(({ isRequired }) => isRequired) ? inner : [];
    }
    const own = siblings.filter(({ isOwnList }) => isOwnList);
    const steps = own.map(({ element }) => stepTo(element));
    const path = steps.length === 1 ? steps[0] : steps.length === shape.children.size ? "*" : `(${steps.join("|")})`;
    const joined = own.length > 0 ? [{ path, isRequired: own.some(({ isRequired }) => isRequired) }] : [];
    return [...joined, ...siblings.flatMap(({ wrapped }) => wrapped)];
  }

  return roots
    .flatMap((root) => {
      const lists = listsIn(root, true, 0);
      return lists.length > 0 ? lists.map(({ path }) => `/${stepTo(root)}/${path}`) : `/${stepTo(root)}`;
    })
    .join(" | ");
}
