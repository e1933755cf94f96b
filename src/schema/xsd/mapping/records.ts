// Which of a schema's elements are likely to be the roots of its documents, and which their records.

import type { ElementDeclaration } from "../components.js";
import { ANY } from "./children.js";
import type { Kinds } from "./pattern.js";
import type { Prefixes } from "./prefixes.js";
import { elementsAmong, type Shapes } from "./shape.js";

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

export function likelyPattern(roots: readonly ElementDeclaration[], shapes: Shapes, prefixes: Prefixes): string {
  const stepTo = ({ name }: ElementDeclaration) => prefixes.element(name);

  /** The paths from an element to its outermost lists. Plain values make a list only where there is nothing else. */
  function listsIn(parent: ElementDeclaration, isAlone: boolean, depth: number): string[] {
    const shape = shapes.of([parent]);
    if (shape.isMixed || shape.isAmbiguous || depth > MAX_WRAPPERS) return [];
    const children = [...shape.children].flatMap(([key, { terms, repeats }]) =>
      key === ANY ? [] : { element: elementsAmong(terms)[0], repeats },
    );
    const areAllLists = isAlone && children.every(({ repeats }) => repeats);
    const lists = children.filter(({ element, repeats }) => repeats && (areAllLists || !shapes.of([element]).isLeaf));
    const rest = children.filter((child) => !lists.includes(child)).map(({ element }) => element);
    const wrappers = rest.filter(
      (element) => children.length === 1 || [...shapes.of([element]).children.values()].every(({ repeats }) => repeats),
    );
    const wrapped = wrappers.map((wrapper) =>
      listsIn(wrapper, isAlone && children.length === 1, depth + 1).map((path) => `${stepTo(wrapper)}/${path}`),
    );
    if (rest.length - wrapped.filter((paths) => paths.length > 0).length > LARGEST_HEADER) return [];
    const steps = lists.map(({ element }) => stepTo(element));
    const areAll = steps.length > 1 && steps.length === shape.children.size;
    return [...(areAll ? ["*"] : steps.length > 1 ? [`(${steps.join("|")})`] : steps), ...wrapped.flat()];
  }

  return roots
    .flatMap((root) => {
      const paths = listsIn(root, true, 0);
      return paths.length > 0 ? paths.map((path) => `/${stepTo(root)}/${path}`) : `/${stepTo(root)}`;
    })
    .join(" | ");
}
